"""Problems written for pymoo, which is itself never imported.

``variables`` translates the definition, ``function`` calls the problem, and ``evaluators`` fits that into a run.
"""

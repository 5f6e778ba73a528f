"""Run files: a log of evaluations in SQLite, from which a run is replayed. docs/run-files.md has the format.

``format`` and ``description`` say what is stored, ``reader`` and ``writer`` move it, ``journal`` decides when,
and ``resume`` and ``load`` make a run or a result of it.
"""

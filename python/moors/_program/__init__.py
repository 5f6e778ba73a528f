"""A simulator that is a program.

A ``case`` is one evaluation in a folder of its own. It gets the ``deck`` and the ``command``, whose ``placeholders``
are filled, runs under a ``guard``, and ends with the ``readings`` of its outputs.
"""

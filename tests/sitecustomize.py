"""Python runs this first in every process that a test starts, since conftest.py puts this folder on its path."""

import os

import seeds

if seeds.LEDGER_VARIABLE in os.environ:
    seeds.install()

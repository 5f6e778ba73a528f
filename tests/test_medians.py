"""Stopping early must never change a verdict."""

import contextlib

import numpy as np
import pytest

from medians import assert_medians


def test_the_verdict_is_that_of_the_median_over_all_the_seeds():
    for values in np.random.default_rng(0).normal(size=(100, 5, 2)):
        holds = (np.abs(np.median(values, axis=0)) <= 0.6).all()
        with contextlib.nullcontext() if holds else pytest.raises(AssertionError, match="not within"):
            assert_medians(lambda seed, values=values: {"pair": values[seed]}, 5, pair=(-0.6, 0.6))

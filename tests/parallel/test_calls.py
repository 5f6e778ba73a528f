"""Arguments are passed by position where that is quicker, which must never show."""

import functools
import inspect

import pytest

import moors


def plain(x, y):
    return {"difference": x - y}


def swapped(y, x):
    return plain(x, y)


def with_a_default_between(x, scale=1, y=0):
    return plain(scale * x, y)


def keyword_only(x, *, y):
    return plain(x, y)


def with_a_local(x, **others):
    y = others["y"]
    return plain(x, y)


@functools.wraps(plain)
def wrapped(**design):
    return plain(**design)


wrapped.__signature__ = inspect.signature(plain)


@pytest.mark.parametrize(
    "function", [plain, swapped, with_a_default_between, keyword_only, with_a_local, wrapped]
)
def test_each_variable_reaches_the_parameter_of_its_name(function):
    problem = moors.Problem(function, variables={"x": (5, 5), "y": (2, 2)}, minimize="difference")
    assert moors.solve(problem).designs == [{"x": 5, "y": 2, "difference": 3}]

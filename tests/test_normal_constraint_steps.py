"""The exact steps of the normal constraint methods against their twins."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from moors import _core
from reference import normal_constraint as twin

generators = st.integers(0, 2**32).map(np.random.default_rng)


@st.composite
def frames(draw):
    """A variant, anchors off their ideal places and in units far apart, and the frame of the two."""
    variant, n, rng = (
        draw(st.sampled_from(["nnc", "ennc", "wnnc"])),
        draw(st.integers(2, 5)),
        draw(generators),
    )
    anchors = ((1 - np.eye(n)) * rng.uniform(0.6, 1, (n, n)) + rng.normal(size=n)) * 10.0 ** rng.integers(
        -3, 4, n
    )
    frame = _core.NormalFrame(variant, anchors, anchors)
    assume(not frame.singular)
    return variant, anchors, frame


@given(generators, st.integers(1, 30), st.integers(1, 5))
def test_the_anchors_equal_their_twin(rng, rows, columns):
    F = rng.integers(-1, 2, (rows, columns)) * rng.choice([-1.0, 1.0], (rows, columns))
    assert _core.anchor_rows(F) == twin.anchor_rows(F)


@given(frames())
def test_the_matrix_t_equals_its_twin(case):
    variant, anchors, frame = case
    lengths = np.ptp(anchors, axis=0)
    np.testing.assert_allclose(
        frame.transform() * lengths, twin.transform(variant, anchors) * lengths, atol=1e-8
    )


@given(frames(), st.integers(2, 7))
def test_the_points_of_the_plane_equal_their_twin(case, divisions):
    variant, anchors, frame = case
    np.testing.assert_allclose(
        frame.points(divisions), twin.plane_points(variant, anchors, divisions), atol=1e-8
    )


@given(frames(), st.integers(2, 7), generators, st.integers(0, 60))
def test_the_optima_of_the_subproblems_equal_their_twin(case, divisions, rng, rows):
    variant, anchors, frame = case
    F = anchors.min(axis=0) + np.ptp(anchors, axis=0) * rng.uniform(-0.1, 1.1, (rows, len(anchors)))
    assert frame.optima(F, divisions) == twin.optima(variant, anchors, divisions, F)


@given(st.lists(st.integers(0, 9), min_size=1).filter(any), st.integers(1, 40), st.floats(0, 0.999))
def test_stochastic_universal_sampling_equals_its_twin(fitness, count, offset):
    chosen = _core.stochastic_universal_sampling(fitness, count, offset)
    assert chosen == twin.stochastic_universal_sampling(fitness, count, offset)
    # Eq. 29: each member gets its expected number of places, rounded up or down.
    expected = count * np.array(fitness) / sum(fitness)
    assert (np.abs(np.bincount(chosen, minlength=len(fitness)) - expected) <= 1).all()

"""Problem(units=...), which changes only what is shown."""

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import moors
from moors._analysis.words import show
from moors._schema.units import Unit
from moors._show.regions import inward

UNITS = {"capacitance": "F", "bandwidth": "Hz", "mass": "kg", "noise": "V", "delay": "s"}


def circuit(capacitance):
    return {"bandwidth": 1.27e-3 / capacitance, "mass": 2e-11 / capacitance, "noise": 5e-5, "delay": 0.002}


def solved(units=UNITS, limit=1e-4, **options):
    problem = moors.Problem(
        circuit,
        variables={"capacitance": (8.734e-12, 2e-11)},
        minimize="mass",
        maximize="bandwidth",
        constraints={"noise": moors.AtMost(limit)},
        units=units,
    )
    return moors.solve(problem, budget=2, initial={"capacitance": [8.734e-12, 2e-11]}, seed=1, **options)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (145_405_300.0, "Hz", "145.4 MHz"),
        (8.734e-12, "F", "8.734 pF"),
        (999_990.0, "Hz", "1 MHz"),
        (-0.25, "m", "-250 mm"),
        (3e6, "m", "3000 km"),
        (7200.0, "s", "7200 s"),
        (0.0, "W", "0 W"),
        (np.inf, "W", "inf W"),
        (1e-30, "W", "1e-30 W"),
        (1500.0, "kg", "1500 kg"),
        (0.002, "m^2", "0.002 m^2"),
        (0.5, "C", "0.5 C"),
        (4700, "Ω", "4.7 kΩ"),
        (None, "kg", ""),
    ],
)
def test_only_plain_units_take_a_prefix(value, unit, text):
    assert show(value, Unit(unit)) == text


def test_a_range_is_still_rounded_inward():
    assert inward(0.00123456, 0.00198765, Unit("m")) == ("1.235 mm", "1.987 mm")


def test_printouts_have_units_and_the_data_do_not_change():
    result, plain = solved(), solved(None)
    for text in (str(result), result._repr_html_()):
        assert all(value in text for value in ("145.4 MHz", "8.734 pF", "1 kg", "2 ms"))
    assert str(result).isascii()
    assert result.designs == plain.designs
    assert result.to_pandas().equals(plain.to_pandas())
    assert "noise is 50 uV and must be at most 12.5 uV: off by 37.5 uV" in str(solved(limit=1.25e-5))


def test_a_plot_has_the_unit_on_its_axis_and_keeps_the_users_coordinates():
    matplotlib.use("Agg")
    (ax,) = solved().plot().axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("mass (kg)", "bandwidth (MHz)")
    ticks = dict(zip(ax.get_yticks(), (text.get_text() for text in ax.get_yticklabels()), strict=True))
    assert ticks[1e8] == "100"
    pyplot.close("all")


def test_a_run_file_keeps_the_units_and_lets_them_change(tmp_path):
    solved(checkpoint=tmp_path / "run")
    assert "145.4 MHz" in str(moors.load(tmp_path / "run"))
    with pytest.warns(UserWarning, match="'mass' in kg, where this problem has lb"):
        solved({"mass": "lb"}, checkpoint=tmp_path / "run")
    assert "1 lb" in str(moors.load(tmp_path / "run"))


def test_a_name_that_nothing_has_is_pointed_out():
    with pytest.warns(UserWarning, match=r"units has 'dealy' \(is 'delay' meant\?\)"):
        solved({"dealy": "s"})


@pytest.mark.parametrize("units", ["kg", ["kg"], {"mass": 1}, {"mass": None}])
def test_units_must_map_names_to_text(units):
    with pytest.raises(moors.ProblemError, match="units"):
        solved(units)

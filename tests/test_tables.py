"""Results as data: pandas, CSV, and plots that stand alone."""

import copy
import io
import math
import operator
import pickle
import random

import mpmath
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fadeout
from fadeout.api.floats import for_users
from fadeout.api.results import Tau
from fadeout.numeric.estimate import exp, number

SIS = fadeout.Model(
    name="Costs $5_$",
    size="N",
    infected=["I"],
    totals=["S + I = N"],
    time_unit="weeks",
    parameters={"N": 12, "R0": 1.5},
    transitions={"infection": "S -> I : R0*S*I/N", "recovery": "I -> S : I"},
)
SIS_WITH_IMPORTS = fadeout.Model(
    **SIS.description() | {"transitions": {"on": "S -> I : R0*S*(I + 1)/N", "off": "I -> S : I"}}
)
MAKERS = {
    "sweep": lambda: fadeout.sweep(SIS, "R0", [1.5, 2]),
    "map": lambda: fadeout.sweep(SIS, {"R0": [1.5, 2], "N": [8, 9]}),
    "sizes": lambda: fadeout.critical_size(SIS, tau=10, R0=[2, 3]),
    "chances": lambda: fadeout.extinction_probability(SIS, [1, 2], R0=[2, 3]),
    "curve": lambda: fadeout.extinction_probability(SIS, [0, 2]),
    "absences": lambda: fadeout.recurrence(SIS_WITH_IMPORTS, R0=[1.5, 2]),
    "qsd": lambda: fadeout.qsd(SIS),
    "runs": lambda: fadeout.simulate(SIS, until=1, points=3, runs=2, seed=1),
    "path": lambda: fadeout.extinction_path(SIS),
    "sensitivity": lambda: fadeout.sensitivity(SIS),
    "compare": lambda: fadeout.compare(SIS, budget=0.05, seed=1),
}
pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")


@pytest.mark.parametrize("kind", MAKERS)
def test_a_result_is_a_table_and_a_plot(kind, tmp_path):
    result = MAKERS[kind]()
    frame = result.to_pandas()
    pd.testing.assert_frame_equal(pd.DataFrame(result), frame)
    result = pickle.loads(pickle.dumps(result))  # as when it comes back from another process
    words = {"method", "warnings", "parameter", "basis", "best"}
    assert set(frame.drop(columns=words, errors="ignore").dtypes) == {np.dtype(float)}

    result.to_csv(path := tmp_path / "a.csv")
    result.to_csv(text := io.StringIO())
    assert path.read_text("utf-8") == text.getvalue() == result.to_csv()
    saved = pd.read_csv(path)
    shared = saved.select_dtypes("number").columns.intersection(frame.select_dtypes(float).columns)
    assert len(shared) and np.allclose(saved[shared], frame[shared], rtol=0.05, equal_nan=True)

    axes = Figure().subplots()
    assert result.plot(ax=axes).axes == [axes] and axes.has_data()
    assert axes.get_title().startswith("Costs $5_$\n")
    assert ("N = 12" in axes.get_title()) == (kind not in ("sizes", "compare", "map"))
    labels = [each.get_xlabel() + each.get_ylabel() for each in axes.figure.axes]
    is_timeless = kind in ("qsd", "sensitivity", "absences")
    assert is_timeless or "weeks" in axes.get_title() + "".join(labels)


def test_logarithms_hold_where_floats_overflow():
    frame = fadeout.sweep("sis", "N", [30, 10_000]).to_pandas()
    assert list(frame)[:3] == ["N", "tau", "log10_tau"]
    assert list(frame.tau) == [pytest.approx(356.121291354), math.inf]
    assert frame.log10_tau[1] == pytest.approx(837 + math.log10(3.37166573256), abs=1e-9)


def test_a_parameter_called_tau_keeps_its_own_column():
    model = fadeout.Model(
        infected=["I"],
        parameters={"tau": 1},
        transitions={"end": "I -> : I/tau", "on": "-> I : I*(1 - I)"},
    )
    frame = fadeout.sweep(model, {"tau": [2, 3]}).to_pandas()
    assert list(frame)[:2] == ["tau_", "tau"] and list(frame.tau) == pytest.approx([2, 3])


def test_a_column_made_by_hand():
    results = [fadeout.tau("sis", N=size) for size in (30, 200, 10_000)]
    logs = np.log10([356.121291354, 2.16445301176e16, 3.37166573256]) + [0, 0, 837]
    for column in (results, [found.tau for found in results]):
        assert list(np.log10(pd.Series(column))) == pytest.approx(logs)
    frame = pd.DataFrame({"N": [30, 200], "years": [found.tau / 365 for found in results[:2]]})
    [line] = frame.plot(x="N", y="years", ax=Figure().subplots()).lines
    assert line.get_ydata() == pytest.approx(10 ** logs[:2] / 365)
    assert pd.Series(results[:2]).astype(float)[0] == pytest.approx(356.121291354)


def test_a_bound_is_not_taken_for_a_value():
    bound = Tau("simulate", None, number(5, 3))
    assert math.isnan(float(bound)) and math.isnan(np.log10(bound))
    assert bound.to_pandas().lower[0] == 5


def test_a_float_number_behaves_as_the_mpmath_number_does():
    draw = random.Random(1)
    for _ in range(50):
        plain = number(exp(draw.uniform(-1000, 1000)), 12)
        given, other = for_users(plain), draw.choice([3, 0.5, 1e300, mpmath.mpf(7)])
        assert isinstance(given, mpmath.mpf)
        assert isinstance(given, float) == (1e-307 < plain < 1e307)
        for twin in (given, copy.deepcopy(given), pickle.loads(pickle.dumps(given))):
            assert (str(twin), f"{twin:.3e}", hash(twin)) == (
                str(plain),
                f"{plain:.3e}",
                hash(plain),
            )
        for act in (operator.add, operator.sub, operator.mul, operator.truediv, operator.lt):
            assert (act(given, other), act(other, given)) == (act(plain, other), act(other, plain))
        assert given**50 == plain**50
        assert np.log10(given) == pytest.approx(float(mpmath.log10(plain)), rel=1e-13)


@pytest.mark.parametrize("kind", ["sweep", "qsd"])
def test_to_csv_replaces_only_its_own_file(kind, tmp_path):
    result, path = MAKERS[kind](), tmp_path / "a.csv"
    fadeout.sweep(SIS, "R0", [3]).to_csv(path)
    result.to_csv(str(path))
    path.write_text(mine := path.read_text() + "my note\n")
    with pytest.raises(fadeout.DomainError, match="force=True"):
        result.to_csv(path)
    assert path.read_text() == mine
    result.to_csv(path, force=True)
    assert path.read_text() == result.to_csv()


def test_a_map_puts_each_value_in_its_cell():
    sizes, rates = [8, 4, 6], [3, 2]
    [mesh] = fadeout.sweep(SIS, {"N": sizes, "R0": rates}).plot().axes[0].collections
    wanted = [[fadeout.tau(SIS, N=n, R0=r).tau for n in sorted(sizes)] for r in sorted(rates)]
    assert np.allclose(mesh.get_array(), np.log10(wanted))


def test_qsd_shows_its_shape_in_the_files_order():
    picture = fadeout.qsd("sis", N=200).plot()
    assert [axes.get_xlabel() for axes in picture.axes] == ["S", "I", "I"]
    heights, edges, _ = picture.axes[1].patches[0].get_data()
    assert heights.sum() == pytest.approx(1, abs=1e-4) and 50 < edges[0] < edges[-1] < 150


@pytest.mark.parametrize(
    ("name", "size", "make"),
    [
        ("time", "N", lambda model: fadeout.simulate(model, until=1, points=2, seed=1)),
        ("probability", "N", fadeout.qsd),
        ("I", "ratio", lambda model: fadeout.compare(model, budget=0.01, seed=1)),
        ("I", "lower", lambda model: fadeout.sweep(model, "lower", [5])),
    ],
)
def test_no_csv_file_has_two_columns_of_one_name(name, size, make):
    events = {"on": f"S -> {name} : 1.5*S*{name}/{size}", "off": f"{name} -> S : {name}"}
    keys = {"size": size, "totals": [f"S + {name} = {size}"], "parameters": {size: 5}}
    result = make(fadeout.Model(infected=[name], transitions=events, **keys))
    header = result.to_csv().splitlines()[0].split(",")
    assert len(set(header)) == len(header)
    assert f"{name if size == 'N' else size}_" in set(header) & set(result.to_pandas())

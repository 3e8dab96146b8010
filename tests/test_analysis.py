"""The analysis that every method reads, and the exact solver on what it finds."""

import math

import numpy as np
import pytest
from crosscheck.reference import true_time
from support import CASES, assert_digits

import fadeout
from fadeout import DomainError, Model
from fadeout.numeric.analysis import Analysis, NeverDiesOut
from fadeout.numeric.analysis.lattice import Lattice

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")


def keywords(*events, infected=("A",), totals=(), **parameters):
    transitions = {f"t{number}": text for number, text in enumerate(events)}
    shape = {"infected": infected, "totals": totals}
    return shape | {"parameters": parameters, "transitions": transitions}


def model(*events, **more):
    return Model(**keywords(*events, **more))


def exact(found, **options):
    return fadeout.tau(found, method="exact", **options)


@pytest.mark.parametrize("seed", range(6))
def test_every_root_of_a_rational_drift_is_found_over_many_orders_of_magnitude(seed):
    roots = np.sort(10 ** np.random.default_rng(seed).uniform(1, 9, 5)).round()
    coefficients = -np.poly(roots) / np.prod(roots)
    terms = {f"c{i}": abs(c) for i, c in enumerate(coefficients[::-1])}
    births, deaths = (" + ".join(f"c{i}*A^{i + 1}" for i in range(k, 6, 2)) for k in (0, 1))
    analysis = Analysis(model(f"A -> 2 A : {births}", f"A -> : {deaths}", **terms))
    found = sorted((e.census[0], e.unstable_directions) for e in analysis.equilibria if e.census[0])
    np.testing.assert_allclose([level for level, _ in found], roots, rtol=1e-6)
    assert [unstable for _, unstable in found] == [0, 1, 0, 1, 0]


def test_each_face_is_searched():
    analysis = Analysis(Model.load(CASES / "competitors.toml", N=90))
    points = sorted(e.census.round(6).tolist() for e in analysis.equilibria)
    assert points == [[0, 0], [0, 90], [60, 60], [90, 0]]
    assert sorted(regime.point.round().tolist() for regime in analysis.regimes) == [
        [60, 60],
        [90, 0],
    ]


def test_three_patches_with_an_allee_effect_have_seven_stable_states():
    events = [f"-> {x} : (6*{x}^2/N + (A + B + C)/1000)*(N - {x})/N" for x in "ABC"]
    analysis = Analysis(model(*events, *(f"{x} -> : {x}" for x in "ABC"), infected=[*"ABC"], N=500))
    assert len({tuple(regime.point > 250) for regime in analysis.lasting}) == 7


@pytest.mark.parametrize(("K", "kind"), [(100, "stable"), (400, "cycle")])
def test_a_limit_cycle_is_noticed(K, kind):
    [regime] = Analysis(Model.load(CASES / "predator.toml", K=K)).lasting
    assert regime.kind == kind


def test_time_scales_and_small_compartments():
    [regime] = Analysis(Model.load(CASES / "switching.toml", k=0.01)).regimes
    assert set(regime.small) == {"On", "Off"}
    assert regime.relaxation_time == pytest.approx(50)


def test_a_bottleneck_above_a_stable_state_is_noticed():
    births = "A -> 2 A : 17*A^4/(110^4 + A^4) + 0.3*A/(1 + A/3)"
    analysis = Analysis(model(births, "A -> : 0.105*A"))
    assert [regime.kind for regime in analysis.regimes] == ["stable", "bottleneck"]


def test_the_lattice():
    lattice = Lattice(np.array([[2, 0], [-1, 3], [0, -6]]))
    assert lattice.index == 6
    assert lattice.contains(np.array([[1, 3], [1, 0], [0, 3]])).tolist() == [True, False, False]
    assert len({tuple(lattice.residue(offset)) for offset in lattice.offsets()}) == 6


@pytest.mark.parametrize(
    ("events", "most", "is_noted"),
    [
        (["A -> 2 A : 2*A*(1 - A/K)"], 40, False),
        (["A -> 2 A : 2*A*(1 - 0.9*A/K)"], 45, True),
        (["A -> 4 A : A*(K - A)/K"], 42, True),
        (["A -> 2 A : A*(K - A)/K", "A -> 2 A : A*(2*K - A)/K"], 80, True),
        (["A -> 2 A : 2*A*(K - A)/K", "A -> 2 A : A/10"], math.inf, True),
        (["A -> 2 A : A*log((K + 1)/(A + 1))"], math.inf, True),
    ],
)
def test_a_ceiling_bounds_a_count_only_if_nothing_else_raises_it(events, most, is_noted):
    given = keywords(*events, "A -> : A", K=40)
    analysis = Analysis(Model(**given))
    assert (analysis.process.most[0], bool(analysis.notes)) == (most, is_noted)
    assert exact(Model(**given)).tau == pytest.approx(true_time(given, {"A": 150}, {"A": 1}), 1e-9)


def test_a_rate_that_is_negative_below_a_threshold_is_no_ceiling():
    with pytest.raises(DomainError, match="t0 has the rate -.* split it into two"):
        exact(model("A -> 2 A : A*(1 - A/50)*(A/10 - 1)", "A -> : A/10"))


PATCHES = [f"-> {a} : (6*{a}^2/N + {b}/1000)*(N - {a})/N" for a, b in ("AB", "BA")]
HOSPITAL = ["S -> A : 2*S*A/20", "A -> S : A", "A -> H : A/1000", "H -> S : H/1000"]
BUDWORM = ["A -> 3 A : 0.725*A", "A -> : A + A^2/(20*N) + A^2/(N + A^2/N)"]
GHOST = ["A -> 2 A : 17.42*A^2/(87.6^2 + A^2)", "A -> : 0.109*A"]


@pytest.mark.parametrize("is_from_start", [False, True])
@pytest.mark.parametrize(
    ("given", "box", "start"),
    [
        (
            keywords(*PATCHES, "A -> : A", "B -> : B", infected=["A", "B"], N=90),
            {"A": 90, "B": 90},
            {"A": 5, "B": 1},
        ),
        (keywords(*BUDWORM, N=300), {"A": 4000}, {"A": 3}),
        (keywords(*GHOST), {"A": 400}, {"A": 3}),
        (
            keywords(*HOSPITAL, infected=["A", "H"], totals=["S + A + H = 20"]),
            {},
            {"S": 18, "A": 1, "H": 1},
        ),
    ],
    ids=["deep wells", "wells with bursts", "a bottleneck", "a slowly fading face"],
)
def test_several_regimes_against_a_plain_solver(given, box, start, is_from_start):
    found = exact(Model(**given), start=start if is_from_start else None)
    assert found.tau == pytest.approx(true_time(given, box, start, is_from_start), rel=2e-8)
    assert is_from_start or len(found.regimes) > 1


def test_the_distribution_includes_what_leaks_from_the_longest_lived_class():
    events = ["S -> A : 2*S*A/20", "A -> S : A", "A -> H : A/10", "H -> S : H"]
    law = fadeout.qsd(model(*events, infected=["A", "H"], totals=["S + A + H = 20"]))
    last = (law.counts["A"] + law.counts["H"]) == 1
    assert law.probability[last & (law.counts["A"] == 0)] > 0
    assert law.probability[last].sum() * law.time.tau == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("method", ["exact", "simulate", "wkb"])
def test_growth_without_bound_has_no_mean_time(method):
    with pytest.raises(NeverDiesOut, match="without bound"):
        fadeout.tau(model("A -> 2 A : 2*A + A^3/100000", "A -> : A + A^2/100"), method=method)


def test_a_truncation_that_is_not_argued_for_is_warned_of(monkeypatch):
    logistic = model("A -> 2 A : 2*A", "A -> : A + A^2/30")
    assert exact(logistic).warnings == ()
    monkeypatch.setattr(Analysis, "returns_from_afar", False)
    found = exact(logistic)
    assert found.meaning == "estimated range"
    assert "not ruled out" in found.warnings[0]


@pytest.mark.parametrize(
    ("found", "returns"),
    [
        (lambda: Model.load("sir"), True),
        (lambda: Model.load("two_type"), True),
        (lambda: Model.load("sis_demography"), True),
        (lambda: Model.load("two_type", delta=1), False),
        (lambda: model("A -> 2 A : 2*A + A^3/100000", "A -> : A + A^2/100"), False),
    ],
)
def test_whether_the_drift_points_inward_far_out(found, returns):
    assert Analysis(found()).returns_from_afar == returns


def test_a_partial_start_is_filled_in_and_shown():
    assert exact("sir", n=50, start={"I": 2}).details["start"] == "S = 50, I = 2"
    found = exact(CASES / "mass_action.toml", N=30, start={"I": 2})
    assert found.details["start"] == "S = 28, I = 2, R = 0"
    assert_digits(exact(model("A -> : A"), start={"A": 4}).tau, "2.083333333333", 11)


def test_the_slow_side_of_a_spiral_is_no_regime():
    assert [r.kind for r in Analysis(Model.load("sir", n=6000, R0=4, alpha=20)).regimes] == [
        "stable"
    ]

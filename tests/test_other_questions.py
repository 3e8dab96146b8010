"""Models on which a question other than plain tau is easy to get wrong."""

import math

import pytest
from crosscheck.generator import generate
from crosscheck.master import Master, refined
from support import FAULTS, run, run_json

import fadeout
from fadeout import DomainError, Model, ValidityWarning
from fadeout.runtime.number import make_number

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
SIMULATE = {"method": "simulate", "seed": 1}


def sis(**rates):
    events = {"infection": "S -> I : 2*S*I/12", "recovery": "I -> S : I"}
    return {
        "infected": ["I"],
        "totals": ["S + I = 12"],
        "parameters": {},
        "transitions": events | {name: f"I -> S : {rate}" for name, rate in rates.items()},
    }


@pytest.mark.parametrize("options", [{"method": "exact"}, SIMULATE | {"rtol": 0.003}])
def test_a_pulse_whose_time_depends_on_a_count(options):
    model = FAULTS / "brief_cull.toml"
    found = fadeout.extinction_probability(model, 50, start={"I": 15}, **options)
    assert found.lower < 0.995269 < found.upper < 1.01 * found.lower


@pytest.mark.parametrize(
    ("cull", "breaks"),
    [
        ("if(abs(t - 2 - I/7) < 0.001, 300*I, 0)", [-0.001, 0.001]),
        ("max(0, 1e5*(0.003 - abs(t - 2 - I/7)))*I", [-0.003, 0, 0.003]),
        ("3*I*max(0, cos(t + I))", []),
    ],
)
def test_time_and_a_count_inside_one_function(cull, breaks):
    keywords, start = sis(cull=cull), {"I": 6}
    times = [2 + cases / 7 + shift for cases in range(13) for shift in breaks]
    true = refined(Master.probability, keywords, {}, start, 5, breaks=times)
    found = fadeout.extinction_probability(Model(**keywords), 5, start=start, method="exact")
    assert found.lower <= true <= found.upper < 1.001 * found.lower


def test_a_state_that_only_a_brief_window_opens():
    """The one case is cured within the window, or never."""
    events = {"cure": "I -> S : if(abs(t - 3.21*I) < 1e-4, 5000*I, 0)"}
    model = Model(infected=["I"], totals=["S + I = 1"], parameters={}, transitions=events)
    found = fadeout.extinction_probability(model, 10, start={"I": 1})
    assert found.probability == pytest.approx(1 - math.exp(-1), 1e-6)


def test_runs_that_do_not_pass_between_regimes_give_no_long_run():
    model = FAULTS / "two_environments.toml"
    assert fadeout.recurrence(model).share_absent == pytest.approx(0.5229221, 1e-6)
    with pytest.raises(DomainError, match="passed between the model's 2 regimes"):
        fadeout.recurrence(model, **SIMULATE, budget=0.5)
    exact, found = (fadeout.recurrence(model, K=6, **more, rtol=0.05) for more in ({}, SIMULATE))
    assert found.share_absent_lower < exact.share_absent < found.share_absent_upper


def test_a_long_run_says_what_is_still_to_be_lost():
    events = {"birth": "-> S : 3*(S + I)", "s": "S -> : S + S^2/30", "i": "I -> : I"}
    events |= {"import": "S -> I : S/60", "recovery": "I -> S : I"}
    model = Model(infected=["I"], parameters={}, transitions=events)
    assert (
        "reaches S = 0, I = 0"
        in fadeout.recurrence(model, **SIMULATE, rtol=0.1, budget=1).warnings[-1]
    )


@pytest.mark.parametrize("budget", [0.001, 0.01, 0.03, 0.3])
def test_a_small_budget_does_not_count_young_runs(budget):
    found = fadeout.tau("sis", N=100, R0=1.5, **SIMULATE, runs=100_000, budget=budget)
    assert found.lower < 2371.44 < (found.upper or math.inf)
    assert budget < 0.3 or found.upper < 1.5 * found.lower and "100,000 runs" in found.warnings[0]


def test_runs_that_are_censored_young_are_doubted():
    found = fadeout.tau("sis", N=100, R0=1.5, **SIMULATE, runs=20_000, censor=8)
    assert "may miss tau" in found.warnings[0]


def test_the_critical_size_is_the_least_although_tau_falls_again():
    found = run_json("critical-size", FAULTS / "crowding.toml", "N=400", "--tau", 200)
    assert found["size"] == "16" and "falls short of it again" in found["warnings"][0]


def test_a_peak_between_two_doublings_is_found():
    """tau is 346,000 at 64 and 63,000 at 128, and peaks at about 478,000."""
    model = Model.load(FAULTS / "crowding.toml")
    size = fadeout.critical_size(model, tau=450_000).size
    assert (
        size < 80 and fadeout.tau(model, N=size - 1).tau < 450_000 < fadeout.tau(model, N=size).tau
    )


def test_a_size_can_be_critical_with_no_endemic_state():
    assert fadeout.critical_size("sis", R0=0.95, tau=10).size == 268
    with pytest.raises(DomainError, match="levels off"):  # at 1/(1 - R0)
        fadeout.critical_size("sis", R0=0.5, tau=2.1)


@pytest.mark.parametrize(
    ("start", "true", "note"),
    [
        ({"I": 1, "R": 6000}, 0.375, "own start"),
        ({"S": 4000, "I": 0, "R": 6000}, 0.375, "own start"),
        ({"I": 500}, 0.75, "already an outbreak"),
    ],
)
def test_an_outbreak_begins_at_the_models_own_start(start, true, note):
    model = Model(**Model.load(FAULTS / "immune.toml").description() | {"start": start})
    found = fadeout.outbreak_probability(model, seed=1)
    assert found.lower < true < found.upper and note in found.warnings[0]


@pytest.mark.slow
def test_fast_and_slow_events_among_many_small_counts():
    found = fadeout.tau(FAULTS / "mapk.toml", N=3, start={"k": 3}, method="exact")
    assert found.tau == pytest.approx(46.887248, abs=1e-6)


def test_a_cycle_is_said_to_have_always_run():
    schedule = {"cull": {"from": [0, 0.5, 0.6], "values": [0, 5, 0]}}
    keywords = sis(campaign="cull*I") | {"schedules": schedule}
    with pytest.warns(ValidityWarning, match="taken to have always run"):
        always = fadeout.extinction_probability(Model(**keywords, cycle=1), 1)
    new = fadeout.extinction_probability(Model(**keywords), 1)
    assert always.probability > 1.1 * new.probability and not new.warnings
    assert "history: the cycle had always run" in repr(always)
    assert "history: the rates of t = 0 had always held" in repr(new)


@pytest.mark.slow
def test_a_campaign_that_has_always_run_and_one_that_begins_now():
    keys = Model.load(FAULTS / "rabies.toml").description()
    always = fadeout.extinction_probability(Model(**keys), 1, **SIMULATE, rtol=0.05, budget=20)
    assert always.probability == pytest.approx(0.93, abs=0.04)
    assert "taken to have always run" in always.warnings[0]
    del keys["cycle"]
    assert fadeout.extinction_probability(Model(**keys), 1, **SIMULATE, budget=5).upper < 0.03


def test_only_a_range_with_no_wall_is_called_bounds():
    assert fadeout.tau("sis").meaning == "bounds"
    assert fadeout.tau("sir", n=40, R0=3, alpha=3).meaning == "estimated range"


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(3082.33, 4, "3082"), (3082.03, 5, "3082.0"), (3.2e9, 1, "3e+9"), (-14.2, 2, "-14")]
    + [(3.02, 3, "3.02"), (0, 1, "0.0"), (0.032, 1, "0.03"), (3, 12, "3.0")],
)
def test_no_digit_is_printed_that_is_not_known(value, digits, text):
    from mpmath import mpf

    assert str(make_number(mpf(value)._mpf_, digits)) == text


def test_the_command_prints_the_note_on_the_start():
    result = run("simulate", FAULTS / "immune.toml", "--outbreak", "--seed", 1)
    assert result.stdout.startswith("0.37") and "own start: S = 3999, I = 1" in result.stderr


def test_the_distribution_where_a_last_predator_can_only_die():
    transitions = {
        "birth": "V -> 2 V : 0.4*V",
        "death": "V -> : 0.246*V + (0.154/N)*V^2",
        "predation": "V -> P : (0.408/N)*V*P/(1 + (0.184/N)*V)",
        "starving": "P -> : 0.0863*P",
    }
    model = Model(size="N", infected=["P"], parameters={"N": 31}, transitions=transitions)
    assert float(fadeout.qsd(model, method="exact").mean()) == pytest.approx(3.8192385857)


@pytest.mark.slow
def test_a_seasonal_model_whose_mean_course_slides_along_a_step():
    model = Model(**generate(5140).keywords())
    assert float(fadeout.tau(model, method="exact").tau) == pytest.approx(0.18364503, rel=1e-6)


@pytest.mark.slow
def test_a_time_that_rises_falls_and_rises_again_with_the_size():
    model = Model(**generate(274).keywords())  # tau is 43.3, 48.7, 40.1 and 45.6 at 2, 3, 29 and 33
    assert fadeout.critical_size(model, tau=44.42, method="exact").size == 3


def test_a_sampled_size_is_not_extrapolated_far():
    model = Model(**generate(465).keywords())
    found = fadeout.critical_size(model, tau=13.26, method="simulate", seed=465, rtol=0.15)
    assert 1 < found.lower <= 8 <= found.upper

import csv
import io
import itertools
import random
import signal
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import EXAMPLES, assert_digits, reference, run, run_json

import fadeout
from fadeout import DomainError, Model
from fadeout.generated import sis_groups
from fadeout.numeric.exact import eigen, fronts, growing


def exact(model, **values):
    return fadeout.tau(model, method="exact", **values)


def table(transitions, infected=("I",), N=20, **more):
    labelled = {f"event_{number}": text for number, text in enumerate(transitions)}
    return Model(size="N", infected=infected, parameters={"N": N}, transitions=labelled, **more)


@pytest.mark.parametrize("row", reference("exact"), ids=lambda row: row["tau"])
def test_the_reference_values(row):
    found = exact(EXAMPLES / row["model"], **row["parameters"])
    assert_digits(found.tau, row["tau"], 9)
    with mpmath.workdps(30):
        given, rounding = mpmath.mpf(row["tau"]), 5e-12
        assert found.lower * (1 - rounding) <= given <= found.upper * (1 + rounding)
        assert found.upper / found.lower < 1 + 2e-9
    assert ("truncation_effect" in found.details) == (row["model"] == "sir.toml")


def test_clancys_duality():
    shared = {"N": 60, "beta": 2, "f": "1/6,1/3,1/2", "alpha": [2, 1, 0.5]}
    a, b = [3, 0.75, 0.5], [0.6, 1.5, 0.8]
    one = exact("sis_groups", **shared, infectiousness=a, susceptibility=b)
    assert_digits(
        exact("sis_groups", **shared, infectiousness=b, susceptibility=a).tau, one.tau, 10
    )


@pytest.mark.parametrize(("N", "R0"), [(120, 0.4), (120, 1), (120, 3), (400, 300)])
def test_two_identical_groups_are_one(N, R0):
    assert_digits(exact("sis_groups", N=N, beta=R0).tau, exact("sis", N=N, R0=R0).tau, 10)


def test_the_ratio_to_theorem_1_tends_to_one():
    values = {"beta": 2.5, "f": [0.5, 0.5], "susceptibility": ["5/3", "1/3"]}
    errors = [
        exact("sis_groups", N=N, **values).tau / sis_groups.tau(N=N, **values) - 1
        for N in (200, 400)
    ]
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.03)


def random_model(generator):
    def rate():
        return f"{generator.randint(1, 9)}*10^({generator.randint(-1, 2)})"

    events = [f"-> A : {rate()}*(A + B)*(N - A)/N", f"-> B : {rate()}*(A + {rate()}*B)*(N - B)/N"]
    events += [f"A -> : {rate()}*A", f"B -> : {rate()}*B"]
    events += generator.sample(
        [
            f"A -> B : {rate()}*A*(N - B)/N",
            f"2 B -> : {rate()}*B*(B - 1)/N",
            f"A + B -> : {rate()}*A*B/N",
        ],
        generator.randint(0, 3),
    )
    return table(events, ["A", "B"], N=generator.randint(2, 4))


def dense_generator(model):
    size = int(model.parameters[model.size])
    states = list(itertools.product(range(size + 1), repeat=2))[1:]
    matrix = mpmath.zeros(len(states))
    for (row, state), transition in itertools.product(enumerate(states), model.transitions):
        rate = transition.rate.xreplace(
            model.parameters | dict(zip(model.compartments, sp.S(state)))
        )
        target = tuple(n + transition.change(c) for n, c in zip(state, model.compartments))
        matrix[row, row] += mpmath.mpf(rate.p) / rate.q
        if target in states:
            matrix[row, states.index(target)] -= mpmath.mpf(rate.p) / rate.q
    return states, matrix


@pytest.mark.parametrize("seed", range(8))
def test_small_random_models_against_a_dense_solve(seed):
    model = random_model(random.Random(seed))
    found = fadeout.qsd(model)
    with mpmath.workdps(60):
        states, matrix = dense_generator(model)
        times = matrix**-1
        power = times
        for _ in range(14):
            power = power * power
        weights = power[0, :] / sum(power[0, :])
        tau = sum(weights * times)
        assert found.time.lower <= tau <= found.time.upper
        assert list(zip(found.counts["A"], found.counts["B"])) == states
        np.testing.assert_allclose(found.probability, [float(w) for w in weights], rtol=1e-9)
        from_one = exact(model, start={"B": 1})
        assert from_one.lower <= sum(times[0, :]) <= from_one.upper


def test_the_distribution_far_into_its_tail():
    one, two = fadeout.qsd("sis", N=600, R0=20), fadeout.qsd("sis_groups", N=600, beta=20)
    assert one.log_probability[0] < -1200
    assert one.log_probability[0] == pytest.approx(-float(mpmath.log(one.time.tau)), abs=1e-9)
    np.testing.assert_allclose(two.marginal().log_probability, one.log_probability, atol=1e-9)
    assert two.mean() == pytest.approx(570, abs=0.1)
    assert two.variance() == pytest.approx(2 * two.variance("I1") + 2 * two.covariance("I1", "I2"))
    assert one.covariance("S", "I") == pytest.approx(-one.variance())


@pytest.mark.parametrize(("N", "beta"), [(40, 0.5), (300, 40)])
def test_the_time_from_one_case_is_clancys_sum(N, beta):
    values = {"N": N, "beta": beta, "f": [0.5, 0.5], "susceptibility": [1.5, 0.5]}
    first, second = (exact("sis_groups", **values, start={name: 1}).tau for name in ("I1", "I2"))
    assert_digits(0.75 * first + 0.25 * second, sis_groups.tau_single_case(**values), 10)
    alone = exact("sis", N=N, R0=beta, start={"I": 1, "S": N - 1}).tau
    assert_digits(alone, sis_groups.tau_single_case(N=N, beta=beta, f=[1]), 10)


def test_below_the_threshold_a_huge_population_is_a_branching_process():
    assert_digits(exact("sis", N=10**14, R0=0.75).tau, 4, 10)


def test_an_open_population_below_the_threshold():
    assert exact("sir", n=30, R0=0.5, alpha=3).tau == pytest.approx(0.6, rel=0.1)


@pytest.mark.filterwarnings("ignore:The model has 2 regimes")
def test_models_that_cannot_return_to_every_state():
    strains = ["-> A : 2*A*(N - A - B)/N", "-> B : 3*B*(N - A - B)/N", "A -> : A", "B -> : B"]
    assert_digits(exact(table(strains, ["A", "B"])).tau, exact("sis", N=20, R0=3).tau, 10)
    epidemic = table(["S -> I : 2*S*I/N", "I -> R : I"], N=2)
    with pytest.raises(DomainError, match="no quasi-stationary phase"):
        exact(epidemic)
    assert exact(epidemic, start={"S": 1, "I": 1}).tau == pytest.approx(1 / 2 + 1.5 / 2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            ["sis_groups", "N=101"],
            "50.5, which is not a whole number. Choose N so that it is: a multiple of 2",
        ),
        (["sis", "N=10.5"], "not a whole number"),
        (["sis_groups", "N=1e6"], "limit is 4 GB. Use the method auto"),
        (["sis_groups", "--max-memory", "0.001"], "limit is 0.001 GB. Raise --max-memory to 0."),
        (["subcommunities", "k=8"], "Use the method auto"),
        (["sis_groups", "period=constant"], "needs exponential periods"),
        (["sis", "--start", "I=201"], "does not fit"),
        (["sis", "--start", "I=5,S=5"], "does not fit"),
        (["sis", "--start", "I=0"], "no infection"),
        (["two_type", "--start", "I1=1"], "lacks a count for S1, S2"),
        (["sir", "--start", "i=1"], "Did you mean I?"),
    ],
)
def test_refusals(words, message):
    result = run("tau", *words, "--method", "exact")
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_negative_rate_names_its_state():
    with pytest.raises(DomainError, match="event_1 has the rate -.* at I = 15.* split it into two"):
        exact(table(["-> I : 3*I*(N - I)/N", "I -> : I*(1 - 2*I^2/N^2)"]))


def test_shares_typed_as_floats():
    assert_digits(exact("sis_groups", N=30, f=[1 / 3] * 3).tau, exact("sis", N=30, R0=1.5).tau, 10)


def test_the_commands(tmp_path):
    found = run_json("tau", "sis", "N=10000", "--method", "exact")
    assert (found["tau"], found["method"], found["warnings"]) == ("3.37166573256e+837", "exact", [])
    rows = list(csv.DictReader(io.StringIO(run("qsd", "sis", "N=10000").stdout)))
    assert (rows[0]["S"], rows[0]["I"]) == ("9999", "1")
    assert_digits(1 / mpmath.mpf(rows[0]["probability"]), found["tau"], 8)
    files = tmp_path / "q.png", tmp_path / "q.csv"
    assert "mean" in run("qsd", "sis_groups", "N=40", "-o", files[0], "-o", files[1]).stdout
    assert files[0].read_bytes().startswith(b"\x89PNG")
    assert len(files[1].read_text().splitlines()) == 21**2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_a_long_solve_shows_progress_and_ends_cleanly_on_ctrl_c(monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE")
    command = [
        sys.executable,
        "-m",
        "fadeout",
        "tau",
        "sir",
        "n=3000",
        "R0=14",
        "alpha=3500",
        "--method",
        "exact",
    ]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # even in the background
    ) as process:
        assert any(b"solving" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert (process.returncode, output) == (130, b"")
    assert errors.endswith(b"Interrupted.\n")
    assert b"Traceback" not in errors


@pytest.mark.parametrize(("N", "beta"), [(200, 2.5), (60, 9), (300, 40)])
def test_a_vast_time_needs_no_iteration(monkeypatch, N, beta):
    values = {"N": N, "beta": beta, "f": [0.5, 0.5], "susceptibility": ["5/3", "1/3"]}
    with monkeypatch.context() as patch:
        patch.setattr(eigen, "_VAST", 10**5000)
        iterated = fadeout.qsd("sis_groups", **values)
    monkeypatch.delattr(eigen.Anchored, "occupation")
    direct = fadeout.qsd("sis_groups", **values)
    assert direct.time.lower <= iterated.time.tau <= direct.time.upper
    np.testing.assert_allclose(direct.log_probability, iterated.log_probability, 0, 1e-10)


def test_the_bound_without_iteration_holds_for_short_times_too(monkeypatch):
    values = {"N": 60, "beta": 2.5, "f": [0.5, 0.5], "susceptibility": ["5/3", "1/3"]}
    true = exact("sis_groups", **values).tau
    monkeypatch.setattr(eigen, "_VAST", 0)
    monkeypatch.setattr(eigen, "_ACCURATE", 1)
    monkeypatch.setattr(growing, "USELESS", 1)
    with pytest.warns(fadeout.ValidityWarning, match="Rounding"):
        rough = exact("sis_groups", **values)
    assert rough.lower < true < rough.upper
    assert abs(rough.tau / true - 1) > 1e-9


@pytest.mark.parametrize("largest", [50, 2**62])
def test_distinct_keys_of_any_size(largest):
    keys = np.random.default_rng(1).integers(largest, size=40).repeat(2)
    for ours, theirs in zip(fronts._distinct(keys), np.unique(keys, return_inverse=True)):
        np.testing.assert_array_equal(ours, theirs)

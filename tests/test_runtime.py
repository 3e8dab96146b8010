import inspect
import pickle
import threading
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from support import assert_digits, python

import fadeout
from fadeout.generated import sir, subcommunities, two_type

MEASLES = {"n": 50_000, "R0": 14, "alpha": 3500}
TYPES = {"n": 50_000, "R0": 10, "gamma": 500, "pi": "1/100"}


@pytest.mark.parametrize(
    "R0",
    [
        1.3,
        "1.3",
        "13/10",
        "0.13e1",
        Fraction(13, 10),
        Decimal("1.3"),
        np.float64(1.3),
        np.float32(1.3),
    ],
)
def test_a_float_means_the_decimal_it_prints_as(R0):
    assert str(sir.endemic_point(R0=R0, alpha=3, digits=40)[1]) == "0.0" + ("769230" * 7)[:39] + "2"


def test_mpmath_and_numpy_integers_are_arguments():
    assert sir.mean_infected(n=np.int64(1000), R0=mpmath.mpf(2), alpha="2e1") == 25


def test_a_result_prints_its_digits_pickles_and_mixes():
    value = sir.tau_normal(**MEASLES, digits=40)
    assert str(value) == repr(value) == "0.0248382506022150589112174135389983393079"
    assert str(pickle.loads(pickle.dumps(value))) == str(value)
    assert isinstance(value, mpmath.mpf)
    assert value + mpmath.mpf(1) == pytest.approx(1.024838250602215)
    assert f"{sir.tau_normal(n=1e10, R0=14, alpha=3500):.3e}" == "6.319e+2295"
    root = two_type.cardano_roots(**TYPES, digits=30)[1]
    assert str(pickle.loads(pickle.dumps(root))) == str(root)


def test_the_callers_precision_is_neither_read_nor_changed():
    expected = str(sir.tau_normal(**MEASLES, digits=60))
    results = []

    def work():
        results.extend(str(sir.tau_normal(**MEASLES, digits=60)) for _ in range(30))

    with mpmath.workdps(3):
        threads = [threading.Thread(target=work) for _ in range(4)]
        for thread in threads:
            thread.start()
        while any(thread.is_alive() for thread in threads):
            assert mpmath.mp.dps == 3
    assert results == [expected] * 120


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (sir.tau_normal, MEASLES | {"R0": 1}, "R0 = 1: this needs R0 > 1"),
        (sir.tau_normal, MEASLES | {"R0": "0." + "9" * 30}, r"R0 = 0\.9{30}: this needs R0 > 1"),
        (two_type.tau_susceptibility, TYPES | {"delta": 1.2}, "delta = 1.2: this needs delta <= 1"),
        (subcommunities.tau_sir, MEASLES | {"k": 2.5, "eps": 0}, "k = 2.5: .* whole"),
        (subcommunities.tau_sir, MEASLES | {"k": 10**9, "eps": 0}, "k <= 100"),
        (subcommunities.tau_si, MEASLES | {"k": 2, "eps": 0, "base": "norml"}, "mean normal"),
        (subcommunities.tau_isolated, {"k": 2, "R0": 2}, "missing n, alpha.*give tau_n"),
        (sir.tau_normal, MEASLES | {"n": float("nan")}, "n = nan is not a finite number"),
        (sir.tau_normal, MEASLES | {"n": mpmath.inf}, "not a finite number"),
        (sir.tau_normal, MEASLES | {"n": "50,000"}, "thousands separator"),
        (sir.tau_normal, MEASLES | {"n": "__import__('os')"}, "not a finite number"),
        (sir.tau_normal, MEASLES | {"n": True}, "not bool"),
        (sir.tau_normal, MEASLES | {"n": [1, 2]}, r"use \.array"),
        (sir.tau_normal, {"n": 5, "R0": 2}, "missing alpha"),
        (sir.tau_normal, MEASLES | {"r0": 2}, "no argument r0. Did you mean R0"),
        (sir.tau_normal, MEASLES | {"digits": 10**9}, "from 1 to 2000"),
        (sir.tau_normal, MEASLES | {"digits": 0}, "from 1 to 2000"),
    ],
)
def test_bad_arguments_are_named(function, arguments, message):
    with pytest.raises(fadeout.DomainError, match=message) as caught:
        function(**arguments)
    assert isinstance(caught.value, ValueError)
    assert isinstance(caught.value, fadeout.FadeoutError)


def test_a_result_too_large_to_print_is_refused():
    with pytest.raises(fadeout.PrecisionError, match="smaller size"):
        sir.tau_normal(**MEASLES | {"n": "1e3000"})


def test_many_digits():
    assert_digits(
        sir.tau_normal(**MEASLES, digits=2000), sir.tau_normal(**MEASLES, digits=500), 500
    )


@pytest.mark.parametrize("name", fadeout.formulas())
def test_every_function_describes_itself(name):
    function = fadeout.formulas()[name]
    parameters = inspect.signature(function).parameters
    assert {p.kind for p in parameters.values()} == {inspect.Parameter.KEYWORD_ONLY}
    assert parameters["digits"].default == 15
    for word in ("Units:", "Domain:", "Validity:", "Source:", *parameters):
        assert word in function.__doc__
    assert function.latex.count("{") == function.latex.count("}")
    assert "(20" in function.source


def test_an_evaluator_loads_nothing_heavy():
    loaded = python(
        "import sys, fadeout\n"
        "from fadeout.generated import sir, subcommunities, two_type\n"
        "subcommunities.tau_sir(n=5e4, k=4, eps=1e-4, R0=14, alpha=3500, base='normal')\n"
        "print({'sympy', 'jinja2', 'numpy', 'scipy', 'flint'} & set(sys.modules))"
    )
    assert loaded == "set()"

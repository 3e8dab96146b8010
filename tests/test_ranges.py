"""A printed range holds the printed value, and the range that was computed."""

import pickle
import random
import re
from decimal import Decimal

import pytest

import fadeout
from fadeout.numeric.estimate import Estimate, LowerEnd, UpperEnd, exp, with_range
from fadeout.numeric.settings import read_settings
from fadeout.numeric.simulation.inference import as_bound, as_interval
from fadeout.numeric.simulation.outbreaks import Probability


def printed(estimate):
    return [Decimal(estimate.to_json()[key]) for key in ("lower", "tau", "upper")]


def test_ends_are_the_nearest_decimals_outwards():
    generator = random.Random(0)
    for _ in range(300):
        value = generator.choice([generator.uniform(1, 10), 9.9999999, 1.0000001])
        value *= 10.0 ** generator.randint(-30, 30)
        digits, exact = generator.randint(1, 13), Decimal(repr(value))
        unit = Decimal(1).scaleb(exact.adjusted() + 1 - digits)
        low, high = (Decimal(str(end.of(value, digits))) for end in (LowerEnd, UpperEnd))
        assert exact - unit < low <= exact <= high < exact + unit


def test_ends_of_any_size_survive_pickling():
    # e^(10^20) is 1.2968564...e+43429448190325182765.
    ends = pickle.loads(pickle.dumps(with_range(*[exp(10**20)] * 3, 3)))
    assert list(map(str, ends)) == [f"{m}e+43429448190325182765" for m in (1.3, 1.29, 1.3)]
    assert [str(end) for end in with_range(2, 0, 2, 3)] == ["2.0", "0.0", "2.0"]


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
@pytest.mark.parametrize("method", ["exact", "wkb"])
def test_tau_lies_within_its_printed_range(method):
    for size in range(20, 32):
        found = fadeout.tau("sis", N=size, method=method)
        lower, tau, upper = printed(found)
        assert lower <= tau <= upper
        assert float(lower) <= found.lower <= found.upper <= float(upper)


def test_simulated_ends_are_rounded_outwards():
    settings = read_settings()
    assert printed(as_interval(settings, 150.4, 120.9, 180.1, 99)) == [120, 150, 181]
    assert as_bound(settings, 129.9, 0, "").to_json()["lower"] == "129"
    assert "0.4999 to 0.5001" in repr(Probability(0.5, 0.499999, 0.500001, 10, 1))


def test_powers_of_ten_are_rounded_outwards():
    times = with_range(*(exp(x * 2.302585093) for x in (5000.2, 4990.9, 5010.1)), 3)
    powers = re.findall(r"10\^\((.*?)\)", repr(Estimate("wkb", *times)))
    assert [float(power) for power in powers] == [5000, 4990, 5011]

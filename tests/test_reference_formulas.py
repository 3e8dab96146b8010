import pytest
from support import assert_digits, reference

import fadeout

FORMULAS = fadeout.formulas()
ROWS = reference("formulas")


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["function"])
def test_matches_to_45_digits(row):
    value = FORMULAS[row["function"]](**row["parameters"], digits=50)
    assert_digits(value, row["value"], 45)

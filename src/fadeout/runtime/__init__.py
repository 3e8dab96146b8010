"""What generated modules import. It needs mpmath alone, and NumPy once arrays are asked for.

Users keep the modules that they derive, so every name here keeps its meaning for as long as
`MODULE_FORMAT` does.
"""

from .arguments import Real, Reals
from .domain import (
    caution,
    require,
    require_choice,
    require_given,
    require_positive,
    require_whole,
)
from .formula import MODULE_FORMAT, evaluate, formula, require_format
from .functions import (
    cbrt,
    circle_constant,
    complex_number,
    cos,
    exchangeable_blocks,
    exp,
    expm1,
    harmonic,
    largest,
    log,
    log1p,
    log_factorial,
    normal_cdf,
    normal_pdf,
    power,
    ratio,
    repeated,
    sin,
    sqrt,
)
from .interval import Value
from .number import Matrix, Number, Vector
from .passage import first_passage
from .vector import Values, product, total

__all__ = [
    "MODULE_FORMAT",
    "Matrix",
    "Number",
    "Real",
    "Reals",
    "Value",
    "Values",
    "Vector",
    "caution",
    "cbrt",
    "circle_constant",
    "complex_number",
    "cos",
    "evaluate",
    "exchangeable_blocks",
    "exp",
    "expm1",
    "first_passage",
    "formula",
    "harmonic",
    "largest",
    "log",
    "log1p",
    "log_factorial",
    "normal_cdf",
    "normal_pdf",
    "power",
    "product",
    "ratio",
    "repeated",
    "require",
    "require_choice",
    "require_format",
    "require_given",
    "require_positive",
    "require_whole",
    "sin",
    "sqrt",
    "total",
]

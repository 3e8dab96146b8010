"""What generated modules import. It needs mpmath alone, and NumPy once arrays are asked for.

Users keep the modules that they derive, so every name here keeps its meaning for as long as
`MODULE_FORMAT` does.
"""

from .arguments import Real, Reals
from .domain import (
    any_fails,
    caution,
    refuse,
    require,
    require_choice,
    require_given,
    require_positive,
    require_whole,
)
from .equilibria.branching import survival_chances
from .equilibria.fluctuations import power_spectrum, spectral_peak
from .equilibria.matrices import diagonal, matrix_total, outer_less_diagonal, rank_one_lyapunov
from .equilibria.proving import stable_point, with_zeros
from .equilibria.spectra import lyapunov, next_generation_radius
from .formula import MODULE_FORMAT, formula, require_format
from .functions import (
    atan,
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
from .kernels import evaluate
from .number import Matrix, Number, Vector
from .special.convolution import binomial_sum
from .special.gamma import scaled_upper_gamma
from .special.groups import (
    group_sizes,
    ones_like,
    require_equal,
    require_exponential,
    require_groups,
    require_per_group,
    require_theorem,
)
from .special.passage import first_passage
from .special.periods import Period, Periods, period_mgf
from .special.quadrature import integral
from .special.roots import positive_root
from .vector import Values, product, total

__all__ = [
    "MODULE_FORMAT",
    "Matrix",
    "Number",
    "Period",
    "Periods",
    "Real",
    "Reals",
    "Value",
    "Values",
    "Vector",
    "any_fails",
    "atan",
    "binomial_sum",
    "caution",
    "cbrt",
    "circle_constant",
    "complex_number",
    "cos",
    "diagonal",
    "evaluate",
    "exchangeable_blocks",
    "exp",
    "expm1",
    "first_passage",
    "formula",
    "group_sizes",
    "harmonic",
    "integral",
    "largest",
    "log",
    "log1p",
    "log_factorial",
    "lyapunov",
    "matrix_total",
    "next_generation_radius",
    "normal_cdf",
    "normal_pdf",
    "ones_like",
    "outer_less_diagonal",
    "period_mgf",
    "positive_root",
    "power",
    "power_spectrum",
    "product",
    "rank_one_lyapunov",
    "ratio",
    "refuse",
    "repeated",
    "require",
    "require_choice",
    "require_equal",
    "require_exponential",
    "require_format",
    "require_given",
    "require_groups",
    "require_per_group",
    "require_positive",
    "require_theorem",
    "require_whole",
    "scaled_upper_gamma",
    "sin",
    "spectral_peak",
    "sqrt",
    "stable_point",
    "survival_chances",
    "total",
    "with_zeros",
]

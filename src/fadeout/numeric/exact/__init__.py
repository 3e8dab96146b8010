"""The eigenvalue problem q Q = -q/tau, solved without subtraction and at any magnitude."""

from .solve import exact_distribution, exact_time
from .truncation import Limits, expected_cost

__all__ = ["Limits", "exact_distribution", "exact_time", "expected_cost"]

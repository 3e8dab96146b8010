"""The eigenvalue problem q Q = -q/tau, solved without subtraction and at any magnitude."""

from .solve import exact_distribution, exact_time
from .truncation import DEFAULT_MEMORY, Limits

__all__ = ["DEFAULT_MEMORY", "Limits", "exact_distribution", "exact_time"]

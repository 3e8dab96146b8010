"""Transition tables: the one definition of a model that every method works from."""

from .table import Table, Transition

__all__ = ["Table", "Transition"]

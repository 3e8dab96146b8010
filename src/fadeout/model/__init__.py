"""Transition tables: the one definition of a model that every method works from."""

from .table import Model, Transition

__all__ = ["Model", "Transition"]

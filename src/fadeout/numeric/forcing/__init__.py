"""Rates that vary in time.

Each rate is a form in the counts and in some constants (see `numeric/rates.py`). A constant that
depends on time is a *driver*. Time is cut into pieces at every step of a schedule and wherever a
condition on time changes, so that within a piece each driver is a smooth function of time.

| File | Job |
|---|---|
| `drivers` | the drivers' values, their pieces, and cells on which they have tight bounds |
| `mixed` | finer cells, where time and a count meet inside one function |
| `enclosure` | true bounds on an expression, by interval arithmetic |
"""

from .drivers import Cells, Forcing

__all__ = ["Cells", "Forcing"]

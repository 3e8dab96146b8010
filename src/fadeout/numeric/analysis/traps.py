"""States from which the infection can never die out."""

from __future__ import annotations

import numpy as np

from ...runtime.errors import DomainError
from ..arrays import Flags
from ..process import Process
from .faces import Face

_LEVELS = (1, 3, 40)  # of the other counts, at which a last case is given its chance to end


class NeverDiesOut(DomainError):
    """The mean time to extinction is infinite."""


def is_trap(process: Process, face: Face) -> bool:
    """Whether the face has infection, and no way to lose the last of it."""
    infected = infected_in_census(process)
    if not (carriers := face.present & infected).any():
        return False
    jumps = process.census_jumps[face.can_happen]
    if not (jumps[:, carriers] < 0).any(axis=0).all():
        return True
    for number, jump in zip(np.flatnonzero(face.can_happen), jumps):
        if jump[infected].any() and jump[infected].max() <= 0:
            last = np.array([np.where(infected, -jump, face.present * n) for n in _LEVELS])
            if np.any((process.at_most or process).census_rates(last)[number] != 0):
                return False
    return True


def can_empty(process: Process, within: Face, down_to: Face) -> bool:
    """Whether each compartment that the smaller face lacks has a way out."""
    lost = within.present & ~down_to.present
    return bool((process.census_jumps[within.can_happen][:, lost] < 0).any(axis=0).all())


def infected_in_census(process: Process) -> Flags:
    return np.append(process.infected, np.zeros(len(process.amounts), dtype=bool))


def face_text(process: Process, face: Face) -> str:
    return ", ".join(
        f"{c} = 0" for c, is_in in zip(process.compartments, face.present) if not is_in
    )

"""What the numerical analysis adds to a derivation, or holds against it, at the model's values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from types import ModuleType

from ..model import Table
from ..model.limit import Point, System
from ..numeric.analysis import Analysis, Regime
from ..runtime.errors import FadeoutError

# Two counts are the same state if they differ by one individual and this share. The analysis keeps
# the finite-size corrections that formulas in fractions drop, so they need not agree to the digit.
_SAME_STATE = 0.05
_MOST_LISTED = 4


def analysis_notes(model: Table, system: System, module: ModuleType, held: Point) -> list[str]:
    """Notes on regimes, cycles, ceilings and small compartments, for `module`'s summary."""
    notes = [
        f"The formulas are for {symbol} = {value} only, since the model has another form at other "
        "values. Derive it again to change that."
        for symbol, value in {**model.parameters, **held}.items()
        if symbol not in system.model.parameters
    ]
    try:
        analysis = Analysis(model)
        notes += analysis.notes
        notes += _regime_notes(analysis, system, module)
    except FadeoutError as error:
        return [*notes, f"The formulas could not be checked against a numerical analysis. {error}"]
    try:
        analysis.require_extinction()
    except FadeoutError as error:
        notes.append(str(error))
    return notes


def _regime_notes(analysis: Analysis, system: System, module: ModuleType) -> Iterator[str]:
    lasting = analysis.lasting
    stable = [regime for regime in lasting if regime.kind == "stable"]
    try:
        levels = module.endemic_point()
    except FadeoutError:
        described = []
        if len(stable) == len(lasting) == 1:
            yield (
                f"A numerical analysis finds {_listed(analysis, stable)}. The formulas do not give "
                "it; they need a state that no absent compartment can invade"
                + (", on the disease-free side of each kink." if system.conditions else ".")
            )
    else:
        size = system.size.xreplace(system.model.parameters) / analysis.magnification
        counts = [float(level) * float(size) for level in levels]
        described = [regime for regime in stable if _is_at(regime, counts)]
        if not described:
            found = _listed(analysis, lasting) or "no stable state with infection"
            yield (
                "Do not rely on this endemic point, or on what follows from it. A numerical "
                f"analysis of the whole rates finds {found}."
            )
    if len(lasting) > 1:
        yield (
            f"The model has {len(lasting)} endemic regimes: {_listed(analysis, lasting)}. "
            + "The formulas describe only one of them. " * bool(described)
            + "The time to extinction belongs to the longest-lived, and fadeout tau gives it."
        )
    elif lasting and not stable:
        yield (
            f"The infection persists on {_listed(analysis, lasting)}. The formulas need a stable "
            "state, but fadeout tau does not."
        )
    if small := described and described[0].small:
        yield (
            f"The formulas treat every count as large, which is not so for {', '.join(small)}. "
            "The endemic point, the moments and the times may be far from those of the process."
        )


def _is_at(regime: Regime, counts: Sequence[float]) -> bool:
    return all(abs(a - b) <= _SAME_STATE * max(a, b) + 1 for a, b in zip(regime.point, counts))


def _listed(analysis: Analysis, regimes: Sequence[Regime]) -> str:
    texts = [
        ("a limit cycle with mean counts " if regime.kind == "cycle" else "a stable state at ")
        + ", ".join(f"{name} = {count}" for name, count in analysis.mean_counts(regime).items())
        for regime in regimes[:_MOST_LISTED]
    ]
    return "; ".join(texts) + "; and more" * (len(regimes) > _MOST_LISTED)

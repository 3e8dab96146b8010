"""Every error and warning that fadeout raises."""

from collections.abc import Iterable


class FadeoutError(Exception):
    """Base of all of fadeout's errors."""


class DomainError(FadeoutError, ValueError):
    """A value lies outside the domain of a formula or method."""


class ArgumentError(DomainError, TypeError):
    """An argument is missing, unknown or of the wrong kind."""


class ModelError(FadeoutError, ValueError):
    """A model cannot be read or analysed."""


class PrecisionError(FadeoutError, ArithmeticError):
    """The requested digits cannot be guaranteed."""


class VerificationError(FadeoutError):
    """A derived result, or the code emitted for it, failed a check."""


class ValidityWarning(UserWarning):
    """A result was computed correctly, but should not be taken at face value."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return ' Did you mean ...?' for the nearest known name, or '' if none is near."""
    import difflib

    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name[:100].lower(), by_lower_case, n=1, cutoff=0.5)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""

"""What makes a generated function a formula: argument checks, .array, .log and .expression."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, Generic, ParamSpec, TypeVar, cast

from .errors import ArgumentError, FadeoutError, suggestion
from .kernels import Kernel, evaluate

P = ParamSpec("P")
R = TypeVar("R")

MODULE_FORMAT = 1


class Formula(Generic[P, R]):
    """A generated evaluator. It is called, inspected and pickled as a function is."""

    __name__: str
    __qualname__: str
    # The printed equation; present only where it differs from the derivation.
    as_printed: Callable[P, R]

    def __init__(
        self,
        function: Callable[P, R],
        kernel: Kernel,
        source: str,
        latex: str,
        printed: Kernel | None,
        stable: bool,
    ) -> None:
        functools.update_wrapper(self, function)
        code = function.__code__
        self.source, self.latex = source, latex
        self._function, self._kernel, self._is_stable = function, kernel, stable
        self._names = code.co_varnames[: code.co_kwonlyargcount]
        self._defaults = function.__kwdefaults__ or {}
        self._accepted = frozenset(self._names)
        self._required = self._accepted.difference(self._defaults)

        def as_printed(*positional: Any, **arguments: Any) -> Any:
            """Evaluate the equation as the paper prints it, which differs from the derivation."""
            bound = self._bind(positional, arguments)
            return evaluate(cast(Kernel, printed), bound.pop("digits"), **bound)

        if printed:
            self.as_printed = as_printed

    def __call__(self, /, *positional: P.args, **arguments: P.kwargs) -> R:
        if positional or not self._required <= arguments.keys() <= self._accepted:
            self._bind(positional, arguments)  # raises the error that names the fault
        return self._function(*positional, **arguments)

    def array(self, /, *positional: Any, **arguments: Any) -> Any:
        """Evaluate in float64, broadcasting the arguments."""
        return self._on_arrays(positional, arguments)(logarithm=False)

    def log(self, /, *positional: Any, **arguments: Any) -> Any:
        """The natural logarithm in float64, broadcasting the arguments; it cannot overflow."""
        return self._on_arrays(positional, arguments)(logarithm=True)

    @functools.cached_property
    def expression(self) -> Any:
        """The closed form in SymPy, with a symbol for each argument. SymPy is imported for it."""
        from .expressions import expression_of

        names = [name for name in self._names if name != "digits"]
        if (found := expression_of(self._kernel, names, self._defaults)) is None:
            raise AttributeError(f"{self.__name__} has no closed form, and so no expression.")
        return found

    def __get__(self, instance: object, owner: type | None = None) -> Formula[P, R]:
        """With this method, `help` and `inspect` take a formula for a routine."""
        return self

    def __reduce__(self) -> str:
        return self.__qualname__

    def __repr__(self) -> str:
        return f"<formula {self.__module__}.{self.__name__}>"

    def _bind(self, positional: tuple[Any, ...], arguments: Mapping[str, Any]) -> dict[str, Any]:
        return _bound(self.__name__, self._names, self._defaults, positional, arguments)

    def _on_arrays(
        self, positional: tuple[Any, ...], arguments: Mapping[str, Any]
    ) -> Callable[..., Any]:
        from .on_arrays.routes import evaluate_arrays

        if "digits" in arguments:
            raise ArgumentError(".array and .log work in float64 and take no digits.")
        bound = self._bind(positional, arguments)
        del bound["digits"]
        return functools.partial(evaluate_arrays, self._kernel, bound, stable=self._is_stable)


def require_format(version: int) -> None:
    """Refuse a module that a later release of fadeout wrote."""
    if version > MODULE_FORMAT:
        raise FadeoutError(
            f"This module has format {version}, and this fadeout reads up to {MODULE_FORMAT}. "
            "Upgrade fadeout, or derive the module again."
        )


def formula(
    kernel: Kernel,
    *,
    source: str,
    latex: str,
    printed: Kernel | None = None,
    stable: bool = False,
) -> Callable[[Callable[P, R]], Formula[P, R]]:
    """Decorate the public face of `kernel`. `stable` says that plain floats lose nothing in it."""
    return lambda function: Formula(function, kernel, source, latex, printed, stable)


def _bound(
    function: str,
    names: tuple[str, ...],
    defaults: Mapping[str, Any],
    positional: tuple[Any, ...],
    arguments: Mapping[str, Any],
) -> dict[str, Any]:
    given = {**defaults, **arguments}
    if not positional and len(given) == len(names) and all(name in given for name in names):
        return {name: given[name] for name in names}
    takes = f"It takes the keywords {', '.join(names)}."
    if positional:
        raise ArgumentError(f"{function} takes no positional arguments. {takes}")
    for name in arguments:
        if name not in names:
            raise ArgumentError(
                f"{function} has no argument {name}.{suggestion(name, names)} {takes}"
            )
    missing = ", ".join(name for name in names if name not in given)
    raise ArgumentError(f"{function} is missing {missing}. {takes}")

"""Any model's closed forms, as far as they can be found within a budget."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import sympy as sp

from ..model import Table
from ..model.kinks import Kink
from ..model.limit import Point, System, large_population_limit
from ..model.soundness import imported_infections
from ..runtime.equilibria.spectra import ENDLESS_CASES
from ..runtime.errors import DomainError, ModelError
from .branches import smooth_systems
from .budget import NoClosedForm, time_budget
from .equilibria import Solution, endemic_candidates
from .fixed import fixed_parameters, with_fixed_parameters
from .linear import Singular, solve_lyapunov
from .linearisation import denested
from .nodes import elementary
from .one_equation import OneEquation, inverted, one_equation
from .rational import Field, is_zero, masks_for, simplified
from .reproduction import (
    disease_free_candidates,
    grows_without_infections,
    infection_and_loss,
    next_generation_matrix,
    spectral_radius,
    wholly_susceptible,
)
from .selection import is_admissible, is_positive_and_stable, vanishing_divisors

T = TypeVar("T")

DEFAULT_BUDGET = 5.0  # seconds, for each of R0, the endemic point and the covariance
MOST_VARIABLES = 30
MOST_PARAMETERS = 1000
_MOST_BRANCHES = 16  # choices of a side for every kink; each costs a search for an equilibrium
BEYOND_KINK = "or a kink lies in the way, and fadeout tau is needed"
MOST_USABLE_TERMS = 1500  # a longer closed form is slower than a numerical solve, and unreadable


class SpecialValues(DomainError):
    """The formula of a state divides by zero at the model's values of these parameters."""

    def __init__(self, kind: str, parameters: Sequence[str]) -> None:
        super().__init__(
            f"The formula of the {kind} state divides by zero at these values of "
            f"{', '.join(parameters)}."
        )
        self.parameters = parameters


def no_closed_form(name: str, reason: str = "") -> NoClosedForm:
    """The error of a method whose result a derived module can give in numbers."""
    return NoClosedForm(
        f"{name} has no usable closed form{', since ' * bool(reason)}{reason}. "
        f"fadeout.derive(model).module.{name}() solves for it numerically."
    )


class Analysis:
    """Each result is None where it has no usable closed form, and `reasons` then says why.

    Unless there is a single rational endemic point, the matrices keep the compartments as
    symbols. They then hold for whichever point is stable, and have no removable singularities.
    """

    def __init__(self, system: System, budget: float) -> None:
        self.model, self.system, self.budget = system.model, system, budget
        self.reasons: dict[str, str] = {}

    @property
    def kinks_in_counts(self) -> list[sp.Rel]:
        """The system's conditions that depend on the state."""
        return [c for c in self.system.conditions if c.has(*self.system.variables)]

    def holds_without_infection(self) -> bool:
        """Whether the system is the right branch at the disease-free state, at these values."""
        empty = dict.fromkeys(self.model.infected, sp.S.Zero)
        point: Point | None = empty
        if any(c.has(*set(self.system.variables) - empty.keys()) for c in self.kinks_in_counts):
            try:
                point = self.chosen_disease_free()
            except (DomainError, ModelError):
                return False
        return point is not None and self._broken_condition(point) is None

    @cached_property
    def disease_free(self) -> list[Solution] | None:
        return self._attempt("disease_free", lambda: disease_free_candidates(self.system))

    @cached_property
    def assumed_disease_free(self) -> Point | None:
        """The wholly susceptible state, if the equations leave the disease-free state open."""
        open_ones = [s for s in self.disease_free or [] if not s.is_isolated()]
        return wholly_susceptible(self.system, open_ones[0]) if open_ones else None

    @cached_property
    def disease_free_point(self) -> Point:
        """In the parameters if there is one candidate; otherwise healthy counts stay symbols."""
        empty = dict.fromkeys(self.model.infected, sp.S.Zero)
        return self.assumed_disease_free or _only_rational(self.disease_free) or empty

    @cached_property
    def reproduction_number(self) -> sp.Expr | None:
        def derive() -> sp.Expr:
            matrix = next_generation_matrix(self.system, self.disease_free_point)
            # Without negative entries, a sum that all rows or columns share is the radius.
            for lines in (matrix.tolist(), matrix.T.tolist()):
                if all(is_zero(sum(line) - sum(lines[0])) for line in lines[1:]):
                    return usable(simplified(sum(lines[0])))
            return usable(simplified(spectral_radius(matrix)))

        return self._attempt("reproduction_number", derive)

    @cached_property
    def endemic(self) -> list[Solution] | None:
        def derive() -> list[Solution]:
            try:
                found = [s for s in endemic_candidates(self.system) if s.is_isolated()]
            except NoClosedForm:
                single = self.one_equation if len(self.system.variables) == 1 else None
                if single is None or single.coefficients:
                    raise
                return inverted(single)
            is_quadratic = len(found) == 2 and found[0].discriminant is not None
            if is_quadratic and (single := self.one_equation) and len(single.coefficients) == 3:
                found = single.solutions(self.model.parameters)
            usable(sp.Tuple(*(value for s in found for value in s.explicit().values())))
            return found

        return self._attempt("endemic_point", derive)

    @cached_property
    def one_equation(self) -> OneEquation | None:
        return self._attempt("one_equation", lambda: one_equation(self.system), self.budget / 2)

    @cached_property
    def rational_point(self) -> Point | None:
        return _only_rational(self.endemic)

    @cached_property
    def drift_matrix(self) -> sp.Matrix:
        return self._at_point(self.system.jacobian)

    @cached_property
    def noise_matrix(self) -> sp.Matrix:
        return self._at_point(self.system.noise)

    @cached_property
    def covariance(self) -> sp.Matrix | None:
        drift, noise = self.drift_matrix, self.noise_matrix
        # At a rational point the entries' factors cancel; elsewhere it is shorter to name them.
        parts = [entry.as_coeff_Mul()[1] for entry in (*drift, *noise)]
        masks, unmask = masks_for(Field(parts).generators if self.rational_point else parts)
        drift, noise = (m.applyfunc(lambda e: _masked(e, masks)) for m in (drift, noise))

        def derive() -> sp.Matrix:
            try:
                return solve_lyapunov(drift, noise).xreplace(unmask)
            except Singular:
                raise NoClosedForm("the Lyapunov equation is singular") from None

        return self._attempt("covariance", derive)

    @cached_property
    def usable_covariance(self) -> sp.Matrix | None:
        full = self.covariance
        return None if full is None else self._attempt("covariance", lambda: usable(full))

    @cached_property
    def mean_infected(self) -> sp.Expr:
        infected = self.system.infected_sum(sp.Matrix(self.system.variables))
        return self._at_point(self.system.size * infected)

    @cached_property
    def variance_infected(self) -> sp.Expr | None:
        if (covariance := self.covariance) is None:
            return None
        plain = self.system.size * self.system.infected_sum(covariance)
        if not self.rational_point:
            return plain
        return self._attempt("simpler_variance", lambda: usable(simplified(plain))) or plain

    def closed_form(self, name: str) -> Any:
        """A result in the parameters alone, for the point that is stable at the model's values."""
        if name != "reproduction_number":
            variables = sp.Matrix(self.system.variables)
            return self.at_endemic(
                name, variables if name == "endemic_point" else getattr(self, name)
            )
        result, point = self.reproduction_number, self.chosen_disease_free(name)
        if grows_without_infections(self.system):
            loss = infection_and_loss(self.system, point)[1].xreplace(self.model.parameters)
            if not is_positive_and_stable([], [], -loss):
                raise DomainError(ENDLESS_CASES)
        return self.at(name, result, point)

    def at_endemic(self, name: str, result: Any, if_stable: bool = True) -> Any:
        state = self.chosen(self.endemic, True, if_stable)
        return self.at(name, result, state.explicit() if state else None)

    def at(self, name: str, result: Any, point: Point | None) -> Any:
        """The result with a point's levels in place of the compartments."""
        if result is None or point is None:
            raise no_closed_form(name)
        if (broken := self._broken_condition(point)) is not None:
            raise DomainError(f"{name} needs {broken}, {BEYOND_KINK}.")
        return denested(elementary(result.xreplace(point)))

    def chosen_disease_free(self, wanted: str = "disease_free_point") -> Point:
        if self.assumed_disease_free:
            return self.assumed_disease_free
        if (state := self.chosen(self.disease_free, is_endemic=False)) is None:
            raise no_closed_form(wanted)
        return state.explicit()

    def chosen(
        self, candidates: Sequence[Solution] | None, is_endemic: bool, if_stable: bool = True
    ) -> Solution | None:
        """The one that is positive and stable at the model's values; None without closed forms."""
        if candidates is None:
            return None
        stable = [
            c for c in candidates if is_admissible(self.system, c.explicit(), is_endemic, if_stable)
        ]
        if len(stable) == 1:
            return stable[0]
        kind = "endemic" if is_endemic else "disease-free"
        levels = [level for candidate in candidates for level in candidate.explicit().values()]
        divisors = sp.Tuple(*vanishing_divisors(levels, self.model.parameters))
        if not stable and divisors.free_symbols:
            raise SpecialValues(kind, sorted(symbol.name for symbol in divisors.free_symbols))
        raise DomainError(
            f"At these values the model has {len(stable) or 'no'} {kind} state{'s' * bool(stable)} "
            f"that {'are' if stable else 'is'} positive{' and stable' * if_stable}."
        )

    def with_fixed(self, names: Sequence[str]) -> Analysis:
        """That of the model in which these parameters are numbers."""
        keys = with_fixed_parameters(self.model.flat_description(), names)
        return _analysis_of(json.dumps(keys), self.budget)

    def _broken_condition(self, point: Point) -> sp.Rel | None:
        for condition in self.kinks_in_counts:
            gap = elementary((condition.rhs - condition.lhs).xreplace(point))
            if not gap.xreplace(self.model.parameters).is_positive:
                return condition
        return None

    def _at_point(self, quantity: Any) -> Any:
        if self.rational_point is None:
            return quantity
        there = quantity.xreplace(self.rational_point)
        simpler = self._attempt("simpler_matrix", lambda: simplified(there))
        return there if simpler is None else simpler

    def _attempt(
        self, name: str, derive: Callable[[], T], seconds: float | None = None
    ) -> T | None:
        try:
            with time_budget(self.budget if seconds is None else seconds):
                return derive()
        except NoClosedForm as error:
            self.reasons[name] = str(error)
            return None


def analyse(model: Table, budget: float = DEFAULT_BUDGET) -> Analysis:
    model.require_plain("deriving formulas")
    if model.shapes:
        raise ModelError("Formulas can be derived only for exponential waiting times.")
    return _analysis_of(json.dumps(model.description()), budget)


@functools.lru_cache(maxsize=8)
def _analysis_of(description: str, budget: float) -> Analysis:
    model = Table(**json.loads(description))
    if fixed := fixed_parameters(model):
        model = Table(**with_fixed_parameters(model.flat_description(), fixed))
    _require_within_reach(model)
    for system in islice(smooth_systems(large_population_limit(model)), _MOST_BRANCHES):
        if (analysis := Analysis(system, budget)).holds_without_infection():
            return analysis
    raise ModelError(
        f"{model.kink_text()}. Formulas need a disease-free state, in closed form, that lies "
        "clear of every kink. Use fadeout tau, whose methods exact and simulate take any rate."
    )


def _require_within_reach(model: Table) -> None:
    if (count := len(model.reduction.free)) > MOST_VARIABLES:
        raise ModelError(
            f"The model has {count} free compartments; the limit for formulas is "
            f"{MOST_VARIABLES}. fadeout tau can still simulate it, and in Python the model's "
            "reproduction_number() and endemic_point() give numbers."
        )
    if (count := len(model.parameters)) > MOST_PARAMETERS:
        raise ModelError(
            f"The model has {count} parameters; the limit for formulas is {MOST_PARAMETERS}. "
            "Use fadeout tau, or put those that need not vary under [definitions]."
        )
    rates, rules = (t.rate for t in model.transitions), (*model.totals, *model.assumptions)
    found = sp.Tuple(*rates).atoms(sp.sin, sp.cos) | sp.Tuple(*rules).atoms(sp.sin, sp.cos, Kink)
    if found:
        raise ModelError(
            f"Formulas cannot be derived with {min(map(str, found))[:200]}. Use fadeout tau, or "
            "put a parameter in its place."
        )
    if imports := imported_infections(model, model.reduction, at_any_values=True):
        raise ModelError(
            f"Transition {imports[0].label} imports infection at other values of the parameters, "
            "where the formulas would not hold. Remove its imports, or use fadeout tau."
        )


def _only_rational(candidates: Sequence[Solution] | None) -> Point | None:
    if candidates and len(candidates) == 1 and candidates[0].discriminant is None:
        return candidates[0].point
    return None


def _masked(entry: sp.Expr, masks: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    coefficient, rest = entry.as_coeff_Mul()
    return coefficient * rest.xreplace(masks)


def usable(result: Any) -> Any:
    if (terms := sum(len(total.args) for total in result.atoms(sp.Add))) > MOST_USABLE_TERMS:
        raise NoClosedForm(f"the closed form has {terms:,} terms, too many to be of use")
    return result

"""A model's results as a paper would print them: in R0, and in names for what recurs."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import sympy as sp

from ..model.limit import Point
from ..runtime.errors import FadeoutError
from . import fluctuations
from .analysis import Analysis
from .budget import time_budget
from .equilibria import RADICAL, Solution
from .linear import solve_lyapunov
from .linearisation import (
    Linearisation,
    as_written,
    at_a_point,
    denested,
    in_own_quantities,
    with_named_sums,
)
from .naming import Form, Names, compact, divisors_in
from .outbreaks import Branching, branching, major_outbreak
from .rational import simplified
from .threshold import parameter_for_r0

T = TypeVar("T")

# Beyond these many variables, or operations, a result is not worth the search or the paper.
_MOST_FOR_SPECTRUM, _MOST_FOR_LYAPUNOV, _LONGEST = 6, 2, 900
_MOST_ENTRIES = 14  # of B that are not 0
_SHORT = 40  # operations; a variance that is no longer is given without the spectrum
_WORTH_OF_R0 = 3  # operations by which a form in R0 may be the longer, and still be preferred
_TRIALS = 5  # ways of writing one result, which share its budget
NO_ENDEMIC_STATE = "the model has no equilibrium with infection"


@dataclass(frozen=True)
class Spectral:
    linear: Linearisation
    spectrum: fluctuations.Spectrum


class ShortForms:
    """Each result is None if it has no short form, and `reasons` then says why."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.system, self.model = analysis, analysis.system, analysis.model
        self.names, self.reasons = Names(self.system), dict[str, str]()
        free = (n for n in ("omega", "Omega", "frequency", "_omega") if self.names.is_free(n))
        self.omega = sp.Symbol(next(free))
        self.r0, self.swap = self._r0_and_swap()
        self.names.values[self.r0] = sp.Integer(2)

    def in_r0(self, value: sp.Expr) -> sp.Expr:
        """The value, with R0 in place of a parameter if that is about as short."""
        plain = compact(value)
        swapped = compact(value.xreplace(self.swap)) if value.has(*self.swap) else plain
        return swapped if sp.count_ops(swapped) <= sp.count_ops(plain) + _WORTH_OF_R0 else plain

    def with_radical(self, found: Solution, point: Point) -> list[sp.Expr]:
        """A solution's values at a point, with a name for what is left under any square root."""
        values = [denested(value.xreplace(point)) for value in found.point.values()]
        if found.discriminant is None:
            return [*map(self.in_r0, values)]
        content, square = self.in_r0(found.discriminant.xreplace(point)).as_content_primitive()
        outside = sp.sqrt(content).as_coeff_Mul()[0]
        for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(square)):
            if power.is_even:
                outside *= (-base if self.names.is_negative(base) else base) ** (power / 2)
        root = sp.sqrt(self.names.name(compact(content * square / outside**2), "part"))
        inside = (self.in_r0(value.xreplace({RADICAL: outside * RADICAL})) for value in values)
        return [value.xreplace({RADICAL: root}) for value in inside]

    def with_r0(self, value: sp.Expr) -> sp.Expr:
        """With R0 in place of a parameter inside logarithms and roots too, if that is no longer."""

        def swapped(part: sp.Expr) -> sp.Expr:
            if not part.has(*self.swap) or part.has(sp.Lambda):
                return part
            if part.is_rational_function() and not (part.is_Add and part is value):
                return simplified(part.xreplace(self.swap))
            if part.is_Mul:
                rational = sp.Mul(*(f for f in part.args if f.is_rational_function()))
                rest = sp.Mul(*(swapped(f) for f in part.args if not f.is_rational_function()))
                return swapped(rational) * rest
            return part.func(*map(swapped, part.args))

        def inverted(argument: sp.Expr) -> sp.Expr:
            return -sp.log(1 / argument) if sp.numer(argument) == 1 else sp.log(argument)

        return min(swapped(value).replace(sp.log, inverted), value, key=sp.count_ops)

    def in_sums(self, value: sp.Expr) -> sp.Expr:
        """The value, with a sum such as gamma + mu in place of gamma wherever that shortens it."""
        reproduction = self.names.definitions.get(self.r0, sp.S.One)
        factors = sp.Mul.make_args(reproduction**2)
        best = compact(value)
        for total in (base for factor in factors if (base := factor.as_base_exp()[0]).is_Add):
            name = self.names.name(total, "sum")
            own = (term for term in total.args if term.is_Symbol and reproduction.count(term) == 1)
            swaps = ({term: name - total + term} for term in own)
            best = min([best, *(compact(best.xreplace(swap)) for swap in swaps)], key=sp.count_ops)
        return best

    @cached_property
    def state(self) -> Solution | None:
        """The endemic point that is stable at the model's values, or else the only one."""
        with suppress(FadeoutError):
            return self.analysis.chosen(self.analysis.endemic, is_endemic=True)
        return Solution(only) if (only := self.analysis.rational_point) else None

    @cached_property
    def point(self) -> Point | None:
        """That point, if it holds no root."""
        return self.state.point if self.state and self.state.discriminant is None else None

    @property
    def hold_at_any_state(self) -> bool:
        """Whether the forms also hold at values where another of the equilibria is stable."""
        return self.point is None or self.analysis.rational_point is not None

    @cached_property
    def levels(self) -> Form | None:
        def derive() -> Iterator[Form]:
            if self.point:
                levels = (denested(self.point[v]) for v in self.system.variables)
                yield self.names.form(sp.Matrix([*map(self.in_r0, levels)]))

        return self._shortest("endemic_point", [derive])

    @cached_property
    def mean(self) -> sp.Expr:
        total = self.system.infected_sum(sp.Matrix(self.system.variables))
        whole = denested(total.xreplace(self.point or {}))
        short = self.attempt("mean", lambda: self.in_r0(whole), self.analysis.budget / _TRIALS)
        return self.system.size * (short if self.levels and short is not None else total)

    @cached_property
    def matrices(self) -> Linearisation | None:
        """B and S of the whole system."""
        whole = [each for each in self._linearisations if self._is_whole(each)]
        return min(whole, key=self._length_of_matrices, default=None)

    @cached_property
    def covariance(self) -> Form | None:
        def derive(linear: Linearisation) -> Iterator[Form]:
            if self._is_whole(linear) and len(linear.variables) <= _MOST_FOR_LYAPUNOV:
                yield self._form(compact(solve_lyapunov(linear.drift, linear.noise)), linear)

        return self._shortest("covariance", self._in_each_way(derive))

    @cached_property
    def variance(self) -> Form | None:
        """Unless it is short, it is given by the coefficients of the spectrum, which are shown."""
        direct, found = self.direct_variance, self.spectral
        if direct and self._length(direct) <= _SHORT:
            return direct

        def derive() -> Iterator[Form]:
            if found:
                yield self._form(self.system.size * found.spectrum.variance(), found.linear)

        return self._shortest("variance_infected", [derive]) or direct

    @cached_property
    def direct_variance(self) -> Form | None:
        def derive(linear: Linearisation) -> Iterator[Form]:
            if len(linear.variables) <= _MOST_FOR_LYAPUNOV:
                covariance = solve_lyapunov(linear.drift, linear.noise)
                [total] = linear.weights.T * covariance * linear.weights
                yield self._form(self.system.size * compact(total), linear)

        return self._shortest("variance_infected", self._in_each_way(derive))

    @cached_property
    def spectrum(self) -> Form | None:
        if (found := self.spectral) is None:
            return None
        return self._form(self.system.size * found.spectrum.at(self.omega), found.linear)

    @property
    def has_one_mode(self) -> bool:
        """Whether the spectrum falls from the frequency 0 at any values."""
        found = self.spectral
        return len(found.spectrum.bottom) == 2 if found else len(self.system.variables) == 1

    @cached_property
    def peak(self) -> Form | None:
        """The square of the resonant frequency, and what must be positive for there to be one."""
        if not (found := self.spectral):
            self.reasons["resonant_period"] = self.reasons["spectrum"]
        elif self.has_one_mode:
            self.reasons["resonant_period"] = "the spectrum of a single mode has no peak"
        elif len(found.spectrum.bottom) > 3:
            self.reasons["resonant_period"] = "the peak solves an equation of degree above 2"
        else:
            square, rise = found.spectrum.peak()
            return self._form(sp.Tuple(square, rise), found.linear)
        return None

    @cached_property
    def stability(self) -> Form | None:
        """What must be positive. It shares the names of the spectrum where it can."""

        def derive(linear: Linearisation) -> Iterator[Form]:
            yield self._form(sp.Tuple(*fluctuations.hurwitz_conditions(linear, self.names)), linear)

        shared = [functools.partial(derive, self.spectral.linear)] if self.spectral else []
        name = "stability_conditions"
        return self._shortest(name, shared) or self._shortest(name, self._in_each_way(derive))

    @cached_property
    def branching(self) -> Branching:
        """A healthy compartment stands for its level without infection, if that has no formula."""
        return branching(self.system, self.analysis.disease_free_point)

    @cached_property
    def outbreak(self) -> Solution | None:
        def derive() -> Solution:
            values = dict(self.model.parameters)
            if self.branching.growth.has(*self.system.variables):
                point = self.analysis.chosen_disease_free()
                values |= {v: level.xreplace(values) for v, level in point.items()}
            return major_outbreak(self.branching, values)

        return self.attempt("outbreak_probability", derive, self.analysis.budget / 2)

    def attempt(self, name: str, derive: Callable[[], T], seconds: float) -> T | None:
        try:
            with time_budget(seconds):
                return derive()
        except FadeoutError as error:
            self.reasons[name] = str(error).rstrip(".")
        except ZeroDivisionError:
            self.reasons[name] = "its equations are singular"
        return None

    def _r0_and_swap(self) -> tuple[sp.Symbol, Point]:
        symbol = sp.Symbol(next(n for n in ("R0", "R_0", "_R0") if n not in self.model.symbols))
        try:
            reproduction = self.analysis.closed_form("reproduction_number")
            if reproduction.is_Symbol and reproduction.name in ("R0", "R_0"):
                return reproduction, {}
            if not reproduction.xreplace(self.model.parameters).is_positive:
                return symbol, {}
            with time_budget(self.analysis.budget / _TRIALS):
                parameter, value = parameter_for_r0(self.model, reproduction, symbol)
        except FadeoutError:
            return symbol, {}
        self.names.definitions[symbol] = reproduction
        return symbol, {parameter: value}

    @cached_property
    def _linearisations(self) -> list[Linearisation]:
        def in_parameters() -> Iterator[Linearisation]:
            if self.point:
                plain = at_a_point(self.system, self.point, self.swap)
                yield from (plain, with_named_sums(plain, self.names, [self.r0]))

        def plainly() -> Iterator[Linearisation]:
            yield (plain := as_written(self.system))
            yield with_named_sums(plain, self.names, [])

        def in_levels(lumps: bool) -> Iterator[Linearisation]:
            merged = lumps * (len(self.system.infected) - 1)
            if len(self.system.variables) - merged <= _MOST_FOR_SPECTRUM:
                yield from in_own_quantities(self.system, self.names, lumps)

        if self.analysis.endemic == []:
            self.reasons["matrices"] = NO_ENDEMIC_STATE
            return []
        if self.state:
            levels = self.state.explicit().items()
            self.names.values |= {v: x.xreplace(self.model.parameters).evalf() for v, x in levels}
        ways: list[Callable[[], Iterator[Linearisation]]] = [in_parameters, plainly]
        ways += [functools.partial(in_levels, lumps) for lumps in (True, False)]
        found: list[Linearisation] = []
        for each in self._results("matrices", ways):
            if each not in found and self._is_regular(each.divisors):
                found.append(each)
        return found

    @cached_property
    def spectral(self) -> Spectral | None:
        found: dict[sp.Expr, Spectral] = {}

        def derive(linear: Linearisation) -> Iterator[Form]:
            spectrum = fluctuations.spectrum(linear, self.names)
            found[spectrum.at(self.omega)] = Spectral(linear, spectrum)
            yield self._form(spectrum.at(self.omega), linear)

        best = self._shortest("spectrum", self._in_each_way(derive))
        return found[best.expression] if best else None

    def _in_each_way(
        self, derive: Callable[[Linearisation], Iterator[Form]]
    ) -> list[Callable[[], Iterator[Form]]]:
        small = [
            each
            for each in self._linearisations
            if len(each.variables) <= _MOST_FOR_SPECTRUM
            and len(each.drift.values()) <= _MOST_ENTRIES
        ]
        small.sort(key=self._length_of_matrices)
        return [functools.partial(derive, linear) for linear in small[:_TRIALS]]

    def _results(self, name: str, ways: Iterable[Callable[[], Iterator[T]]]) -> Iterator[T]:
        for way in ways:
            whole: Callable[[], list[T]] = functools.partial(list, way())
            yield from self.attempt(name, whole, self.analysis.budget / _TRIALS) or []

    def _shortest(self, name: str, ways: Iterable[Callable[[], Iterator[Form]]]) -> Form | None:
        best = min(self._results(name, ways), key=self._length, default=None)
        if best is None:
            many = "it is too long with so many compartments"
            self.reasons.setdefault(name, self.reasons.get("matrices", many))
        elif (length := self._length(best)) > _LONGEST:
            self.reasons[name] = f"its shortest form has {length:,} operations, too many to print"
            return None
        return best

    def _form(self, expression: sp.Basic, linear: Linearisation) -> Form:
        expression = self.names.reusing(expression)
        own = divisors_in(*sp.flatten([expression]))  # of which stability keeps any sum from 0
        return self.names.form(expression, [*linear.divisors, *(d for d in own if d.is_Atom)])

    def _length(self, form: Form) -> int:
        """R0 is defined in any case, and a level that has a formula is better put in."""
        used = sp.Tuple(*sp.flatten([form.expression]), *form.where.values()).free_symbols
        levels = (level for v, level in (self.point or {}).items() if v in used)
        return (
            form.length - sp.count_ops(form.where.get(self.r0, 0)) + sum(map(sp.count_ops, levels))
        )

    def _length_of_matrices(self, linear: Linearisation) -> int:
        return self._length(self.names.form(linear.drift.row_join(linear.noise)))

    def _is_whole(self, linear: Linearisation) -> bool:
        return linear.variables == self.system.variables

    def _is_regular(self, divisors: Iterable[sp.Expr]) -> bool:
        """Whether a form holds at the model's own values, as far as the levels there are known."""
        point = self.state.explicit() if self.state else {}
        forms = (d.xreplace(point) for d in self.names.form(sp.S.One, divisors).divisors)
        return all(form.xreplace(self.model.parameters) != 0 for form in forms)


@functools.lru_cache(maxsize=8)
def short_forms(analysis: Analysis) -> ShortForms:
    return ShortForms(analysis)

"""What each section of a report says. A result that is left out is replaced by the reason."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp

from ...runtime.errors import FadeoutError
from ...symbolic import results
from ...symbolic.budget import NoClosedForm
from ...symbolic.equilibria import RADICAL, Solution
from ...symbolic.large_deviations import ClosedForm, hamiltonian, momenta
from ...symbolic.linearisation import aliases_of
from ...symbolic.naming import compact
from ...symbolic.one_equation import OneEquation
from ...symbolic.rare_paths import ORDER, TOLERANCE, RarePaths
from ...symbolic.rational import is_zero, simplified
from ...symbolic.selection import is_admissible
from ...symbolic.short_forms import NO_ENDEMIC_STATE
from .pages import Section, Writer
from .states import undefined_reproduction

# In operations: the most that a paper would print of one result, and of one term of a series.
_LONGEST, _LONGEST_COEFFICIENT = 400, 50


def sections(paths: RarePaths) -> dict[str, Section]:
    report = _Sections(paths)
    for write in (
        report.drift,
        report.reproduction_number,
        report.outbreak_probability,
        report.endemic_point,
        report.matrices,
        report.stability,
        report.spectrum,
        report.covariance,
        report.wkb,
        report.action_series,
    ):
        write()
    return report.page.sections


class _Sections:
    def __init__(self, paths: RarePaths) -> None:
        self.paths, self.short, self.system = paths, paths.short, paths.system
        self.analysis, self.page = paths.short.analysis, Writer(paths.short)
        self.infected = [self.system.variables[i] for i in self.system.infected]

    def drift(self) -> None:
        prose = (
            "The mean rates of change. From here on, a compartment's name stands for its count, "
            "not for a fraction."
            if self.system.is_in_counts
            else "The limit of a large population. From here on, a compartment's name stands for "
            "its fraction of the size."
        )
        page, aliases = self.page, aliases_of(self.system)
        page.begin("drift", "The deterministic system", prose)
        page.show(
            (rf"\frac{{\mathrm{{d}}{page.latex(v)}}}{{\mathrm{{d}}t}}", rate.xreplace(aliases))
            for v, rate in zip(self.system.variables, self.system.drift)
        )
        if self.system.determined:
            page.say("where")
            page.show(self.system.determined.items())

    def reproduction_number(self) -> None:
        page, analysis, r0 = self.page, self.analysis, self.short.r0
        prose = "The spectral radius of the next-generation matrix, at the disease-free state."
        page.begin("reproduction_number", "The reproduction number", prose)
        if message := undefined_reproduction(analysis):
            return page.remark(message)
        reproduction, matrix = analysis.reproduction_number, None
        with suppress(FadeoutError):
            point = results.disease_free_point(analysis)
            if healthy := [(v, level) for v, level in point.items() if v not in self.infected]:
                page.say("Without infection,")
                page.show(healthy)
            matrix = results.next_generation_matrix(analysis)
            reproduction = analysis.closed_form("reproduction_number")
        if matrix is not None and matrix.rows > 1 and _is_printable(matrix):
            page.say(f"With the cases in the order {self._listed(self.infected)}, the matrix is")
            page.show([(page.letter("K"), matrix)])
        if reproduction is None:
            self._left_out("Its formula", analysis.reasons["reproduction_number"])
        elif reproduction == r0:
            page.say("It equals the model's parameter of that name.")
        elif self._fits("Its formula", reproduction):
            if reproduction.has(*self.system.variables):
                page.say("Here a compartment stands for its level without infection.")
            if len(self.system.variables) > 1:
                page.say("The reproduction number is")
            page.show([(r0, self._tidied(reproduction, compact))])

    def outbreak_probability(self) -> None:
        page, short, name = self.page, self.short, "outbreak_probability"
        prose = (
            "The chance that one case, of the kind in the subscript, starts a major outbreak. It "
            "is 0 unless the reproduction number exceeds 1. A formula holds where it is positive."
        )
        page.begin(name, "The chance of an outbreak", prose)
        if undefined_reproduction(self.analysis):
            return self._left_out("It", "R0 is not defined")
        point: Any = {}
        with suppress(FadeoutError):
            point = self.analysis.chosen_disease_free()
        chances = short.branching.chances
        letter = next(filter(short.names.is_free, ("u", "v", "chi")), "chance")
        page.subscripted(letter, chances, self.infected)
        if (zero := short.outbreak) and _is_printable(sp.Matrix([*zero.point.values()])):
            return self._show_solution(chances, zero, point)
        growth = short.branching.growth
        if self._fits("It", growth):
            page.say("These chances are the largest solution, between 0 and 1, of")
            terms = (sp.Add.make_args(rate.xreplace(point)) for rate in growth)
            sums = (sp.Add(*(_factored_in(term, chances) for term in each)) for each in terms)
            page.relations((sp.Eq(total, 0, evaluate=False) for total in sums), {})

    def endemic_point(self) -> None:
        page, short, analysis = self.page, self.short, self.analysis
        prose = "A star marks a level at the equilibrium with infection."
        page.begin("endemic_point", "The endemic point", prose, is_endemic=True)
        variables, candidates = self.system.variables, analysis.endemic
        if candidates == []:
            return self._left_out("It", NO_ENDEMIC_STATE)
        is_pair = candidates and len(candidates) == 2 and candidates[0].discriminant is not None
        if short.levels:
            page.show(zip(variables, short.levels.expression))
        elif (is_pair or not candidates) and (single := analysis.one_equation):
            return self._one_equation(single)
        elif short.state:
            self._show_solution(variables, short.state, {})
        elif candidates:
            page.say("At the model's values, no one of these equilibria is the only stable one.")
            for candidate in candidates:
                self._show_solution(variables, candidate, {})
            return None
        else:
            return self._left_out("Its formula", analysis.reasons["endemic_point"])
        if candidates and len(candidates) > 1:
            page.say(
                f"Of {len(candidates)} equilibria with infection, this is the one that is positive "
                "and stable at the model's values. What follows is for it."
            )
        return None

    def matrices(self) -> None:
        page, linear = self.page, self.short.matrices
        order, B, S = self._listed(self.system.variables), page.letter("B"), page.letter("S")
        prose = f"The Jacobian ${B}$ and the noise matrix ${S}$, in the order {order}."
        page.begin("matrices", "Drift and noise", prose, is_endemic=True)
        if self.analysis.endemic == []:
            return self._left_out("Each", NO_ENDEMIC_STATE)
        drift, noise = (
            (linear.drift, linear.noise) if linear else (self.system.jacobian, self.system.noise)
        )
        for letter, matrix in ((B, drift), (S, noise)):
            if self._fits("A matrix", matrix, 3):
                page.show([(letter, matrix)])
        return None

    def stability(self) -> None:
        prose = (
            "The Routh-Hurwitz conditions: the endemic point is stable if and only if these hold."
        )
        self.page.begin("stability_conditions", "Stability", prose, is_endemic=True)
        if form := self._found("The criterion", "stability_conditions", self.short.stability):
            self.page.relations((sp.Gt(side, 0, evaluate=False) for side in form.expression), {})

    def spectrum(self) -> None:
        page, short = self.page, self.short
        prose = (
            "The power spectrum of the number infected, by the angular frequency. Its integral "
            r"from 0 to infinity is $\pi$ times the variance."
        )
        page.begin("spectrum", "The spectrum", prose, is_endemic=True)
        if not (form := self._found("Its formula", "spectrum", short.spectrum)):
            return
        if found := short.spectral:
            for coefficient in (found.spectrum.scale, *found.spectrum.top):
                page.latex(coefficient)  # which numbers them in this order
        page.show([(rf"\mathcal{{P}}({page.latex(short.omega)})", form.expression)])
        if short.has_one_mode:
            page.say("It is highest at the frequency 0, so there is no resonant period.")
        elif peak := self._found(
            "The formula of the resonant period", "resonant_period", short.peak
        ):
            square, rise = peak.expression
            page.say(rf"It peaks at the resonant period $2 \pi/{page.latex(short.omega)}$, with")
            page.show([(short.omega**2, square)])
            page.say("provided that")
            page.relations([sp.Gt(rise, 0, evaluate=False)], {})

    def covariance(self) -> None:
        page, short = self.page, self.short
        B, S = page.letter("B"), page.letter("S")
        scale = "in counts" if self.system.is_in_counts else "per unit size"
        prose = (
            "The moments of the number infected, in the normal approximation. The covariance "
            rf"$\Sigma$, {scale}, solves ${B} \Sigma + \Sigma {B}^{{\top}} + {S} = 0$."
        )
        page.begin("covariance", "The covariance", prose, is_endemic=True)
        if self.analysis.endemic == []:
            return self._left_out("Each", NO_ENDEMIC_STATE)
        page.show([(r"\mathrm{mean}", short.mean)])
        if form := self._found("The formula of the variance", "variance_infected", short.variance):
            page.show([(r"\mathrm{variance}", form.expression)])
        if len(self.system.variables) == 1:
            return None
        form = self._found("The formula of the whole matrix", "covariance", short.covariance)
        if form and self._fits("The whole matrix", form.expression, 1 / 5):
            page.show([(r"\Sigma", form.expression)])
        return None

    def wkb(self) -> None:
        page, paths = self.page, self.paths
        A, C = page.letter("A"), page.letter("C")
        prose = (
            f"The likeliest path to extinction keeps the Hamiltonian at 0. The action ${A}$ along "
            rf"it and the prefactor ${C}$ give the mean time $\tau$."
        )
        page.begin("wkb", "The time in a large population", prose)
        if letter := next(filter(self.short.names.is_free, ("p", "theta", "pi")), None):
            page.subscripted(letter, momenta(self.system), self.system.variables)
        with suppress(NoClosedForm):  # the action says why
            if _is_printable(energy := hamiltonian(self.system), 3):
                page.show([(page.letter("H"), energy.xreplace(aliases_of(self.system)))])
        if not (action := self._found("The formula of the action", "action", paths.action)):
            return
        page.at_endemic_point()
        action = results.applicable(action)
        prefactor = paths.prefactor and results.applicable(paths.prefactor)
        page.say("If" if action.conditions else "Then")
        if action.conditions:
            page.relations(map(self._relation, action.conditions), action.where)
            page.say("then")
        self._show_path(A, action)
        if self._found("The formula of the prefactor", "prefactor", prefactor) and prefactor:
            self._show_path(C, prefactor)
            size = self.system.size
            scale = "" if size == 1 else page.latex(size)
            time = rf"\tau \sim {C} e^{{{scale} {A}}}"
            if size != 1 and prefactor.power:
                time += rf" \, {{{scale}}}^{{{prefactor.power}}}"
            page.say(f"and ${time}$.")
        if action.objection:
            page.remark(action.objection)

    def action_series(self) -> None:
        page, paths = self.page, self.paths
        series, numbers = paths.series, paths.series_in_numbers
        epsilon = [*found.where][-1] if (found := series or numbers) else None
        prose = "The action as a series, which approximates it near the threshold."
        page.begin("action_series", "The action near the threshold", prose, variable=epsilon)
        if found is None or epsilon is None:
            return self._left_out("It", self.short.reasons["series_in_numbers"])
        page.set_apart(epsilon, ("epsilon", "delta", "eta", "zeta"))
        r0, is_symbolic = page.latex(self.short.r0), False
        opening = f"With ${page.latex(epsilon)} = {r0} - 1$"
        if found.parameter != self.short.r0:
            opening += f", varied by ${page.latex(found.parameter)}$"
        if series and (terms := self._short_terms(series, epsilon)):
            is_symbolic = sp.Tuple(*terms).free_symbols != {epsilon}
            page.say(f"{opening}, the terms up to ${page.latex(epsilon ** (len(terms) + 1))}$ are")
            page.show(
                [(page.letter("A"), sp.Add(*terms))],
                {k: v for k, v in series.where.items() if k != epsilon},
            )
            opening = "" if is_symbolic else opening
        else:
            self._left_out(
                "The general form", self.short.reasons.get("action_series", "it is long")
            )
            terms = []
        if numbers and (is_symbolic or len(terms) < ORDER - 1):
            page.say(
                f"{opening}, and at the model's other values,"
                if opening
                else "At the model's values,"
            )
            page.show([(page.letter("A"), numbers.expression.evalf())])
        if found.objection:
            page.remark(found.objection)
        elif paths.series_range:
            page.remark(range_note(paths.series_range))
        return None

    def _one_equation(self, single: OneEquation) -> None:
        page, short, names = self.page, self.short, self.short.names
        unknown = names.name(single.meaning, "force")
        rename = {single.unknown: unknown}
        levels = [(v, level.xreplace(rename)) for v, level in single.point.items() if v != unknown]
        if not self._fits("Its formula", sp.Matrix([single.balance, *(x for _, x in levels)])):
            return
        if levels:
            page.show((v, self._tidied(level, compact)) for v, level in levels)
        opening = f"Here ${page.latex(unknown)}$" if levels else "The level"
        if len(single.coefficients) != 3:
            page.say(f"{opening} is a positive root of")
            page.relations([sp.Eq(single.balance.xreplace(rename), 0, evaluate=False)], {})
            page.say("The endemic point is that of the root at which it is stable.")
            return
        c, b, a = (names.name(self._in_r0(c), "equation") for c in single.coefficients)
        page.say(f"{opening} solves")
        page.variable = unknown
        page.relations([sp.Eq(a * unknown**2 + b * unknown + c, 0, evaluate=False)], {})
        values = self.system.model.parameters
        roots = single.roots(values, [c, b, a])
        radical = {RADICAL: sp.sqrt(b**2 - 4 * a * c)}
        states = single.solutions(values)
        if short.state not in states:
            page.say("At the model's values, neither root gives the one stable state. They are")
            page.show((page.latex(unknown), root.xreplace(radical)) for root in roots)
            return
        index = states.index(short.state)
        page.say("The endemic root is")
        page.show([(page.latex(unknown), roots[index].xreplace(radical))])
        if is_admissible(self.system, states[1 - index].explicit(), True, if_stable=False):
            page.say("At the model's values, the other root is an unstable equilibrium.")
        else:
            page.say("At the model's values, the other root is no state of the model.")

    def _show_solution(self, symbols: Sequence[sp.Symbol], found: Solution, point: Any) -> None:
        plain = [value.xreplace(point) for value in found.explicit().values()]
        levels = self._tidied(plain, lambda _: self.short.with_radical(found, point))
        if self._fits("Its formula", sp.Matrix(levels)):
            self.page.show(zip(symbols, levels))

    def _show_path(self, letter: str, form: ClosedForm) -> None:
        if self._fits("A formula", form.expression):
            self.page.show([(letter, self.short.with_r0(form.expression))], form.where)

    def _relation(self, relation: sp.Rel) -> sp.Rel:
        gap = (relation.lhs - relation.rhs).xreplace(self.short.swap)
        is_threshold = isinstance(relation, sp.Gt) and is_zero(gap - self.short.r0 + 1)
        return self.short.r0 > 1 if is_threshold else relation

    def _short_terms(self, series: ClosedForm, epsilon: sp.Symbol) -> list[sp.Expr]:
        """Its terms, as far as they are short."""
        terms = []
        for power in range(2, ORDER + 1):
            coefficient = self._tidied(series.expression.coeff(epsilon, power), self.short.in_sums)
            if sp.count_ops(coefficient) > _LONGEST_COEFFICIENT:
                break
            terms.append(coefficient * epsilon**power)
        return terms

    def _in_r0(self, value: sp.Expr) -> sp.Expr:
        return self._tidied(value, self.short.in_r0)

    def _tidied(self, value: Any, tidy: Callable[[Any], Any]) -> Any:
        found = self.short.attempt("tidying", lambda: tidy(value), self.analysis.budget / 5)
        return value if found is None else found

    def _listed(self, symbols: Sequence[sp.Symbol]) -> str:
        return ", ".join(f"${Writer(self.short).latex(symbol)}$" for symbol in symbols)

    def _found(self, subject: str, name: str, form: Any) -> Any:
        if form is None:
            self._left_out(subject, self.short.reasons[name])
        return form

    def _fits(self, subject: str, value: Any, times: float = 1) -> bool:
        if not (fits := _is_printable(value, times)):
            self._left_out(subject, "it is too long to print")
        return fits

    def _left_out(self, subject: str, reason: str) -> None:
        self.page.remark(f"{subject} is left out, since {reason}.")


def range_note(limit: float) -> str:
    digits = 2 - min(0, int(f"{limit - 1:e}".partition("e")[2]) + 1)
    return (
        f"At the model's values, the series of the action up to the power {ORDER} is within about "
        f"{TOLERANCE:.0%} for R0 up to {limit:.{digits}f}, to judge by its next two terms."
    )


def _factored_in(term: sp.Expr, symbols: Sequence[sp.Symbol]) -> sp.Expr:
    constant, rest = term.as_independent(*symbols, as_Add=False)
    is_burst = any(power.exp > 2 for power in rest.atoms(sp.Pow))  # whose factors would be long
    return constant * (rest if is_burst else simplified(rest))


def _is_printable(value: Any, times: float = 1) -> bool:
    return sp.count_ops(value) <= _LONGEST * times

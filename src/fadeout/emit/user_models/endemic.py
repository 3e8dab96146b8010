"""The functions of the endemic state and of the small fluctuations about it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ...symbolic import nodes
from ...symbolic.analysis import Analysis
from ...symbolic.diffusion import extinction_time, last_case_rates, truncated_normal
from ...symbolic.naming import Form, divisors_in
from ...symbolic.rational import Abbreviations, is_zero, simplified
from ...symbolic.short_forms import NO_ENDEMIC_STATE, ShortForms
from ..common_functions import DIFFUSION, NORMAL_VALIDITY, TIME, moment_formulas
from ..records import Case, Caution, Formula, Parameter, Rule, Statement, nested
from .samples import points_among, points_inside
from .states import State, refusal

NORMAL_WARNING = (
    "tau_normal is a rough guide, and can be wrong by orders of magnitude. fadeout tau gives "
    "the time itself."
)
_NEVER_ENDS = "or the last case never ends, and the infection cannot die out"
_NO_PEAK = "or the spectrum is highest at the frequency 0"
_MOST_FOR_PEAK = 10  # variables; the search for the peak grows as their fourth power
_SIGMA, _MEAN, _DEVIATION = sp.symbols("_Sigma _mu_I _sigma_I")


class EndemicFunctions:
    """A short form is used where there is one, and a solver wherever that divides by zero."""

    def __init__(
        self,
        analysis: Analysis,
        short: ShortForms | None,
        state: State,
        parameters: Sequence[Parameter],
    ) -> None:
        self.analysis, self.short, self.parameters = analysis, short, parameters
        system, self.reason = analysis.system, analysis.reasons.get("endemic_point", "")
        self.matrices = nested(analysis.drift_matrix), nested(analysis.noise_matrix)
        definitions = {_SIGMA: nodes.lyapunov(*self.matrices), _MEAN: analysis.mean_infected}
        entries = sp.Matrix(*analysis.drift_matrix.shape, lambda i, j: nodes.entry(_SIGMA, i, j))
        self.covariance, self.variance = _SIGMA, system.size * system.infected_sum(entries)
        self.solved_variance, self.short_variance = self.variance, self._usable("variance")
        self.covariance_reason = self.reason
        if short and analysis.endemic and analysis.usable_covariance is not None:
            named = Abbreviations([*analysis.model.symbols, *short.names.letters.values()])
            self.covariance = named(nested(analysis.usable_covariance))
            if self.short_variance is None:
                self.variance = named(analysis.variance_infected)
            definitions |= named.definitions
        elif analysis.endemic:
            self.covariance_reason = analysis.reasons.get("covariance", "")
        self.variance_reason = self.reason if self.short_variance else self.covariance_reason
        self.state = replace(state, definitions={**state.definitions, **definitions})

    def moments(self) -> Iterator[Formula]:
        variables, state = self.analysis.system.variables, self.state
        (drift, noise), covariance = self.matrices, self.covariance
        if not self.analysis.rational_point:
            drift, covariance = nodes.with_zeros(drift), nodes.with_zeros(covariance)
        results = {
            "endemic_point": sp.Tuple(*variables),
            "drift_matrix": drift,
            "noise_matrix": noise,
            "covariance": covariance,
            "mean_infected": self.analysis.mean_infected,
            "variance_infected": self.variance,
        }
        order = ", ".join(variable.name for variable in variables)
        reasons = {"covariance": self.covariance_reason, "variance_infected": self.variance_reason}
        for formula in moment_formulas(
            results, order, self.parameters, state.definitions, state.statements, {}
        ):
            if formula.name == "variance_infected" and self.short_variance:
                formula = self._with_short_form(formula, self.short_variance)
            points = points_among(state.points, formula.recipe)
            yield replace(
                formula, points=points, why_numerical=reasons.get(formula.name, self.reason)
            )

    def tau_normal(self) -> Formula:
        analysis, system = self.analysis, self.analysis.system
        # The lone case is taken to be of each kind in proportion to the endemic cases.
        rates = last_case_rates(system)
        ending = sp.Add(*(kind * rate for kind, rate in rates.items())) / sp.Add(*rates)
        ending = next(iter(rates.values())) if len(set(rates.values())) == 1 else ending
        time, points = refusal("tau_normal does not apply: a lone case has no rate of ending."), []
        if ending != 0:
            needs: list[Statement] = [Rule(ending > 0, _NEVER_ENDS)] if ending.free_symbols else []
            activity = sp.Add(*(system.noise[i, i] for i in system.infected))
            if any(is_zero(activity.xreplace(state.point)) for state in analysis.endemic or []):
                needs.append(Rule(simplified(activity) > 0, "or the endemic state is never left"))
            needs.append(Caution(_MEAN > 0, NORMAL_WARNING))
            result = extinction_time(ending, truncated_normal(1, _MEAN, _DEVIATION))
            definitions = {_DEVIATION: sp.sqrt(self.variance)}
            if form := self.short_variance:
                needs += _unless_singular(form, result.xreplace(definitions))
                definitions = {**form.where, _DEVIATION: sp.sqrt(form.expression)}
            time = self.state.recipe(result, definitions, needs)
            points = points_inside(analysis.model, time) if self.state.points else []
        return Formula(
            "tau_normal",
            "The mean time to extinction from quasi-stationarity, by a truncated normal law.",
            TIME,
            NORMAL_VALIDITY + " Each call gives that warning.",
            self.parameters,
            time,
            points=points,
            why_numerical=self.variance_reason,
        )

    def spectra(self) -> Iterator[Formula]:
        """The spectrum, and its resonant period if it has one where the functions are tested."""
        system, short = self.analysis.system, self.short
        if short is None:
            return
        if self.analysis.endemic == []:
            short.reasons |= dict.fromkeys(["spectrum", "resonant_period"], NO_ENDEMIC_STATE)
            return
        weights = sp.Tuple(*(int(v in system.model.infected) for v in system.variables))
        frequency = Parameter(short.omega, "the angular frequency, 2 pi over a period", default=0)
        power = system.size * nodes.power_spectrum(*self.matrices, weights, short.omega)
        points = [p | {short.omega.name: f"{n + 1}/3"} for n, p in enumerate(self.state.points)]
        summary = (
            "The power spectrum of the number infected. Its integral over the frequencies from 0 "
            "up is pi times the variance."
        )
        parameters, recipe = [*self.parameters, frequency], self.state.recipe(power)
        units = "individuals squared, times time"
        formula = Formula("spectrum", summary, units, DIFFUSION, parameters, recipe, points=points)
        yield self._closed_or_solved(formula, self._usable("spectrum"))

        name, peak = "resonant_period", self._usable("peak")
        recipe = self.state.recipe(2 * sp.pi / nodes.spectral_peak(*self.matrices, weights))
        if len(system.variables) > _MOST_FOR_PEAK:
            short.reasons[name] = f"it is sought only for up to {_MOST_FOR_PEAK} compartments"
        elif not self.state.points:
            short.reasons[name] = "no stable endemic state was found near the model's values"
        elif short.has_one_mode or not points_among(self.state.points[:1], recipe):
            short.reasons[name] = "the spectrum is highest at the frequency 0"
        else:
            summary = "The period at which the spectrum of the number infected peaks."
            points = points_among(self.state.points, recipe)
            formula = Formula(
                name, summary, TIME, DIFFUSION, self.parameters, recipe, points=points
            )
            rules = [Rule(peak.expression[1] > 0, _NO_PEAK)] if peak else []
            period = peak and replace(peak, expression=2 * sp.pi / sp.sqrt(peak.expression[0]))
            yield self._closed_or_solved(formula, period, rules)

    def _usable(self, name: str) -> Form | None:
        return getattr(self.short, name) if self.short and self.short.hold_at_any_state else None

    def _closed_or_solved(
        self, formula: Formula, form: Form | None, rules: Sequence[Rule] = ()
    ) -> Formula:
        if form:
            formula = self._with_short_form(formula, form, rules)
            points = points_among(formula.points, formula.recipe)
            return replace(formula, points=points, why_numerical=self.reason)
        reasons = self.short.reasons if self.short else {}
        reason = reasons.get(formula.name, "its formula depends on which equilibrium is stable")
        return replace(formula, why_numerical=self.reason or reason)

    def _with_short_form(self, formula: Formula, form: Form, rules: Sequence[Rule] = ()) -> Formula:
        """The formula's own recipe, which is a solver, becomes the yardstick of the short form."""
        statements: list[Statement] = [*_unless_singular(form, formula.recipe.result), *rules]
        recipe = self.state.recipe(form.expression, form.where, statements)
        return replace(formula, recipe=recipe, yardstick=formula.recipe)


def _unless_singular(form: Form, solved: sp.Basic) -> list[Case]:
    """A divisor that holds a division is tested only once that division is known to be safe."""
    groups = ([d for d in form.divisors if bool(divisors_in(d)) == x] for x in (False, True))
    provisos = ([sp.Ne(divisor, 0, evaluate=False) for divisor in group] for group in groups)
    return [Case(nodes.any_fails(*group), solved) for group in provisos if group]

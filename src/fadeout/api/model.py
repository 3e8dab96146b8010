"""`Model`: a table of transitions that can be loaded by name, and gives its own expressions."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import sympy as sp

from ..extras import import_extra
from ..files import write_outputs
from ..model import Table
from ..model.builtin import BUILT_IN
from ..model.file import read_model_file
from ..model.sbml import ANTIMONY_ENDING, SBML_ENDINGS, advice_on_infected
from ..model.shipped import data_files_of, examples
from ..model.toml_writer import toml_text
from ..numeric.progress import doing
from ..runtime.errors import ArgumentError, DomainError, ModelError, ValidityWarning, suggestion
from .warning import announce

if TYPE_CHECKING:  # the numerical methods need none of it, so it is loaded by the first formula
    from ..symbolic.analysis import Analysis

Source: TypeAlias = "Model | str | os.PathLike[str] | WithInfected"


@dataclass(frozen=True)
class WithInfected:
    """A command's MODEL with its --infected, kept apart from any parameter of that name."""

    source: str
    infected: str


class Model(Table):
    """A Markov population model. The arguments are the keys of a model file.

    The methods named like a derived module's functions give SymPy expressions in the
    parameters, for the endemic point that is positive and stable at this model's values.
    They are in fractions of the size. If there is no size, or the rates do not scale with it
    (as with mass action), they are in counts.

    With more than 30 free compartments, `reproduction_number` and `endemic_point` give numbers at
    the model's values instead, with a warning.

    Examples:
        >>> sis = Model(
        ...     size="N", infected=["I"], totals=["S + I = N"], parameters={"N": 200, "R0": 2},
        ...     transitions={"infection": "S -> I : R0*S*I/N", "recovery": "I -> S : I"},
        ... )
        >>> sis.variance_infected()
        N/R0
    """

    stem = "model"  # names the files that `derive` writes
    built_in: str | None = None
    formula_arguments: Mapping[str, Any] = {}
    _given: Mapping[str, Any] = {}
    _written_for: Sequence[str] = ()  # parameters by which a built-in model chose its transitions
    _reading_notes: Sequence[str] = ()
    _variables: Callable[..., dict[str, Any]] | None = None  # SBML's, beside the compartments
    _example: Path | None = None  # the shipped file, as long as this model is just what it says

    @classmethod
    def load(cls, source: Source, /, **values: Any) -> Model:
        """A model from a TOML, SBML or Antimony file, or by its name, with any other values.

        The names are those of the built-in models and the examples, which `fadeout list` shows.
        `infected=["E", "I"]` names the infected compartments, which SBML does not. If it is a
        number, it is the value of a parameter of that name. An SBML model in fractions needs
        `population`, the number of individuals in an amount of 1.
        """
        if values.get("infected") is None:
            values.pop("infected", None)
        infected = _names(values.pop("infected")) if _are_names(values.get("infected")) else None
        if isinstance(source, WithInfected):
            infected, source = _names(source.infected), source.source
        if isinstance(source, Model):
            model = source._with_infected(infected)
            return model.with_values(**values)._noting_assumptions() if values else model
        if isinstance(source, str) and source in BUILT_IN:
            return cls._built_in(source, values)._with_infected(infected)
        if not isinstance(source, (str, os.PathLike)):
            raise ArgumentError(
                f"A model is a file, a name or a Model, not {type(source).__name__}."
            )
        example = _example_named(source)
        path = example or Path(source)
        try:
            keys, notes, variables = _read(path, infected, values)
        except OSError as error:
            raise ModelError(
                f"{path}: {error.strerror}.{suggestion(str(source), [*BUILT_IN, *examples()])} "
                f"Give a model file, one of {', '.join(BUILT_IN)}, or an example that "
                "`fadeout list` shows."
            ) from None
        with doing("checking the model"):
            model = cls(**{"name": path.stem, **keys})
        model.stem, model._reading_notes, model._variables = path.stem, notes, variables
        if example and example.suffix == ".toml" and infected is None and not values:
            model._example = example
            return model
        return model.with_values(**values)._noting_assumptions()

    def to_toml(self, path: str | os.PathLike[str] | None = None, *, force: bool = False) -> str:
        """The text of a model file that loads to this model. With `path`, it is also written.

        An example with its own values is copied with its comments, and any CSV file that it reads
        is written beside it. A file that fadeout did not write, or that has been edited, is
        replaced only by `force`.
        """
        if self.shapes:
            raise ModelError(
                "A model file cannot hold this model's periods, which are not exponential. Convert "
                "it with period=exponential, and give any whole gamma shape under [stages]."
            )
        data = data_files_of(self._example) if self._example else []
        if self._example and (path is not None or not data):
            text = self._example.read_text("utf-8")
        else:  # with nowhere to put a CSV file, its numbers go into the text
            text = toml_text(self.description(), self._remarks())
        if path is not None:
            if Path(path).suffix.lower() != ".toml":
                raise ArgumentError(f"{path} must end in .toml, since it will be a model file.")
            beside = {Path(path).with_name(file.name): file.read_text("utf-8") for file in data}
            write_outputs({Path(path): text, **beside}, force)
        return text

    @property
    def notes(self) -> list[str]:
        """What to tell the user about the way that the model was read."""
        return [*self._reading_notes, *super().notes]

    def require_infection(self, what: str) -> None:
        """A user who opens an SBML file may not know its species, so the error lists them."""
        if not self.infected:
            raise ModelError(
                f"The model has no infected compartment, which {what} needs. "
                f"{advice_on_infected(self)} (in Python or a model file, infected = [...])."
            )

    def with_values(self, /, **values: Any) -> Model:
        """The same model with other values for some parameters."""
        if self.built_in and values:
            return Model.load(self.built_in, **{**self._given, **values})
        model = super().with_values(**values)
        if values:
            model._example = None
        return model

    def drift(self) -> dict[sp.Symbol, sp.Expr]:
        """The deterministic system: the rate of change of each free fraction, or count."""
        system = self._analysis().system
        return dict(zip(system.variables, system.drift))

    def in_terms_of_R0(self, parameter: str | None = None) -> Model:
        """The same model, with R0 as a parameter in place of `parameter`.

        By default that is one to which R0 is proportional. An irrational R0 gets 40 digits.
        """
        from ..symbolic.threshold import description_in_r0

        replaced = None if parameter is None else self.parameter(parameter)
        analysis = self._analysis()
        keys = description_in_r0(
            analysis.model, analysis.closed_form("reproduction_number"), replaced
        )
        if keys is None:
            return self
        model = type(self)(**keys)
        model.stem, model._reading_notes = self.stem, self._reading_notes
        return model

    def disease_free_point(self) -> dict[sp.Symbol, sp.Expr]:
        """Each free compartment's level before the infection arrives."""
        return self._formula("disease_free_point")

    def next_generation_matrix(self) -> sp.Matrix:
        """F V^-1: the new cases of each kind (rows) that one case of each kind (columns) makes.

        The kinds are the infected compartments, in the order of `drift`.
        """
        return self._formula("next_generation_matrix")

    def reproduction_number(self) -> sp.Expr:
        """R0, the spectral radius of the next-generation matrix."""
        if self._is_beyond_formulas:
            from . import large_models  # SciPy is slow to import

            found = large_models.reproduction_number(self)
            announce([large_models.NOT_A_FORMULA])
            return found
        return self._formula("reproduction_number")

    def outbreak_probability(self) -> dict[sp.Symbol, sp.Expr]:
        """By infected compartment, the chance that one such case starts a major outbreak.

        The case arrives in the disease-free state. If R0 is at most 1, every chance is 0.
        """
        return self._formula("outbreak_probability")

    def endemic_point(self) -> dict[sp.Symbol, sp.Expr]:
        """Each free compartment's endemic level, as a fraction of the size or as a count."""
        if self._is_beyond_formulas:
            from . import large_models

            found = large_models.endemic_point(self)
            announce([large_models.NOT_A_FORMULA])
            return found
        return dict(zip(self.reduction.free, self._formula("endemic_point")))

    def stability_conditions(self) -> list[sp.Rel]:
        """The Routh-Hurwitz inequalities, which all hold just where the endemic point is stable.

        It need not be stable at this model's values. If it has no closed form, a compartment's
        symbol stands for its level.
        """
        return self._formula("stability_conditions")

    def drift_matrix(self) -> sp.Matrix:
        """B, the Jacobian of the drift at the endemic point."""
        return self._formula("drift_matrix")

    def noise_matrix(self) -> sp.Matrix:
        """S, the local covariance matrix at the endemic point, per unit size or in counts."""
        return self._formula("noise_matrix")

    def covariance(self) -> sp.Matrix:
        """Sigma, per unit size or in counts, from B Sigma + Sigma B^T = -S."""
        return self._formula("covariance")

    def mean_infected(self) -> sp.Expr:
        """The mean number infected while endemic."""
        return self._formula("mean_infected")

    def variance_infected(self) -> sp.Expr:
        """The variance of the number infected while endemic."""
        return self._formula("variance_infected")

    def spectrum(self) -> sp.Expr:
        """The power spectrum of the number infected, in the angular frequency `omega`.

        Its integral from 0 to infinity is pi times the variance. If the model has an omega of its
        own, the frequency is `Omega`, or failing that `frequency`.
        """
        return self._formula("spectrum")

    def resonant_period(self) -> sp.Expr:
        """2 pi over the frequency at which the spectrum peaks."""
        return self._formula("resonant_period")

    def hamiltonian(self) -> sp.Expr:
        """H(x, p), in the free compartments and their momenta, such as `p_I` for `I`."""
        from ..symbolic.large_deviations import hamiltonian

        return hamiltonian(self._analysis().system)

    def action(self) -> sp.Expr:
        """A in tau ~ C exp(N A)/sqrt(N), where N is the size."""
        return self._formula("action")

    def prefactor(self) -> sp.Expr:
        """C in tau ~ C exp(N A)/sqrt(N). Over an Allee threshold, tau ~ C exp(N A)."""
        return self._formula("prefactor")

    def action_series(self, order: int = 4) -> sp.Expr:
        """A as a polynomial in R0 - 1, up to that power, which approximates it near R0 = 1."""
        return self._formula("action_series", order)

    @classmethod
    def _built_in(cls, name: str, values: Mapping[str, Any]) -> Model:
        built = BUILT_IN[name].build(dict(values))
        for complaint in built.table.broken_assumptions():
            raise DomainError(complaint)
        model = cls(**built.table.description())
        model.stem = model.built_in = name
        model.formula_arguments, model.shapes = built.arguments, built.shapes
        model._given, model._written_for = values, BUILT_IN[name].written_for
        return model

    def _with_infected(self, infected: list[str] | None) -> Model:
        """With other infected compartments, a built-in model is no longer that of its formulas."""
        if infected is None or set(infected) == {c.name for c in self.infected}:
            return self
        keys = self.description()
        keys["infected"] = infected
        model = type(self)(**keys)
        model.stem, model.shapes, model._reading_notes = self.stem, self.shapes, self._reading_notes
        model._variables = self._variables
        model._written_for = self._written_for
        return model

    def _remarks(self) -> list[str]:
        """What the reader of a converted file should know."""
        remarks = list(self._reading_notes)
        remarks += [
            f"The transitions are written out for this {name}. Convert again to change it."
            for name in self._written_for
        ]
        if not self.infected:
            remarks.append(
                f"Only simulate runs without infected compartments. {advice_on_infected(self)}, "
                "or add infected = [...] above [parameters]."
            )
        return remarks

    def _noting_assumptions(self) -> Model:
        """Formulas need a file's assumptions. The process itself is solved rightly without them."""
        for complaint in self.broken_assumptions():
            warnings.warn(complaint, ValidityWarning, stacklevel=3)
        return self

    @property
    def _is_beyond_formulas(self) -> bool:
        from ..symbolic.analysis import MOST_VARIABLES

        return len(self.reduction.free) > MOST_VARIABLES and not self.shapes

    def _analysis(self) -> Analysis:
        from ..symbolic.analysis import analyse

        return analyse(self._for_formulas())

    def _formula(self, name: str, *arguments: Any) -> Any:
        from ..symbolic.results import result

        found, cautions = result(self._analysis(), name, *arguments)
        for caution in cautions:
            warnings.warn(caution, ValidityWarning, stacklevel=3)
        return found

    def _for_formulas(self) -> Table:
        """The table, with a number in place of any parameter that it was written out for."""
        if not self._written_for:
            return self
        from ..symbolic.fixed import with_fixed_parameters

        return Table(**with_fixed_parameters(self.description(), self._written_for))


def _example_named(source: str | os.PathLike[str]) -> Path | None:
    """The shipped file of that name. A user's file comes first, but a folder is no model."""
    if not isinstance(source, str) or (example := examples().get(source)) is None:
        return None
    if os.path.exists(source) and not os.path.isdir(source):
        return None
    own = Path(f"{source}.toml")
    if own.is_file() and not _is_copy(own, example):
        warnings.warn(
            f"{source} is the example that comes with fadeout. For your own file, give {own}.",
            ValidityWarning,
            stacklevel=3,
        )
    return example


def _is_copy(path: Path, example: Path) -> bool:
    try:
        return read_model_file(path) == read_model_file(example)
    except (OSError, ModelError):
        return False


@doing("reading the model")
def _read(
    path: Path, infected: list[str] | None, values: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str], Any]:
    """The keys of a model file, notes on them and any other variables, by the file's ending."""
    ending = path.suffix.lower()
    if ending not in (*SBML_ENDINGS, ANTIMONY_ENDING):
        named = {} if infected is None else {"infected": infected}
        return read_model_file(path) | named, [], None
    from ..model.sbml.reader import read_sbml, translate

    antimony = import_extra("antimony", "sbml") if ending == ANTIMONY_ENDING else None
    contents = read_sbml(path, import_extra("libsbml", "sbml"), antimony)
    return translate(contents, infected or [], values)


def _are_names(value: Any) -> bool:
    """Whether `infected=` gives compartments. No number starts with a letter, as a name does."""
    entries = [value] if isinstance(value, str) else value
    return isinstance(entries, (list, tuple, set, frozenset)) and all(
        isinstance(entry, str) and re.match(r"\s*[^\W\d]", entry) for entry in entries
    )


def _names(given: str | Collection[str]) -> list[str]:
    if isinstance(given, str):  # a comma inside I[a, p] does not end it
        return [word.strip() for word in re.split(r",(?![^\[]*\])", given) if word.strip()]
    return sorted(given) if isinstance(given, (set, frozenset)) else list(given)

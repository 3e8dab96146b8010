"""What an SBML model says, as plain records; and the refusal of what is not a jump process."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ...runtime.errors import ModelError
from ..events import LARGEST_COEFFICIENT
from .formula import ONE, ZERO, Formula, inverse, name, product
from .mathml import Translator, decimal

MOST_REACTIONS = 1000
MOST_SPECIES = 200  # that reactions change
MOST_ELEMENTS = 5000  # species, parameters, rules and the like, together


@dataclass(frozen=True)
class Reaction:
    label: str
    before: Counter[str]
    after: Counter[str]
    rate: Formula

    def change(self, species: str) -> int:
        return self.after[species] - self.before[species]


@dataclass(frozen=True)
class Event:
    label: str
    trigger: Formula
    can_fire_at_start: bool
    has_delay: bool
    assignments: dict[str, Formula]


@dataclass
class Contents:
    """Everything is under its SBML identifier. Those that we add have a colon."""

    title: str
    titles: dict[str, str] = field(default_factory=dict)  # the names that an editor displays
    volumes: dict[str, Formula] = field(default_factory=dict)  # a species' amount per its symbol
    counted: list[str] = field(default_factory=list)  # the species that reactions change
    initial: dict[str, Formula | None] = field(default_factory=dict)
    rules: dict[str, Formula] = field(default_factory=dict)
    ruled: list[str] = field(default_factory=list)  # `rules` has the reactions' rates as well
    containers: list[str] = field(default_factory=list)  # what SBML calls compartments
    stoichiometries: list[str] = field(default_factory=list)  # those that formulas may name
    reactions: list[Reaction] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)


def read_contents(libsbml: Any, model: Any) -> Contents:
    _check_whole(model)
    translate = Translator(libsbml, model)
    found = Contents(model.getName() or model.getId())
    for parameter in model.getListOfParameters():
        _declare(
            found, parameter, decimal(parameter.getValue()) if parameter.isSetValue() else None
        )
    for container in model.getListOfCompartments():
        _declare(found, container, decimal(container.getSize()) if container.isSetSize() else ONE)
        found.containers.append(container.getId())
    for species in model.getListOfSpecies():
        _read_species(found, species, model.getCompartment(species.getCompartment()))
    for assignment in model.getListOfInitialAssignments():
        found.initial[assignment.getSymbol()] = translate(assignment.getMath())
    for rule in model.getListOfRules():
        found.rules[rule.getVariable()] = translate.formula_of(rule)
    found.ruled = list(found.rules)
    found.events = [_event(event, translate) for event in model.getListOfEvents()]
    fixed = {
        s.getId() for s in model.getListOfSpecies() if s.getBoundaryCondition() or s.getConstant()
    }
    reactions = [_reaction(found, r, translate) for r in model.getListOfReactions()]
    _name_stoichiometries(found, model)
    changed = {s for r in reactions for s in (*r.before, *r.after) if r.change(s)} - fixed
    found.counted = [species for species in found.volumes if species in changed]
    if len(changed) > MOST_SPECIES:
        raise ModelError(
            f"The reactions change {len(changed)} species; the limit is {MOST_SPECIES}."
        )
    if ruled := [species for species in found.counted if species in found.rules]:
        raise ModelError(f"Both a rule and a reaction change {ruled[0]}. Remove one of them.")
    for r in reactions:
        before, after = (
            Counter({s: n for s, n in side.items() if s in changed}) for side in (r.before, r.after)
        )
        if before != after:
            found.reactions.append(Reaction(r.label, before, after, r.rate))
    if not found.reactions:
        raise ModelError("No reaction changes any species, so there is nothing to count.")
    return found


def _check_whole(model: Any) -> None:
    lists = ("Species", "Parameters", "Compartments", "Rules", "InitialAssignments", "Events")
    count = sum(len(getattr(model, f"getListOf{kind}")()) for kind in lists)
    if count > MOST_ELEMENTS or model.getNumReactions() > MOST_REACTIONS:
        raise ModelError(
            f"The model has {model.getNumReactions()} reactions and {count} other elements; "
            f"the limits are {MOST_REACTIONS} and {MOST_ELEMENTS}."
        )
    for rule in model.getListOfRules():
        if rule.isRate():
            raise ModelError(
                f"The model has a rate rule for {rule.getVariable()[:60]}. A differential equation "
                "does not say what the random events are. Write it as reactions."
            )
        if rule.isAlgebraic():
            raise ModelError("The model has an algebraic rule. Write it as an assignment rule.")
    if any(part.isSetConversionFactor() for part in (model, *model.getListOfSpecies())):
        raise ModelError("The model has a conversion factor. Put it into the kinetic laws.")


def _declare(found: Contents, element: Any, value: Formula | None) -> None:
    if (identifier := element.getId()) in found.titles:
        raise ModelError(f"The file declares {identifier[:60]} twice. Rename one of them.")
    found.titles[identifier], found.initial[identifier] = element.getName(), value


def _read_species(found: Contents, species: Any, container: Any) -> None:
    if container is None:
        raise ModelError(f"The species {species.getId()[:60]} is in no declared compartment.")
    # In Level 2 a compartment with no dimensions has no size. In Level 3 they play no part.
    is_point = species.getLevel() == 2 and container.getSpatialDimensions() == 0
    size = ONE if is_point else name(container.getId())
    volume = found.volumes[species.getId()] = ONE if species.getHasOnlySubstanceUnits() else size
    value = None
    if species.isSetInitialAmount():
        value = product(decimal(species.getInitialAmount()), inverse(volume))
    elif species.isSetInitialConcentration():
        value = product(decimal(species.getInitialConcentration()), size, inverse(volume))
    _declare(found, species, value)


def _reaction(found: Contents, reaction: Any, translate: Translator) -> Reaction:
    label, law = reaction.getId(), reaction.getKineticLaw()
    if law is None or not law.isSetMath():
        raise ModelError(f"The reaction {label[:60]} has no kinetic law. Give it a rate.")
    if reaction.isSetFast() and reaction.getFast():
        raise ModelError(f"The reaction {label[:60]} is marked fast. Give it a finite rate.")
    local = {}
    for parameter in map(law.getParameter, range(law.getNumParameters())):
        own = parameter.getId()
        identifier = f"{label}:{own}"
        found.initial[identifier] = (
            decimal(parameter.getValue()) if parameter.isSetValue() else None
        )
        found.titles[identifier], local[own] = own, identifier
    _declare(found, reaction, None)  # formulas may name its rate
    rate = found.rules[label] = translate.formula_of(law, local)
    before, after = (
        _side(found, label, references)
        for references in (reaction.getListOfReactants(), reaction.getListOfProducts())
    )
    return Reaction(label, before, after, rate)


def _side(found: Contents, label: str, references: Any) -> Counter[str]:
    side: Counter[str] = Counter()
    assigned = {*found.initial, *found.rules, *(v for e in found.events for v in e.assignments)}
    for reference in references:
        species, count = reference.getSpecies(), reference.getStoichiometry()
        if species not in found.volumes:
            raise ModelError(
                f"The reaction {label[:60]} names {species[:60]}, which is no species."
            )
        if reference.isSetStoichiometryMath() or reference.getId() in assigned:
            raise ModelError(
                f"The reaction {label[:60]} has a formula as the stoichiometry of {species[:60]}. "
                "Give a whole number."
            )
        count /= reference.getDenominator()
        if not (0 <= count <= LARGEST_COEFFICIENT and count.is_integer()):
            raise ModelError(
                f"The reaction {label[:60]} has the stoichiometry {count:g} for {species[:60]}, "
                f"and it must be a whole number up to {LARGEST_COEFFICIENT}. For a mean number of "
                "individuals, write one reaction for each outcome."
            )
        side[species] += int(count)
    return +side


def _name_stoichiometries(found: Contents, model: Any) -> None:
    for reaction in model.getListOfReactions():
        for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
            if reference.isSetId() and reference.getId() not in found.titles:
                _declare(found, reference, decimal(reference.getStoichiometry()))
                found.stoichiometries.append(reference.getId())


def _event(event: Any, translate: Translator) -> Event:
    label, trigger = (event.getId() or event.getName() or "with no name")[:60], event.getTrigger()
    return Event(
        label,
        translate(trigger and trigger.getMath()),
        trigger is not None and not trigger.getInitialValue(),
        event.isSetDelay() and translate(event.getDelay().getMath()) != ZERO,
        {a.getVariable(): translate(a.getMath()) for a in event.getListOfEventAssignments()},
    )

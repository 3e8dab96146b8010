"""From an SBML or Antimony file to the keys of a model file."""

import math
import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any

from ...runtime.arguments import read_parameter
from ...runtime.domain import shown
from ...runtime.errors import DomainError, ModelError, suggestion
from ..decoding import decoded
from ..file import LARGEST_FILE
from .antimony import antimony_to_sbml
from .contents import Contents, read_contents
from .document import LARGEST_SBML, read_document, sbml_text
from .formula import number
from .keys import Translation, model_keys
from .printing import names_for
from .quantities import POPULATION, Quantities
from .totals import is_whole

_FEWEST_ROUNDED = 10  # if every amount is below this, one that is not whole is no count
_LARGEST_SHARE = 1000  # beside an amount below 1, those up to this may be per cent or per thousand


def read_sbml(
    path: str | os.PathLike[str], libsbml: ModuleType, antimony: ModuleType | None
) -> Contents:
    """The contents of an SBML file, or with `antimony` of an Antimony file."""
    largest = LARGEST_FILE if antimony else LARGEST_SBML
    with Path(path).open("rb") as file:
        content = file.read(largest + 1)
    if len(content) > largest:
        raise ModelError(f"The file is larger than {largest:,} bytes, which is the limit.")
    xml = antimony_to_sbml(antimony, decoded(content)) if antimony else sbml_text(content)
    document = read_document(libsbml, xml)  # it owns the model, which must not outlive it
    try:
        contents = read_contents(libsbml, document.getModel())
    except RecursionError:
        raise ModelError("The file's functions call each other too deeply. Use fewer.") from None
    if contents.title in ("", "__main"):
        contents.title = Path(path).stem
    return contents


def _population_name(contents: Contents) -> str:
    """What we call the population, since the file's own names keep their meanings."""
    return "population_2" if "population" in contents.titles else "population"


def translate(
    contents: Contents, infected: Sequence[str], values: Mapping[str, Any]
) -> Translation:
    """The keys of a model file, with notes, and the variables that are no part of its table.

    `values` are the user's, of which only the population matters here.
    """
    try:
        quantities = _in_counts(contents, values.get(_population_name(contents)))
        return model_keys(quantities, [_species(contents, given) for given in infected])
    except RecursionError:
        raise ModelError("The file's rules refer to each other too deeply. Use fewer.") from None
    except OverflowError:
        raise ModelError("A count or a rate is beyond 1e308. Use smaller values.") from None


def _in_counts(contents: Contents, population: Any) -> Quantities:
    key = contents.titles[POPULATION] = _population_name(contents)
    quantities = Quantities(contents, None)
    amounts = {species: quantities.value(f) for species, f in quantities.start.items()}
    if wrong := [species for species, amount in amounts.items() if not 0 <= amount < 1e300]:
        raise ModelError(
            f"The initial amount of {wrong[0]} is negative or has no value. Correct it."
        )
    whole = float(sum(amounts.values()))
    if population is None:
        if _are_fractions(list(amounts.values())):
            raise ModelError(
                f"The initial amounts add up to {whole:.6g}, and look like fractions rather than "
                f"counts. Give the number of individuals in an amount of 1, as in {key}=10000; "
                f"or {key}=1 if they are counts."
            )
        return quantities
    if (size := read_parameter(key, population)) <= 0:
        raise DomainError(f"{key} = {shown(size)}: this needs {key} > 0.")
    quantities = Quantities(contents, number(size))
    if size != 1 and not math.isclose(whole, 1, rel_tol=0.05):
        quantities.notes.append(
            f"The initial amounts add up to {whole:.6g}, so the model starts with that many "
            f"times {key} individuals."
        )
    return quantities


def _are_fractions(amounts: Sequence[Fraction | float]) -> bool:
    """Whether rounding would distort them; or they are S = 1, I = 0, which could be either."""
    broken = [amount for amount in amounts if not is_whole(amount)]
    if not broken:
        return sum(amounts) == 1 and len(amounts) > 1 and amounts[0] == 1
    return max(amounts) < _FEWEST_ROUNDED or (min(broken) < 1 and max(amounts) <= _LARGEST_SHARE)


def _species(contents: Contents, given: str) -> str:
    """The species with this identifier, this name in fadeout, or this displayed name."""
    own = names_for(contents.volumes, contents.titles)
    for names in ({s: s for s in own}, own, contents.titles):
        if found := [species for species in own if names[species] == given]:
            if found[0] not in contents.counted:
                raise ModelError(
                    f"infected names {given[:60]}, which no reaction changes. Leave it out."
                )
            if len(found) == 1:
                return found[0]
    known = [own[species] for species in contents.counted]
    raise ModelError(
        f"infected names {given[:60]!r}, which is not one species.{suggestion(given, known)} "
        f"The species are {', '.join(known)}."
    )

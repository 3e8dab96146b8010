"""Writing small SBML files, and looking at the models that they give."""

import libsbml

from fadeout import Model


def sbml(reactions, values, volume=1, rules=None, events=(), edit=None, level=(3, 2)):
    """A file's text. Species are concentrations, and a value that is text is an assignment."""
    document = libsbml.SBMLDocument(*level)
    model = document.createModel()
    model.setId("test")
    put(model.createCompartment(), Id="V", Size=volume, Constant=True)
    for number, line in enumerate(reactions, 1):
        sides, law = line.split(":")
        reaction = put(model.createReaction(), Id=f"r{number}", Reversible=True)
        makers = reaction.createReactant, reaction.createProduct
        for side, make in zip(sides.split("->"), makers):
            for *count, name in (term.split() for term in side.split("+") if term.strip()):
                put(make(), Species=name, Stoichiometry=float(*count or [1]), Constant=True)
                if model.getSpecies(name) is None:
                    species = put(model.createSpecies(), Id=name, Compartment="V", Constant=False)
                    put(species, HasOnlySubstanceUnits=False, BoundaryCondition=False)
        put(reaction.createKineticLaw(), Math=law)
    for name, value in (values | dict.fromkeys(rules or ())).items():
        species = model.getSpecies(name)
        element = species or put(model.createParameter(), Id=name, Constant=False)
        if isinstance(value, str):
            put(model.createInitialAssignment(), Symbol=name, Math=value)
        elif value is not None:
            put(element, **{"InitialConcentration" if species else "Value": value})
    for name, formula in (rules or {}).items():
        put(model.createAssignmentRule(), Variable=name, Math=formula)
    for number, (trigger, assignments) in enumerate(events, 1):
        event = put(model.createEvent(), Id=f"e{number}", UseValuesFromTriggerTime=True)
        put(event.createTrigger(), Math=trigger, InitialValue=True, Persistent=True)
        for name, formula in assignments.items():
            put(event.createEventAssignment(), Variable=name, Math=formula)
    if edit:
        edit(model)
    return libsbml.writeSBMLToString(document)


def put(element, **fields):
    for field, value in fields.items():
        getattr(element, f"set{field}")(libsbml.parseL3Formula(value) if field == "Math" else value)
    return element


def loader(tmp_path):
    def loaded(text, ending=".xml", **values):
        path = tmp_path / f"model{ending}"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return Model.load(path, **values)

    return loaded


def rates(model):
    return [transition.rate.xreplace(model.parameters) for transition in model.transitions]


def start(model):
    return {name: count.xreplace(model.parameters) for name, count in model.start.items()}

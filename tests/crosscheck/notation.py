"""A draft in other notations: written out for the reference solvers, and as SBML for fadeout."""

import ast
import re

from .draft import terms


def written_out(m):
    """The keywords and the start, with no index and no stages."""
    keywords, start = m.keywords(), m.start
    staged = list(keywords.pop("stages", ()))
    if count := keywords.pop("indices", {}).get("p"):
        keywords, start = _without_index(keywords, start, range(1, count + 1))
        staged = [f"{label}_{p}" for label in staged for p in range(1, count + 1)]
    for label in staged:
        keywords, start = _in_two_stages(keywords, start, label)
    return keywords, start


def _without_index(keywords, start, members):
    def each(text):
        text = text.replace("sum(q, I[q])", f"({' + '.join(f'I_{p}' for p in members)})")
        return {p: text.replace("[p]", f"_{p}") for p in (members if "[p]" in text else [1])}

    parameters = dict(keywords["parameters"])
    parameters |= {f"own_{p}": value for p, value in zip(members, parameters.pop("own"))}
    transitions = keywords["transitions"].items()
    return keywords | {
        "infected": list(each("I[p]").values()),
        "totals": [text for total in keywords["totals"] for text in each(total).values()],
        "parameters": parameters,
        "transitions": {f"{k}_{p}": x for k, text in transitions for p, x in each(text).items()},
    }, {name: count for key, count in start.items() for name in each(key).values()}


def _in_two_stages(keywords, start, staged):
    X = keywords["transitions"][staged].split()[0]

    def put(text, new):
        return re.sub(rf"\b{X}\b", new, text)

    both, transitions = f"{X}_1 + {X}_2", {}
    for label, text in keywords["transitions"].items():
        event, rate = text.split(" : ")
        source, target = event.split("->")
        rate, target = put(rate, f"({both})"), put(target, f"{X}_1")
        first, second = (f"({rate})*{X}_{stage}/max({both}, 1)" for stage in (1, 2))
        if label == staged:
            transitions[f"{label}a"] = f"{X}_1 -> {X}_2 : 2*{first}"
            transitions[f"{label}b"] = f"{X}_2 ->{target} : 2*{second}"
        elif X in terms(source):
            transitions[f"{label}a"] = f"{X}_1 ->{target} : {first}"
            transitions[f"{label}b"] = f"{X}_2 ->{target} : {second}"
        else:
            transitions[label] = f"{source}->{target} : {rate}"
    return keywords | {
        "infected": [name for c in keywords["infected"] for name in put(c, both).split(" + ")],
        "totals": [put(total, both) for total in keywords["totals"]],
        "transitions": transitions,
    }, {put(name, f"{X}_1"): count for name, count in start.items()} | {f"{X}_2": 0}


def as_sbml(keywords, start):
    """Level 3, in amounts. The totals follow from the start."""
    import libsbml

    document = libsbml.SBMLDocument(3, 2)
    model = document.createModel()

    def made(element, **attributes):
        for name, value in attributes.items():
            getattr(element, f"set{name}")(value)
        return element

    made(model.createCompartment(), Id="place", Size=1, Constant=True)
    fixed = {"Compartment": "place", "HasOnlySubstanceUnits": True, "BoundaryCondition": False}
    for name, count in start.items():
        made(model.createSpecies(), Id=name, InitialAmount=count, Constant=False, **fixed)
    for name, value in keywords["parameters"].items():
        made(model.createParameter(), Id=name, Value=value, Constant=True)
    for label, text in keywords["transitions"].items():
        event, rate = text.split(":")
        reaction = made(model.createReaction(), Id=label, Reversible=False)
        sides = [terms(side) for side in event.split("->")]
        for side, create in zip(sides, (reaction.createReactant, reaction.createProduct)):
            for name, count in side.items():
                made(create(), Species=name, Stoichiometry=count, Constant=True)
        for name in sorted(set(re.findall(r"\w+", rate)) & start.keys() - sides[0] - {*sides[1]}):
            made(reaction.createModifier(), Species=name)
        reaction.createKineticLaw().setMath(libsbml.parseL3Formula(_in_infix(rate)))
    return libsbml.writeSBMLToString(document)


def _in_infix(rate):
    tree = ast.parse(re.sub(r"\bif\(", "piecewise(", rate.strip().replace("^", "**")))
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and node.func.id == "piecewise":
            node.args[:2] = node.args[1::-1]
        elif isinstance(node, ast.Name):
            node.id = {"t": "time", "log": "ln"}.get(node.id, node.id)
    return ast.unparse(tree).replace("**", "^")

"""The sums that the reactions conserve, their values at the start, and the model's size."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from .contents import Reaction
from .formula import ZERO, Formula, inverse, name, negative, number, product, signed_terms, total
from .quantities import POPULATION, Quantities

# Fractions that add up to within this of 1 are meant to, as when S = 1 beside I = 1e-6.
_NEARLY_WHOLE = 1e-4
_ROUNDING = 1e-9  # in an amount that an editor worked out


@dataclass(frozen=True)
class Total:
    weights: dict[str, int]
    value: Formula

    @property
    def members(self) -> Formula:
        return _weighted({name(species): weight for species, weight in self.weights.items()})


def is_whole(amount: Fraction | float) -> bool:
    return math.isclose(amount, round(amount), rel_tol=1e-14, abs_tol=_ROUNDING)


def conserved_totals(
    quantities: Quantities, reactions: Sequence[Reaction], infected: Collection[str]
) -> list[Total]:
    """Each is whole. One that is only a number becomes a parameter, so that it can be varied."""
    sums, totals = _conserved(quantities.contents.counted, reactions), list[Total]()
    if POPULATION not in quantities.meanings:
        _round_start(quantities, sums, infected)
    divisors = _divisors(quantities, reactions)
    amounts = [_whole_amount(quantities, weights) for weights in sums]
    for weights, value in zip(sums, amounts):
        if not value.names and (count := quantities.value(value)) > 0:
            equal = [d for d in divisors if quantities.value(name(d)) == count]
            if len(equal) == 1 and amounts.count(value) == 1:  # the N of beta*S*I/N
                value = name(equal[0])
            else:
                symbol = f":total_{len(totals) + 1}" if len(sums) > 1 else ":total"
                quantities.meanings[symbol], value = value, name(symbol)
        totals.append(Total(weights, value))
    return totals


def start_within(
    quantities: Quantities, totals: Sequence[Total], infected: Collection[str]
) -> dict[str, Formula]:
    """The starting counts, in which each total's largest uninfected member takes up the rest."""
    start = dict(quantities.start)
    for own in totals:
        largest = _largest(quantities, own.weights, [t.weights for t in totals], infected)
        if largest is None:
            continue
        rest = _amount(quantities, {s: w for s, w in own.weights.items() if s != largest})
        if POPULATION in rest.names:  # the others will be rounded, so a formula would be off
            del start[largest]
        elif start[largest].kind == "sum" or start[largest].names <= {POPULATION}:
            start[largest] = _combined(quantities, [(1, own.value), (-1, rest)])
    return start


def size_of(
    quantities: Quantities, reactions: Sequence[Reaction], totals: Sequence[Total]
) -> str | None:
    """The population, the only total, or the only parameter that the rates scale with."""
    if POPULATION in quantities.meanings:
        return POPULATION
    if len(totals) == 1 and _is_parameter(quantities, totals[0].value):
        return str(totals[0].value.content)
    formulas = [*(r.rate for r in reactions), *(t.value for t in totals)]
    scaling = [d for d in _divisors(quantities, reactions) if _scales(quantities, formulas, d)]
    return scaling[0] if len(scaling) == 1 else None


def _largest(
    quantities: Quantities,
    own: dict[str, int],
    sums: Sequence[dict[str, int]],
    infected: Collection[str],
) -> str | None:
    """Of the uninfected members that can take up a change in this sum, and in no other."""
    shared = {s for other in sums if other is not own for s in other}
    able = [s for s, w in own.items() if w == 1 and s not in (*infected, *shared)]
    return max(able, key=lambda s: quantities.value(quantities.start[s]), default=None)


def _round_start(
    quantities: Quantities, sums: Sequence[dict[str, int]], infected: Collection[str]
) -> None:
    """To whole counts, in such a way that a total which is whole keeps its value."""
    start, amounts = quantities.start, [_amount(quantities, weights) for weights in sums]
    broken = {s: x for s, f in start.items() if (x := quantities.value(f)) != round(x)}
    start |= {species: number(round(x)) for species, x in broken.items()}
    for weights, amount in zip(sums, amounts):
        largest, value = _largest(quantities, weights, sums, infected), quantities.value(amount)
        if largest and broken.keys() & weights and value == round(value):
            rest = _amount(quantities, {s: w for s, w in weights.items() if s != largest})
            if value >= quantities.value(rest):
                start[largest] = _combined(quantities, [(1, amount), (-1, rest)])
    if rounded := [species for species, x in broken.items() if not is_whole(x)]:
        lost = [species for species in rounded if start[species] == ZERO]
        quantities.notes.append(
            f"The initial amount of {', '.join(rounded)} is rounded to a whole count."
            + f" That leaves nobody in {', '.join(lost)}." * bool(lost)
        )


def _whole_amount(quantities: Quantities, weights: dict[str, int]) -> Formula:
    """A share of the population need not be a whole number of individuals, but a total must."""
    amount = _amount(quantities, weights)
    if POPULATION not in quantities.meanings or is_whole(value := quantities.value(amount)):
        return amount
    quantities.notes.append(
        f"The total of {', '.join(weights)} is rounded from {float(value):.12g} to {round(value)}."
    )
    return _weighted({name(POPULATION): round(value) / quantities.value(name(POPULATION))})


def _conserved(species: Sequence[str], reactions: Sequence[Reaction]) -> list[dict[str, int]]:
    """A basis of the left null space of the stoichiometric matrix, with few minus signs."""
    changes = [[sp.QQ(r.change(s)) for s in species] for r in reactions]
    matrix = DomainMatrix(changes, (len(reactions), len(species)), sp.QQ).to_sparse()
    rows = [_lowest_terms(row) for row in matrix.nullspace().to_Matrix().tolist()]
    for _ in rows:
        for i, j in permutations(range(len(rows)), 2) if min(map(min, rows)) < 0 else ():
            mixed = _lowest_terms([sp.Integer(x + y) for x, y in zip(rows[i], rows[j])])
            if sum(x for x in mixed if x < 0) > sum(x for x in rows[i] if x < 0):
                rows[i] = mixed
    return [{s: w for s, w in zip(species, row) if w} for row in rows]


def _lowest_terms(row: Sequence[sp.Rational]) -> list[int]:
    scale = sp.Rational(math.lcm(*(w.q for w in row)), math.gcd(*(w.p for w in row)))
    return [int(w * scale) * (-1 if max(row) <= 0 else 1) for w in row]


def _amount(quantities: Quantities, weights: dict[str, int]) -> Formula:
    return _combined(quantities, [(weight, quantities.start[s]) for s, weight in weights.items()])


def _combined(quantities: Quantities, terms: Sequence[tuple[int, Formula]]) -> Formula:
    """A weighted sum with like terms collected, so that (N - 1) + 1 is N."""
    like: dict[Formula, Fraction] = defaultdict(Fraction)
    for weight, formula in terms:
        _collect(quantities, formula, Fraction(weight), like)
    share = like[name(POPULATION)]
    if abs(share - round(share)) <= _NEARLY_WHOLE * share:
        like[name(POPULATION)] = Fraction(round(share))
    return _weighted(like)


def _collect(
    quantities: Quantities, formula: Formula, weight: Fraction, like: dict[Formula, Fraction]
) -> None:
    for sign, term in signed_terms(formula):
        factors = list(term.factors)
        sums = [f for f in factors if f.kind == "sum"]
        if len(sums) == 1:
            factors.remove(sums[0])
            expanded = total(*(product(*factors, part) for part in sums[0].parts))
            _collect(quantities, expanded, sign * weight, like)
            continue
        values = [(f, quantities.parameter_value(f)) for f in factors]
        rest = sorted((f for f, value in values if value is None), key=lambda f: sorted(f.names))
        like[product(*rest)] += sign * weight * math.prod(v for _, v in values if v is not None)


def _weighted(terms: Mapping[Formula, Fraction | int]) -> Formula:
    scaled = ((w, product(number(max(w, -w)), term)) for term, w in terms.items() if w)
    return total(*(term if weight > 0 else negative(term) for weight, term in scaled))


def _is_parameter(quantities: Quantities, formula: Formula) -> bool:
    meaning = quantities.meanings.get(formula.content) if formula.kind == "name" else None
    return meaning is not None and quantities.parameter_value(meaning) is not None


def _divisors(quantities: Quantities, reactions: Sequence[Reaction]) -> list[str]:
    """The parameters that divide a count on their own."""
    rates = [reaction.rate for reaction in reactions]
    defined = [quantities.meanings[s] for s in quantities.needed_by(rates) & {*quantities.meanings}]
    found = {
        inverse(factor).content
        for formula in (*rates, *defined)
        for node in formula.nodes()
        for factor in (node.parts if node.kind == "product" else ())
        if factor.kind == "inverse" and _is_parameter(quantities, inverse(factor))
    }
    return sorted(found)


def _scales(quantities: Quantities, formulas: Sequence[Formula], parameter: str) -> bool:
    """Whether doubling the parameter and every count doubles every formula, at one uneven state."""
    size = float(quantities.value(name(parameter)))
    state = {s: size / (i + math.e) for i, s in enumerate(quantities.contents.counted)}
    state[parameter] = size
    doubled = {symbol: 2 * value for symbol, value in state.items()}
    return size > 0 and all(
        math.isclose(quantities.value(f, doubled), 2 * quantities.value(f, state)) for f in formulas
    )

"""Small models made to look large, by changes that leave the number infected as it was.

The true answers are those of the small model, `original`, far beyond the reference solver's reach
on the large one. Time in the large one runs `speed` times as fast.
"""

import copy
import re

import sympy as sp

from . import ecology as eco
from . import epidemics as epi
from .draft import Draft, terms

SHARE_TRANSPOSED = 0.2


def disguised(number):
    m = Draft(number)
    m.scaling, m.speed, m.R0 = "scaled", 1, max(m.R0, 1.2)
    if is_transposed := m.chance(SHARE_TRANSPOSED):
        frame, parts = unequal_groups, []
    elif m.chance(0.3):
        births = m.one_of(eco.births, eco.allee, eco.twins)
        frame, parts = eco.population, [births, eco.crowding]
    else:
        frame = m.one_of(epi.sis, epi.sis, epi.sirs, epi.seis, epi.vectors)
        parts = [m.one_of(epi.mass_action, epi.saturation, epi.reinforcement)]
    frame(m, *parts)
    m.original = copy.deepcopy(m)
    shares = {labels: 0.7, bystander: 0.3, split_in_two: 0.3, time_unit: 0.3, common_season: 0.3}
    chosen = [transposed] * is_transposed + [d for d, share in shares.items() if m.chance(share)]
    if not {labels, bystander} & {*chosen}:
        chosen.insert(int(is_transposed), labels)
    for disguise in chosen:
        disguise(m)
    m.parts = [part.__name__ for part in (frame, *parts, *chosen)]
    return m


def unequal_groups(m):
    """SIS in a group of N and one of 2N, with contacts that are not symmetric."""
    m.choose_size(6, 45)
    m.infected = ["I1", "I2"]
    m.totals, m.start = ["S1 + I1 = N", "S2 + I2 = 2*N"], {"I1": 1, "I2": 1}
    for i in "12":
        rates = [m.rate(f"c{i}{j}", m.R0 / 3 * m.between(0.4, 2.5), -1) for j in "12"]
        m.add(f"S{i} -> I{i}", f"S{i}*({rates[0]}*I1 + {rates[1]}*I2)")
        epi.progress(m, f"I{i}", f"S{i}", m.between(0.7, 1.4))


def transposed(m):
    """Duality leaves tau as it was (Clancy 2018), though not the distribution."""
    m.parameters["c12"], m.parameters["c21"] = m.parameters["c21"], m.parameters["c12"]


def labels(m):
    """Each individual has a label that affects nothing, and that changes at unequal rates."""
    names, marks, transitions = [*m.start], "abc"[: m.one_of(2, 2, 3)], m.transitions
    names += [c for total in m.totals for c in terms(total.split("=")[0]) if c not in names]
    marks = marks[:2] if len(names) > 2 else marks

    def labelled(text, pattern):
        return re.sub(rf"\b({'|'.join(names)})\b", pattern, text)

    every, m.transitions = " + ".join(rf"\g<1>{mark}" for mark in marks), {}
    for text in transitions.values():
        event, rate = text.split(" : ")
        source = event.split()[0]
        each = labelled(_divided(rate, source), f"({every})")
        for mark in marks:
            m.add(labelled(event, rf"\g<1>{mark}"), f"{source}{mark}*({each})")
    for name in names:
        for mark, following in zip(marks, marks[1:] + marks[0]):
            rate = m.rate(f"switch{name}{mark}", m.between(0.2, 5))
            m.add(f"{name}{mark} -> {name}{following}", f"{rate}*{name}{mark}")
    m.infected = [name + mark for name in m.infected for mark in marks]
    m.totals = [labelled(total, every) for total in m.totals]


def _divided(rate, source):
    symbols = {name: sp.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", rate)}
    formula = sp.parse_expr(rate.replace("^", "**"), symbols)
    return str(sp.factor_terms(formula) / symbols[source]).replace("**", "^")


def bystander(m):
    """A species that the infected feed, and that affects nothing."""
    m.add("-> B", f"{m.rate('arrival', m.between(0.3, 3), 1)} + {m.rate('feed', 0.5)}*{m.cases}")
    m.add("B ->", f"{m.rate('departure', m.between(0.3, 3))}*B")


def split_in_two(m):
    event, rate = m.transitions[label := m.one_of(*m.transitions)].split(" : ")
    share = m.constant("share", m.between(0.1, 0.9))
    m.multiply(label, share)
    m.add(event, f"(1 - {share})*({rate})")


def time_unit(m):
    m.speed = m.parameters[m.constant("unit", m.between(1e-4, 1e4))]
    for label in m.transitions:
        m.multiply(label, "unit")


def common_season(m):
    """It only speeds time up and slows it down, and a whole cycle takes as long as before."""
    m.varies, m.more["cycle"] = True, "year"
    m.parameters["year"] = m.lifetimes(0.3, 15) / m.speed
    amplitude = m.constant("amplitude", m.between(0.2, 0.9))
    for label in m.transitions:
        m.multiply(label, f"(1 + {amplitude}*cos(2*pi*t/year))")

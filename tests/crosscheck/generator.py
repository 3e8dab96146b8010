"""From a model's number to the model: a frame, and any mixture of the parts that it can bear.

Those from FIRST_DISGUISED on are small models in disguise.
"""

from collections.abc import Callable
from typing import NamedTuple

from . import ecology as eco
from . import epidemics as epi
from . import seasons, twists
from .disguises import disguised
from .draft import Draft

FIRST_DISGUISED = 1_000_000
SHARE_SMALL, SHARE_IN_TIME = 0.7, 0.6  # of the models that can be small; of those that are
SHARE_KINKED, SHARE_IMPORTS, SHARE_IN_SBML = 0.3, 0.2, 0.15

# The largest N for each number of free counts: if the model is small, and if it is not.
LARGEST = {1: (60, 1000), 2: (14, 100), 3: (7, 24), 4: (4, 11)}


def growth(m):
    """Births, and deaths that together keep the count in check."""
    if m.chance(0.35):
        births = (eco.hill_births, eco.ceiling, eco.ricker, eco.saturating_births)
        return [m.one_of(*births, eco.squared_ceiling), eco.deaths, *[eco.harvest] * m.chance(0.2)]
    births = m.one_of(eco.births, eco.births, eco.twins, eco.bursts, eco.allee)
    deaths = m.one_of([eco.crowding], [eco.steep_crowding], [eco.deaths, eco.pair_deaths])
    return [births, *deaths, *[eco.harvest] * m.chance(0.2)]


def plain_growth(m):
    return m.one_of(
        [eco.births, eco.crowding], [eco.allee, eco.crowding], [eco.ceiling, eco.deaths]
    )


def even_growth(m):
    return [m.one_of(eco.twins, eco.bursts), eco.pair_deaths]


def adult_deaths(m):
    return m.one_of([eco.crowding], [eco.deaths, eco.pair_deaths])


def any_incidence(m):
    others = (epi.hill, epi.reinforcement, epi.caution, epi.lockdown, epi.treatment)
    return [m.one_of(*others)] if m.chance(0.45) else plain_incidence(m)


def plain_incidence(m):
    return [m.one_of(epi.mass_action, epi.mass_action, epi.saturation, epi.awareness)]


def open_incidence(m):
    return [m.one_of(epi.mass_action, epi.saturation, epi.treatment)]


class Frame(NamedTuple):
    fill: Callable
    parts: Callable  # of the draft: those with which to fill it
    weight: int
    counts: int  # that are free; 0 if the frame has no states to spare, and is never small
    may_have_stages: bool = False


FRAMES = (
    Frame(eco.population, growth, 9, 1),
    Frame(eco.parity, even_growth, 1, 0),
    Frame(eco.budworm, lambda m: [], 1, 0),
    Frame(eco.far_state, lambda m: [], 1, 0),
    Frame(eco.patches, plain_growth, 1, 0),
    Frame(eco.juveniles, adult_deaths, 1, 0),
    Frame(eco.competitor, plain_growth, 1, 0),
    Frame(eco.immigrating_rival, plain_growth, 1, 0),
    Frame(eco.predator, lambda m: [eco.births, eco.crowding], 1, 0),
    Frame(epi.sis, any_incidence, 10, 1, True),
    Frame(epi.sirs, any_incidence, 4, 2, True),
    Frame(epi.seis, any_incidence, 3, 2),
    Frame(epi.seirs, plain_incidence, 1, 3),
    Frame(epi.fatal_sis, plain_incidence, 1, 2),
    Frame(epi.open_sir, open_incidence, 2, 0),
    Frame(epi.reservoir, plain_incidence, 1, 0),
    Frame(epi.vectors, plain_incidence, 2, 2, True),
    Frame(epi.two_patches, any_incidence, 3, 2, True),
    Frame(epi.three_patches, plain_incidence, 1, 3),
    Frame(epi.strains, plain_incidence, 1, 2),
    Frame(epi.mutating_strains, plain_incidence, 1, 2),
    Frame(epi.superinfection, plain_incidence, 1, 0),
)
KINKS = (twists.alarm, twists.wall, twists.cut_off, twists.beds, twists.corner)
CYCLES = (seasons.cosine, seasons.school_terms, seasons.ramp)
MIXED_CYCLES = (seasons.moving_wave, seasons.moving_ceiling)
CHANGES = (seasons.pulse, seasons.moving_pulse, seasons.moving_step)


def generate(number):
    if number >= FIRST_DISGUISED:
        return disguised(number)
    m = Draft(number)
    frame = m.one_of(*(frame for frame in FRAMES for _ in range(frame.weight)))
    wider = _wider(m, frame)
    parts, alterations = frame.parts(m), _alterations(m, frame)
    frame.fill(m, *parts)
    if twists.stages in wider:  # before any other way out is added
        twists.stages(m)
    for part in (*wider, *alterations):
        if part is not twists.stages:
            part(m)
    m.is_in_sbml = m.chance(SHARE_IN_SBML) and not {"cycle", "schedules"} & m.more.keys()
    m.parts = [part.__name__ for part in (frame.fill, *parts, *wider, *alterations)]
    m.parts += [m.scaling, *["sbml"] * m.is_in_sbml]
    return m


def _wider(m, frame):
    """The parts that add states. They decide how large the model may be."""
    if frame.counts == 1 and m.chance(0.15):
        m.largest = 12
        return [twists.two_environments]
    if not frame.counts:
        return []
    found, counts = [], frame.counts
    if frame.may_have_stages and m.chance(0.2):
        found, counts = [twists.stages], counts + 1 + (frame.fill is epi.two_patches)
    m.is_small = m.chance(SHARE_SMALL)
    m.largest = LARGEST[counts][not m.is_small]
    if counts < 3 and m.chance(0.12):
        found, m.largest = [*found, twists.switch], round(0.6 * m.largest)
    return found


def _alterations(m, frame):
    found = [m.one_of(*KINKS)] if m.chance(SHARE_KINKED) else []
    if frame.counts and m.scaling != "sizeless" and m.chance(0.1):
        found.append(twists.crowding_with_size)
    may_import = frame.fill not in (eco.parity, epi.fatal_sis)
    has_imports = may_import and m.chance(0.6 if m.largest == 12 else SHARE_IMPORTS)
    found += [twists.imports] * has_imports
    m.varies = m.is_small and m.chance(SHARE_IN_TIME)
    if m.varies and (has_imports or m.chance(0.6)):
        found += [m.one_of(*CYCLES, *MIXED_CYCLES), *[m.one_of(*CHANGES)] * m.chance(0.3)]
    elif m.varies:
        found.append(m.one_of(seasons.campaign, seasons.decline, *CHANGES))
    return found


def describe(number):
    return ", ".join(generate(number).parts)

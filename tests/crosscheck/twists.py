"""Parts with constant rates that alter a model which a frame has already filled."""

import math


def alarm(m):
    """A step: spread falls once the cases pass a level."""
    level, after = m.constant("level0", m.between(0.1, 0.6), 1), m.between(0.2, 0.9)
    m.multiply(m.gain, f"if({m.cases} > {level}, {m.constant('alarmed', after)}, 1)")


def wall(m):
    """A step to 0, which may lie below the start."""
    level = m.constant("wall", m.between(0.25, 0.9), 1)
    m.multiply(m.gain, f"if({m.cases} {m.one_of('<', '<=')} {level}, 1, 0)")


def cut_off(m):
    m.multiply(m.gain, f"max(0, 1 - {m.cases}/{m.constant('cap', m.between(0.6, 3), 1)})")


def beds(m):
    """A kink: cases end faster while there are beds for them."""
    places, cure = m.constant("beds", m.between(0.05, 0.4), 1), m.between(0.2, 2)
    m.multiply(m.loss, f"(1 + {m.constant('care', cure)}*{places}/max({m.cases}, {places}))")


def corner(m):
    middle, slope = m.constant("mid", m.between(0.1, 0.6), 1), m.between(0.3, 2)
    m.multiply(m.loss, f"(1 + {m.constant('bend', slope, -1)}*abs({m.cases} - {middle}))")


def crowding_with_size(m):
    """Spread is easier in a small population, so tau need not rise with the size."""
    m.parameters |= {"N": m.N, "village": round(m.N * m.between(0.1, 0.6), 1)}
    m.multiply(m.gain, f"(0.6 + {m.constant('close', m.between(1, 6))}*exp(-N/village))")


def switch(m):
    """An environment that flips at random."""
    contrast, flipping = m.between(0.1, 0.7), m.between(0.01, 30)
    low, high = m.constant("low", 1 - contrast), m.constant("high", 1 + contrast)
    m.multiply(m.gain, f"({low}*Off + {high}*On)")
    m.add("Off -> On", f"{m.rate('up', flipping)}*Off")
    m.add("On -> Off", f"{m.rate('down', flipping * m.between(0.5, 2))}*On")
    m.totals.append("Off + On = 1")
    m.start |= {"Off": 0, "On": 1}


def two_environments(m):
    """A count Z with a low and a high stable state. It passes between them often, or never."""
    m.parameters["Z0"] = scale = round(m.between(2, 30))
    pace, half = m.rate("renewal", m.between(0.3, 3)), m.constant("half", m.between(1.4, 1.9))
    m.multiply(m.gain, "(0.3 + Z/(Z + Z0))")
    m.add("-> Z", f"{pace}*(0.1*Z0 + 4*Z0*Z^4/(({half}*Z0)^4 + Z^4))")
    m.add("Z ->", f"{pace}*Z")
    m.box["Z"], m.start["Z"] = (
        math.ceil(4.1 * scale + 15 * math.sqrt(scale)),
        m.one_of(0, 4 * scale),
    )


def imports(m):
    """From one case in thirty lifetimes to two in one."""
    m.has_imports, rate = True, m.between(0.03, 2)
    event = m.transitions[m.gain].split(" : ")[0]
    source, target = (side.strip() for side in event.split("->"))
    if source in m.infected:
        m.add(f"-> {target.split()[-1]}", m.rate("eta", rate))
    else:
        m.add(event, f"{m.rate('eta', rate / m.N)}*{source}")


def stages(m):
    """The last way out of the first infected compartment waits in two stages."""
    leaving = (k for k, text in m.transitions.items() if text.startswith(m.infected[0]))
    m.more["stages"] = {list(leaving)[-1]: 2}

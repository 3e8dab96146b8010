"""Parts of population models. Each adds to a `Draft` a count that settles near N."""

import math

SMALL_POPULATION = 20  # crowding makes its master equation stiff at the far end of the box


def surplus(m):
    """The growth that crowding must cancel. Below the threshold there is crowding all the same."""
    return max(m.R0 - 1, 0.3)


def births(m, X):
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', m.R0)}*{X}")


def twins(m, X):
    m.add(f"{X} -> 3 {X}", f"{m.rate('b', m.R0 / 2)}*{X}")


def bursts(m, X):
    m.box[X] += 25 * m.is_small
    m.add(f"{X} -> 7 {X}", f"{m.rate('b', m.R0 / 6)}*{X}")


def allee(m, X):
    half = m.constant("h", m.between(0.01, 0.15), 1)
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', 1.2 * m.R0)}*{X}^2/({half} + {X})")


def hill_births(m, X):
    half = m.constant("h", 0.6 / math.sqrt(m.R0), 1)
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', 1.2, 1)}*{X}^2/({half}^2 + {X}^2)")


def ceiling(m, X):
    capacity = m.constant("K", 1 + 1 / surplus(m), 1)
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', m.R0)}*{X}*(1 - {X}/{capacity})")


def squared_ceiling(m, X):
    """It only touches zero, at a whole count."""
    m.parameters["K"] = round(m.N * m.between(1.2, 2.5))
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', m.R0)}*{X}*(1 - {X}/K)^2")


def ricker(m, X):
    decay = m.constant("a", math.log(1 + surplus(m)), -1)
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', m.R0)}*{X}*exp(-{decay}*{X})")


def saturating_births(m, X):
    m.add(f"{X} -> 2 {X}", f"{m.rate('b', m.R0)}*{X}/(1 + {m.constant('a', surplus(m), -1)}*{X})")


def deaths(m, X):
    m.add(f"{X} ->", f"{m.rate('d', 1)}*{X}")


def crowding(m, X):
    m.add(f"{X} ->", f"{m.rate('d', 1)}*{X} + {m.rate('c', surplus(m), -1)}*{X}^2")


def steep_crowding(m, X):
    m.add(f"{X} ->", f"{m.rate('d', 1)}*{X} + {m.rate('c', surplus(m), -2)}*{X}^3")


def pair_deaths(m, X):
    m.add(f"2 {X} ->", f"{m.rate('c', surplus(m), -1)}*{X}*({X} - 1)/2")


def harvest(m, X):
    half = m.between(0.03, 0.3)
    most = m.rate("y", half * m.between(0.2, 1.5) * surplus(m), 1)
    m.add(f"{X} ->", f"{most}*{X}/({m.constant('k', half, 1)} + {X})")


def population(m, *parts, largest=800):
    m.choose_size(8, SMALL_POPULATION if m.is_small else largest)
    m.infected = ["X"]
    m.open("X", 3, dispersion=20)
    for part in parts:
        part(m, "X")


def parity(m, *parts):
    """Every jump is even, so only an even count can die out."""
    population(m, *parts, largest=120)
    m.start["X"] += m.start["X"] % 2


def budworm(m):
    """Predators hold the count below N, unless it escapes to an outbreak many times higher."""
    m.choose_size(6, 70)
    growth, outbreak = m.between(0.22, 0.55), m.between(8, 30)
    m.infected = ["X"]
    m.open("X", outbreak, dispersion=10)
    m.add("X -> 2 X", f"{m.rate('b', 1 + growth)}*X")
    m.add("X ->", f"{m.rate('d', 1)}*X + {m.rate('c', growth / outbreak, -1)}*X^2")
    m.add("X ->", f"{m.rate('p', 1, 1)}*X^2/({m.constant('h', 1, 1)}^2 + X^2)")


def far_state(m):
    """Polynomial rates, whose drift vanishes near N, `saddle` * N and `far` * N."""
    m.choose_size(6, 60)
    saddle = m.between(2, 8)
    far = saddle * m.between(1.5, 4)
    m.infected = ["X"]
    m.open("X", 1.5 * far, dispersion=10)
    cubic = m.rate("e", (1 + saddle + far) / (saddle * far), -2)
    m.add("X -> 2 X", f"{m.rate('b', 2)}*X + {cubic}*X^3")
    m.add("X ->", f"{m.rate('d', 1)}*X + {m.rate('c', 1 + 1 / saddle + 1 / far, -1)}*X^2")
    m.add("X ->", f"{m.rate('f', 1 / (saddle * far), -3)}*X^4")


def patches(m, *parts):
    """Two like patches, with migration from very slow to fast."""
    m.choose_size(5, 30)
    m.infected = ["X", "Y"]
    for here, there in ("XY", "YX"):
        m.open(here, 1.2, dispersion=1 + 1 / surplus(m))
        for part in parts:
            part(m, here)
        m.add(f"{here} -> {there}", f"{m.rate(f'm{here}', m.between(0.002, 2))}*{here}")


def juveniles(m, *parts):
    m.choose_size(5, 35)
    maturing = m.R0 * m.between(1, 30)
    m.infected = ["J", "X"]
    m.open("J", m.R0 / maturing, dispersion=1.5)
    m.open("X", 1, dispersion=1 + 1 / surplus(m))
    m.add("X -> X + J", f"{m.rate('b', m.R0)}*X")
    m.add("J -> X", f"{m.rate('g', maturing)}*J")
    for part in parts:
        part(m, "X")


def competitor(m, *parts):
    """A rival Y, faster or slower than X, that may live beside it, oust it or be ousted."""
    m.choose_size(5, 35)
    speed = m.between(0.05, 5)
    m.infected = ["X"]
    for name in "XY":
        m.open(name, 1, dispersion=1 + 1 / surplus(m))
    for part in parts:
        part(m, "X")
    m.add("X ->", f"{m.rate('u', surplus(m) * m.between(0.2, 1.5), -1)}*X*Y")
    m.add("Y -> 2 Y", f"{m.rate('r', speed * (1 + surplus(m)))}*Y")
    own = m.rate("v", speed * surplus(m), -1)
    other = m.rate("w", speed * surplus(m) * m.between(0.2, 1.5), -1)
    m.add("Y ->", f"Y*({m.rate('e', speed)} + {own}*Y + {other}*X)")


def immigrating_rival(m, *parts):
    competitor(m, *parts)
    m.add("-> Y", m.rate("i", m.between(0.001, 0.02), 1))


def predator(m, *parts):
    """The predator P is what dies out. Its appetite saturates."""
    m.choose_size(10, 45)
    handling, death = m.between(0.1, 1.5), m.between(0.2, 1)
    attack = death * m.between(1.3, 4) * (1 + handling)
    m.infected = ["P"]
    m.open("V", 1, dispersion=1 + 1 / surplus(m))
    m.open("P", 0.8, dispersion=2)
    for part in parts:
        part(m, "V")
    m.add("V -> P", f"{m.rate('e', attack, -1)}*V*P/(1 + {m.constant('k', handling, -1)}*V)")
    m.add("P ->", f"{m.rate('g', death)}*P")

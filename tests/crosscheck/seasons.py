"""Parts that bring in time. Each alters a small model that a frame has already filled."""

import numpy as np

SHARE_LATE = 0.2  # of the models with a cycle, whose date is up to a million lifetimes away


def repeat(m):
    if "cycle" not in m.more:
        m.parameters["year"], m.more["cycle"] = m.lifetimes(0.3, 15), "year"
        if m.chance(SHARE_LATE):
            m.date = m.lifetimes(20, 1e6)
    return m.parameters["year"]


def span(m):
    """The time within which a change must fall."""
    return m.parameters["year"] if "cycle" in m.more else m.date


def schedule(m, times, values):
    m.more["schedules"] = {"level": {"from": times, "values": values}}
    m.multiply(m.gain, "level")


def wave(m, shift=""):
    repeat(m)
    amplitude, phase = m.between(0.1, 0.9), m.constant("phase", m.between(0.3, 6))
    m.box = {name: round(top * (1 + amplitude / 2)) for name, top in m.box.items()}
    return f"(1 + {m.constant('amplitude', amplitude)}*cos(2*pi*t/year + {phase}{shift}))"


def cosine(m):
    m.multiply(m.one_of(*m.transitions), wave(m))


def school_terms(m):
    repeat(m)
    holiday = m.constant("holiday", 0 if m.chance(0.2) else m.between(0.2, 0.9))
    times = [0, "0.02*year", "0.55*year", "0.69*year", "0.97*year"]
    schedule(m, times, [holiday, 1.2, holiday, 1.2, holiday])


def ramp(m):
    """A rate that rises through the cycle, and drops at its end."""
    repeat(m)
    m.multiply(m.gain, f"(1 + {m.constant('rise', m.between(0.3, 2))}*(t/year - 1/2))")


def campaign(m):
    """The rate falls on one date, and on a later one returns part of the way, or beyond."""
    begins = m.constant("begins", m.date * m.between(0.1, 1.1))
    lasts = m.constant("lasts", m.date * m.between(0.03, 0.8))
    during = m.constant("during", 0 if m.chance(0.2) else m.between(0.2, 0.9))
    after = m.constant("after", m.between(0.6, 1.3))
    schedule(m, [0, begins, f"{begins} + {lasts}"], [1, during, after])


def decline(m):
    left, fall = m.constant("left", m.between(0.2, 0.9)), m.rate("fall", m.between(0.05, 3))
    m.multiply(m.gain, f"({left} + (1 - {left})*exp(-{fall}*t))")


def pulse(m, delay=""):
    """A brief peak, which ends as many cases as the usual rate does in up to two lifetimes."""
    width = m.constant("width", span(m) * m.between(1e-4, 0.02))
    height = m.constant("height", m.lifetimes(0.1, 2) / (1.77 * m.parameters[width]))
    when = m.constant("when", span(m) * m.between(0.15, 0.7))
    m.multiply(m.loss, f"(1 + {height}*exp(-((t - {when}{delay})/{width})^2))")
    m.breaks += (m.parameters[when] + m.parameters[width] * np.arange(-6, 13, 1.5)).tolist()


def moving_pulse(m):
    """The more cases there are, the later it comes, by up to six times its width."""
    lag, scale = m.constant("lag", m.between(0.01, 6)), m.constant("scale", 0.5, 1)
    pulse(m, f" - {lag}*width*{m.cases}/({m.cases} + {scale})")


def moving_step(m):
    """Each of the first few cases delays a response."""
    first = m.constant("first", span(m) * m.between(0.1, 0.5))
    delay = m.constant("delay", span(m) * m.between(0.001, 0.08))
    response = m.constant("response", m.between(0.1, 2))
    m.multiply(m.gain, f"if(t > {first} + {delay}*min({m.cases}, 5), {response}, 1)")
    m.breaks += [m.parameters[first] + m.parameters[delay] * cases for cases in range(6)]


def moving_wave(m):
    m.multiply(m.gain, wave(m, f" + {m.constant('shift', m.between(0.3, 6), -1)}*{m.cases}"))


def moving_ceiling(m):
    capacity = m.constant("room", m.between(0.8, 3), 1)
    m.multiply(m.gain, f"max(0, 1 - {m.cases}/({capacity}*{wave(m)}))")

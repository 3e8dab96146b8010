"""Parts of epidemic models. An incidence gives what multiplies beta*S; a frame fills a `Draft`."""


def mass_action(m, I):
    return I


def saturation(m, I):
    return f"{I}/(1 + {m.constant('a', m.between(0.2, 5), -1)}*{I})"


def hill(m, I):
    half = m.constant("h", m.between(0.05, 0.4), 1)
    return f"{m.constant('a', 0.8, 1)}*{I}^2/({half}^2 + {I}^2)"


def reinforcement(m, I):
    """Cases raise each other's infectivity, which makes the bifurcation backward."""
    low = m.constant("k", m.between(0.3, 0.9))
    return f"{I}*({low} + {m.constant('a', m.between(0.5, 5), -1)}*{I})"


def caution(m, I):
    """A falling factor that is no capacity, since it stays positive."""
    return f"{I}*(1 - {m.constant('a', m.between(0.1, 0.9), -1)}*{I})"


def lockdown(m, I):
    """A ceiling, since it falls through zero before everyone is infected."""
    return f"{I}*(1 - {m.constant('a', m.between(1.1, 2.5), -1)}*{I})"


def awareness(m, I):
    return f"{I}*exp(-{m.constant('a', m.between(0.3, 3), -1)}*{I})"


def treatment(m, I):
    """Mass action, with a cure whose supply saturates."""
    cure, load = m.rate("cure", m.between(0.2, 3)), m.constant("load", m.between(3, 50), -1)
    m.add(f"{I} -> S{I[1:]}", f"{cure}*{I}/(1 + {load}*{I})")
    return I


def infect(m, incidence, into, I="I"):
    m.add(f"S -> {into}", f"{m.rate('beta', m.R0, -1)}*S*{incidence(m, I)}")


def progress(m, source, target, rate):
    m.add(f"{source} -> {target}", f"{m.rate(f'g{source}', rate)}*{source}")


def sis(m, incidence):
    m.choose_size(8, 1000)
    m.infected = ["I"]
    m.close("S", "I")
    infect(m, incidence, "I")
    progress(m, "I", "S", 1)


def sirs(m, incidence):
    m.choose_size(12, 130)
    m.infected = ["I"]
    m.close("S", "I", "R")
    infect(m, incidence, "I")
    progress(m, "I", "R", 1)
    progress(m, "R", "S", m.between(0.1, 30))


def seis(m, incidence):
    m.choose_size(10, 120)
    m.infected = ["E", "I"]
    m.close("S", "E", "I")
    infect(m, incidence, "E")
    progress(m, "E", "I", m.between(0.2, 100))
    progress(m, "I", "S", 1)


def seirs(m, incidence):
    m.choose_size(10, 30)
    m.infected = ["E", "I"]
    m.close("S", "E", "I", "R")
    infect(m, incidence, "E")
    progress(m, "E", "I", m.between(0.5, 20))
    progress(m, "I", "R", 1)
    progress(m, "R", "S", m.between(0.5, 20))


def fatal_sis(m, incidence):
    """The dead are not replaced, so no state lasts and the question is from a start."""
    m.choose_size(10, 70)
    m.infected, m.has_tau = ["I"], False
    m.close("S", "I", "D")
    infect(m, incidence, "I")
    progress(m, "I", "S", 1)
    m.add("I -> D", f"{m.rate('fatal', m.between(0.001, 0.2))}*I")


def open_sir(m, incidence):
    m.choose_size(12, 70)
    turnover = m.between(0.1, 1)
    m.infected = ["I"]
    m.open("S", 1)
    m.open("I", turnover**0.5, dispersion=2)
    m.add("-> S", m.rate("births", turnover, 1))
    progress(m, "S", "", turnover)
    infect(m, incidence, "I")
    progress(m, "I", "", 1)


def reservoir(m, incidence):
    """Infection passes through shed particles W."""
    m.choose_size(8, 50)
    decay, level = m.between(0.2, 20), m.between(0.3, 1.5)
    m.infected = ["I", "W"]
    m.close("S", "I")
    m.open("W", level)
    m.add("S -> I", f"{m.rate('beta', m.R0 / level, -1)}*S*{incidence(m, 'W')}")
    progress(m, "I", "S", 1)
    m.add("I -> I + W", f"{m.rate('shed', level * decay)}*I")
    progress(m, "W", "", decay)


def vectors(m, incidence):
    m.choose_size(8, 80)
    speed, bias = m.between(0.3, 50), m.between(0.5, 2)
    m.infected = ["I", "V"]
    m.close("S", "I")
    m.close("U", "V")
    m.add("S -> I", f"{m.rate('beta', m.R0 * bias, -1)}*S*{incidence(m, 'V')}")
    m.add("U -> V", f"{m.rate('bite', speed * m.R0 / bias, -1)}*U*I")
    progress(m, "I", "S", 1)
    progress(m, "V", "U", speed)


def indexed_patches(m, incidence, count):
    """SIS in patches of N each, with contact between them from very weak to strong."""
    m.infected, m.more["indices"], m.are_alike = ["I"], {"p": count, "q": "p"}, m.chance(0.5)
    between, within = m.rate("cross", m.R0 * m.between(0.001, 0.5), -1), m.rate("beta", m.R0, -1)
    m.parameters["own"] = [
        1 if m.are_alike else round(m.between(0.5, 1.3), 2) for _ in range(count)
    ]
    m.close("S[p]", "I[p]")
    force = f"{within}*own[p]*{incidence(m, 'I[p]')} + {between}*(sum(q, I[q]) - I[p])"
    m.add("S[p] -> I[p]", f"S[p]*({force})")
    m.add("I[p] -> S[p]", f"{m.rate('gI', 1)}*I[p]")


def two_patches(m, incidence):
    m.choose_size(6, 70)
    indexed_patches(m, incidence, 2)


def three_patches(m, incidence):
    m.choose_size(5, 14)
    indexed_patches(m, incidence, 3)


def strains(m, incidence):
    """A second strain J, up to a hundred times slower. Either can be lost for good."""
    m.choose_size(10, 110)
    speed = m.between(0.01, 3)
    m.infected = ["I", "J"]
    m.close("S", "I", "J")
    infect(m, incidence, "I")
    progress(m, "I", "S", 1)
    m.add("S -> J", f"{m.rate('betaJ', speed * m.R0 * m.between(0.7, 1.2), -1)}*S*J")
    progress(m, "J", "S", speed)


def mutating_strains(m, incidence):
    strains(m, incidence)
    m.add("I -> J", f"{m.rate('mutation', m.between(1e-4, 0.1))}*I")


def superinfection(m, incidence):
    """Only the strain I, which also takes over the other's hosts, need die out."""
    strains(m, incidence)
    m.infected = ["I"]
    m.add("J -> I", f"{m.rate('takeover', m.between(0.05, 2), -1)}*I*J")

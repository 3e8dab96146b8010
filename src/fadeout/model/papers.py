"""The papers' transition tables. Defaults are values that the papers or the examples use."""

from .table import Table


def sis() -> Table:
    """The classical SIS model, with the mean infectious period as the unit of time."""
    return Table(
        name="SIS in a closed population",
        size="N",
        infected=["I"],
        totals=["S + I = N"],
        assume=["R0 > 0"],
        parameters={"N": 200, "R0": 2},
        transitions={"infection": "S -> I : R0*S*I/N", "recovery": "I -> S : I"},
    )


def sir() -> Table:
    """Lindholm & Britton (2007), Table 1 with one community."""
    return Table(
        name="SIR with demography",
        size="n",
        infected=["I"],
        assume=["R0 > 0", "alpha >= 1", "mu > 0"],
        parameters={"n": 1000, "R0": 4, "alpha": 20, "mu": 1},
        definitions={"beta": "R0*mu*alpha"},
        transitions={
            "birth": "-> S : mu*n",
            "death": "S -> : mu*S",
            "infection": "S -> I : beta*S*I/n",
            "removal": "I -> : mu*alpha*I",
        },
    )


def subcommunities(k: int = 3) -> Table:
    """Lindholm & Britton (2007), Table 1: k communities of size n each."""
    communities = range(1, k + 1)
    transitions: dict[str, str] = {}
    for j in communities:
        others = " + ".join(f"I{u}" for u in communities if u != j) or "0"
        transitions |= {
            f"birth_{j}": f"-> S{j} : mu*n",
            f"death_{j}": f"S{j} -> : mu*S{j}",
            f"infection_{j}": f"S{j} -> I{j} : contact*S{j}*(I{j} + eps*({others}))/n",
            f"removal_{j}": f"I{j} -> : mu*alpha*I{j}",
        }
    return Table(
        name=f"SIR with demography in {k} sub-communities",
        size="n",
        infected=[f"I{j}" for j in communities],
        assume=["R0 > 0", "alpha >= 1", "mu > 0", "0 <= eps <= 1"],
        parameters={"n": 50_000, "k": k, "eps": "1/100", "R0": 14, "alpha": 3500, "mu": 1},
        definitions={"beta": "R0*mu*alpha", "contact": "beta/(1 + eps*(k - 1))"},
        transitions=transitions,
    )


def two_type(heterogeneity: str | None = None) -> Table:
    """Lindholm (2007), Table 1.

    With `heterogeneity` "susceptibility" or "infectivity", R0 and delta set the four
    contact parameters, as in (15).
    """
    parameters: dict[str, object] = {"n": 50_000, "mu": 1, "gamma": 500, "pi": "1/100"}
    definitions = {"force": "(alpha1*I1 + alpha2*I2)/n"}
    assume = ["mu > 0", "gamma > 0", "0 < pi < 1"]
    if heterogeneity is None:
        parameters |= {"alpha1": 1, "alpha2": 1, "beta1": 5000, "beta2": 5000}
        assume += [f"{name} >= 0" for name in ("alpha1", "alpha2", "beta1", "beta2")]
    else:
        varied, even = ("beta", "alpha") if heterogeneity == "susceptibility" else ("alpha", "beta")
        parameters |= {"R0": 10, "delta": 0}
        assume += ["R0 > 0", "0 <= delta <= 1"]
        definitions |= {
            f"{varied}1": "R0*mu*gamma*(1 - delta)",
            f"{varied}2": "R0*mu*gamma*(1 + delta*(1 - pi)/pi)",
            f"{even}1": "1",
            f"{even}2": "1",
        }
    transitions: dict[str, str] = {}
    for j, share in ((1, "(1 - pi)"), (2, "pi")):
        transitions |= {
            f"birth_{j}": f"-> S{j} : mu*n*{share}",
            f"infection_{j}": f"S{j} -> I{j} : beta{j}*S{j}*force",
            f"recovery_{j}": f"I{j} -> : mu*gamma*I{j}",
        }
    return Table(
        name="Bartlett's model with two types",
        size="n",
        infected=["I1", "I2"],
        assume=assume,
        parameters=parameters,
        definitions=definitions,
        transitions=transitions,
    )


def sis_demography() -> Table:
    """Andersson & Lindenstrand (2010), Table 1."""
    return Table(
        name="SIS with demography",
        size="nu",
        infected=["I"],
        assume=["beta > 0", "gamma >= 0", "delta >= 0", "eta >= 0", "mu >= 0"],
        parameters={"nu": 100, "beta": 10, "gamma": 2, "delta": 1, "eta": 5, "mu": 2},
        transitions={
            "infection": "S -> I : beta*S*I/nu",
            "birth": "-> S : mu*(S + I)",
            "death": "S -> : delta*S",
            "death_infected": "I -> : (delta + eta)*I",
            "recovery": "I -> S : gamma*I",
        },
    )


def sis_groups(k: int = 2) -> Table:
    """Clancy (2018), Table 1: k groups, with infectiousness lambda and susceptibility mu."""
    groups = range(1, k + 1)
    parameters: dict[str, object] = {"N": 200, "beta": "3/2"}
    for name, value in (("f", f"1/{k}"), ("alpha", 1), ("lambda", 1), ("mu", 1)):
        parameters |= {f"{name}{j}": value for j in groups}
    transitions = {f"infection_{j}": f"-> I{j} : force*mu{j}*(f{j}*N - I{j})" for j in groups}
    transitions |= {f"recovery_{j}": f"I{j} -> : I{j}/alpha{j}" for j in groups}
    return Table(
        name=f"SIS in {k} groups" if k > 1 else "SIS in one group",
        size="N",
        infected=[f"I{j}" for j in groups],
        assume=["beta > 0"],
        parameters=parameters,
        definitions={"force": f"beta*({' + '.join(f'lambda{j}*I{j}' for j in groups)})/N"},
        transitions=transitions,
    )

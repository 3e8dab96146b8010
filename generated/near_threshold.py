# Written by fadeout from the template module.py.j2. Derive it again instead of editing it.
"""The action near the threshold R0 = 1, for four models.

Rates are per mean infectious period, which in Ross-Macdonald is that of a host. N is the
number of hosts.
"""

from __future__ import annotations

from fadeout.runtime import (
    Number,
    Real,
    Value,
    caution,
    formula,
    require,
    require_format,
    require_positive,
)
from fadeout.runtime import evaluate as _evaluate

require_format(1)

__all__ = [
    "action_sir",
    "action_sirs",
    "action_seir",
    "action_ross_macdonald",
]


def _action_sir(
    R0: Value,
    mu: Value,
) -> Value:
    require_positive(mu=mu)
    require(R0, ">", 1, "R0 > 1", R0=R0)
    epsilon = R0 - 1
    a2 = mu / 2
    a4 = (13 * mu + 5) / 12
    caution(
        20 * a4 * epsilon**4,
        ">",
        a2 * epsilon**2,
        "R0 is too far above 1 for this series: its last term is over a twentieth of the "
        "first. fadeout tau with the method wkb gives the action at any R0.",
    )
    a3 = -(5 * mu + 1) / 6
    return a2 * epsilon**2 + a3 * epsilon**3 + a4 * epsilon**4


@formula(
    _action_sir,
    source="derived from the table of a model of a kind that Clancy (2018) leaves open",
    latex=(
        r"a_{2} \varepsilon^{2} + a_{3} \varepsilon^{3} + a_{4} \varepsilon^{4},\quad "
        r"a_{3} = - \frac{5 \mu + 1}{6},\quad "
        r"a_{4} = \frac{13 \mu + 5}{12},\quad "
        r"a_{2} = \frac{\mu}{2},\quad "
        r"\varepsilon = R_{0} - 1"
    ),
)
def action_sir(
    *,
    R0: Real,
    mu: Real,
    digits: int = 15,
) -> Number:
    """A in tau ~ C exp(N A)/sqrt(N) for SIR with births, up to the fourth power of R0 - 1.

    Units: none.
    Domain: R0 > 1; mu > 0.
    Validity: an approximation near R0 = 1, with an error of the order (R0 - 1)^5. It warns
        when its last term is over a twentieth of the first.
    Source: derived from the table of a model of a kind that Clancy (2018) leaves open.

    Args:
        R0: the basic reproduction number
        mu: the rate of birth and of death
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_action_sir, digits, R0=R0, mu=mu)


def _action_sirs(
    R0: Value,
    omega: Value,
) -> Value:
    require_positive(omega=omega)
    require(R0, ">", 1, "R0 > 1", R0=R0)
    epsilon = R0 - 1
    a2 = omega / (2 * (omega + 1))
    a4 = (3 * omega + 4) * (3 * omega**2 + 3 * omega + 1) / (12 * (omega + 1) ** 3)
    caution(
        20 * a4 * epsilon**4,
        ">",
        a2 * epsilon**2,
        "R0 is too far above 1 for this series: its last term is over a twentieth of the "
        "first. fadeout tau with the method wkb gives the action at any R0.",
    )
    a3 = -(4 * omega + 1) / (6 * (omega + 1))
    return a2 * epsilon**2 + a3 * epsilon**3 + a4 * epsilon**4


@formula(
    _action_sirs,
    source="derived from the table of a model of a kind that Clancy (2018) leaves open",
    latex=(
        r"a_{2} \varepsilon^{2} + a_{3} \varepsilon^{3} + a_{4} \varepsilon^{4},\quad "
        r"a_{3} = - \frac{4 \omega + 1}{6 \left(\omega + 1\right)},\quad "
        r"a_{4} = \frac{\left(3 \omega + 4\right) \left(3 \omega^{2} + 3 \omega + 1\right)}{12 "
        r"\left(\omega + 1\right)^{3}},\quad "
        r"a_{2} = \frac{\omega}{2 \left(\omega + 1\right)},\quad "
        r"\varepsilon = R_{0} - 1"
    ),
)
def action_sirs(
    *,
    R0: Real,
    omega: Real,
    digits: int = 15,
) -> Number:
    """A in tau ~ C exp(N A)/sqrt(N) for SIRS in a closed population, up to the fourth power of
    R0 - 1.

    Units: none.
    Domain: R0 > 1; omega > 0.
    Validity: an approximation near R0 = 1, with an error of the order (R0 - 1)^5. It warns
        when its last term is over a twentieth of the first.
    Source: derived from the table of a model of a kind that Clancy (2018) leaves open.

    Args:
        R0: the basic reproduction number
        omega: the rate at which immunity wanes
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_action_sirs, digits, R0=R0, omega=omega)


def _action_seir(
    R0: Value,
    mu: Value,
    sigma: Value,
) -> Value:
    require_positive(mu=mu, sigma=sigma)
    require(R0, ">", 1, "R0 > 1", R0=R0)
    epsilon = R0 - 1
    a2 = mu * sigma * (mu + sigma + 1) / (2 * (mu + sigma) ** 2)
    a4 = (
        sigma
        * (
            mu * (13 * mu**4 + 57 * mu**3 + 87 * mu**2 + 57 * mu + 13)
            + sigma**4 * (13 * mu + 5)
            + 2 * sigma**3 * (26 * mu**2 + 36 * mu + 7)
            + sigma**2 * (78 * mu**3 + 186 * mu**2 + 115 * mu + 14)
            + sigma * (52 * mu**4 + 176 * mu**3 + 188 * mu**2 + 71 * mu + 5)
        )
        / (12 * (mu + sigma) ** 2 * (mu + sigma + 1) ** 3)
    )
    caution(
        20 * a4 * epsilon**4,
        ">",
        a2 * epsilon**2,
        "R0 is too far above 1 for this series: its last term is over a twentieth of the "
        "first. fadeout tau with the method wkb gives the action at any R0.",
    )
    a3 = (
        -sigma
        * (
            mu * (5 * mu**2 + 11 * mu + 5)
            + sigma**2 * (5 * mu + 1)
            + sigma * (10 * mu**2 + 12 * mu + 1)
        )
        / (6 * (mu + sigma) ** 2 * (mu + sigma + 1))
    )
    return a2 * epsilon**2 + a3 * epsilon**3 + a4 * epsilon**4


@formula(
    _action_seir,
    source="derived from the table of a model of a kind that Clancy (2018) leaves open",
    latex=(
        r"a_{2} \varepsilon^{2} + a_{3} \varepsilon^{3} + a_{4} \varepsilon^{4},\quad "
        r"a_{3} = - \frac{\sigma \left(\mu \left(5 \mu^{2} + 11 \mu + 5\right) + \sigma^{2} "
        r"\left(5 \mu + 1\right) + \sigma \left(10 \mu^{2} + 12 \mu + 1\right)\right)}{6 "
        r"\left(\mu + \sigma\right)^{2} \left(\mu + \sigma + 1\right)},\quad "
        r"a_{4} = \frac{\sigma \left(\mu \left(13 \mu^{4} + 57 \mu^{3} + 87 \mu^{2} + 57 \mu + "
        r"13\right) + \sigma^{4} \left(13 \mu + 5\right) + 2 \sigma^{3} \left(26 \mu^{2} + 36 "
        r"\mu + 7\right) + \sigma^{2} \left(78 \mu^{3} + 186 \mu^{2} + 115 \mu + 14\right) + "
        r"\sigma \left(52 \mu^{4} + 176 \mu^{3} + 188 \mu^{2} + 71 \mu + 5\right)\right)}{12 "
        r"\left(\mu + \sigma\right)^{2} \left(\mu + \sigma + 1\right)^{3}},\quad "
        r"a_{2} = \frac{\mu \sigma \left(\mu + \sigma + 1\right)}{2 \left(\mu + "
        r"\sigma\right)^{2}},\quad "
        r"\varepsilon = R_{0} - 1"
    ),
)
def action_seir(
    *,
    R0: Real,
    mu: Real,
    sigma: Real,
    digits: int = 15,
) -> Number:
    """A in tau ~ C exp(N A)/sqrt(N) for SEIR with births, up to the fourth power of R0 - 1.

    Units: none.
    Domain: R0 > 1; mu > 0; sigma > 0.
    Validity: an approximation near R0 = 1, with an error of the order (R0 - 1)^5. It warns
        when its last term is over a twentieth of the first.
    Source: derived from the table of a model of a kind that Clancy (2018) leaves open.

    Args:
        R0: the basic reproduction number
        mu: the rate of birth and of death
        sigma: the rate at which a latent period ends
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_action_seir, digits, R0=R0, mu=mu, sigma=sigma)


def _action_ross_macdonald(
    R0: Value,
    m: Value,
    g: Value,
    q: Value,
) -> Value:
    require_positive(m=m, g=g, q=q)
    require(R0, ">", 1, "R0 > 1", R0=R0)
    epsilon = R0 - 1
    a2 = 2 * m * q * (g + 1) / ((q + 1) * (g * m * q + 1))
    a4 = (
        m
        * q
        * (
            g**6 * m**2 * q**2 * (19 * q**2 + 42 * q + 27)
            + 2 * g**5 * m * q * (12 * m * q * (4 * q**2 + 7 * q + 4) + (q + 3) * (5 * q + 7))
            + g**4
            * (
                2 * m**2 * q**2 * (73 * q**2 + 110 * q + 61)
                + 8 * m * q * (15 * q**2 + 32 * q + 21)
                + 3 * q**2
                + 10 * q
                + 19
            )
            + 4
            * g**3
            * (
                2 * m**2 * q**2 * (12 * q**2 + 15 * q + 8)
                + m * q * (55 * q**2 + 98 * q + 55)
                + 16 * q**2
                + 30 * q
                + 24
            )
            + g**2
            * (
                m**2 * q**2 * (19 * q**2 + 10 * q + 3)
                + 8 * m * q * (21 * q**2 + 32 * q + 15)
                + 122 * q**2
                + 220 * q
                + 146
            )
            + 2 * g * (m * q * (3 * q + 1) * (7 * q + 5) + 48 * q**2 + 84 * q + 48)
            + 27 * q**2
            + 42 * q
            + 19
        )
        / (6 * (g + 1) ** 3 * (q + 1) ** 3 * (g * m * q + 1) ** 3)
    )
    caution(
        20 * a4 * epsilon**4,
        ">",
        a2 * epsilon**2,
        "R0 is too far above 1 for this series: its last term is over a twentieth of the "
        "first. fadeout tau with the method wkb gives the action at any R0.",
    )
    a3 = (
        -2
        * m
        * q
        * (
            g**3 * m * q * (4 * q + 5)
            + g**2 * (2 * m * q * (5 * q + 4) + q + 4)
            + g * (m * q * (4 * q + 1) + 8 * q + 10)
            + 5 * q
            + 4
        )
        / (3 * (g + 1) * (q + 1) ** 2 * (g * m * q + 1) ** 2)
    )
    return a2 * epsilon**2 + a3 * epsilon**3 + a4 * epsilon**4


@formula(
    _action_ross_macdonald,
    source="derived from the table of a model of a kind that Clancy (2018) leaves open",
    latex=(
        r"a_{2} \varepsilon^{2} + a_{3} \varepsilon^{3} + a_{4} \varepsilon^{4},\quad "
        r"a_{3} = - \frac{2 m q \left(g^{3} m q \left(4 q + 5\right) + g^{2} \left(2 m q "
        r"\left(5 q + 4\right) + q + 4\right) + g \left(m q \left(4 q + 1\right) + 8 q + "
        r"10\right) + 5 q + 4\right)}{3 \left(g + 1\right) \left(q + 1\right)^{2} \left(g m q "
        r"+ 1\right)^{2}},\quad "
        r"a_{4} = \frac{m q \left(g^{6} m^{2} q^{2} \left(19 q^{2} + 42 q + 27\right) + 2 "
        r"g^{5} m q \left(12 m q \left(4 q^{2} + 7 q + 4\right) + \left(q + 3\right) \left(5 q "
        r"+ 7\right)\right) + g^{4} \left(2 m^{2} q^{2} \left(73 q^{2} + 110 q + 61\right) + 8 "
        r"m q \left(15 q^{2} + 32 q + 21\right) + 3 q^{2} + 10 q + 19\right) + 4 g^{3} \left(2 "
        r"m^{2} q^{2} \left(12 q^{2} + 15 q + 8\right) + m q \left(55 q^{2} + 98 q + 55\right) "
        r"+ 16 q^{2} + 30 q + 24\right) + g^{2} \left(m^{2} q^{2} \left(19 q^{2} + 10 q + "
        r"3\right) + 8 m q \left(21 q^{2} + 32 q + 15\right) + 122 q^{2} + 220 q + 146\right) "
        r"+ 2 g \left(m q \left(3 q + 1\right) \left(7 q + 5\right) + 48 q^{2} + 84 q + "
        r"48\right) + 27 q^{2} + 42 q + 19\right)}{6 \left(g + 1\right)^{3} \left(q + "
        r"1\right)^{3} \left(g m q + 1\right)^{3}},\quad "
        r"a_{2} = \frac{2 m q \left(g + 1\right)}{\left(q + 1\right) \left(g m q + "
        r"1\right)},\quad "
        r"\varepsilon = R_{0} - 1"
    ),
)
def action_ross_macdonald(
    *,
    R0: Real,
    m: Real,
    g: Real,
    q: Real,
    digits: int = 15,
) -> Number:
    """A in tau ~ C exp(N A)/sqrt(N) for Ross-Macdonald, up to the fourth power of R0 - 1.

    Units: none.
    Domain: R0 > 1; m > 0; g > 0; q > 0.
    Validity: an approximation near R0 = 1, with an error of the order (R0 - 1)^5. It warns
        when its last term is over a twentieth of the first.
    Source: derived from the table of a model of a kind that Clancy (2018) leaves open.

    Args:
        R0: the basic reproduction number
        m: the number of vectors for each host
        g: the death rate of vectors
        q: the number of hosts that one vector infects, over R0
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_action_ross_macdonald, digits, R0=R0, m=m, g=g, q=q)

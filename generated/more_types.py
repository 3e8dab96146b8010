# Written by fadeout from the template module.py.j2. Derive it again instead of editing it.
"""SIR with demography and two types, and Bartlett's model with three.

The types differ in susceptibility or in infectivity, while R0 stays as it is.
"""

from __future__ import annotations

from fadeout.runtime import (
    Number,
    Real,
    Value,
    formula,
    require,
    require_format,
    require_positive,
    sqrt,
)
from fadeout.runtime import evaluate as _evaluate

require_format(1)

__all__ = [
    "sir_mean_susceptibility",
    "sir_variance_susceptibility",
    "sir_mean_infectivity",
    "sir_variance_infectivity",
    "bartlett_mean",
    "bartlett_variance_susceptibility",
    "bartlett_variance_infectivity",
]


def _check_parameters(
    n: Value | None,
    R0: Value | None,
    gamma: Value | None,
    pi: Value | None,
    delta: Value | None,
) -> None:
    require_positive(n=n, R0=R0, gamma=gamma, pi=pi)
    require(pi, "<", 1, "pi < 1", pi=pi)
    require(delta, ">=", 0, "delta >= 0", delta=delta)
    require(delta, "<=", 1, "delta <= 1", delta=delta)


def _sir_mean_susceptibility(
    n: Value,
    R0: Value,
    gamma: Value,
    pi: Value,
    delta: Value,
) -> Value:
    _check_parameters(n, R0, gamma, pi, delta)
    require(R0, ">", 1, "R0 > 1, or there is no endemic state", R0=R0)
    x1 = 1 - delta
    x2 = delta * (1 - pi) / pi + 1
    a = x1 * x2
    b = -R0 * x1 * x2 + x1 + x2
    c = R0 - 1
    return 2 * c * n / (R0 * gamma * (b + sqrt(4 * a * c + b**2)))


@formula(
    _sir_mean_susceptibility,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=(
        r"\frac{2 c n}{R_{0} \gamma \left(b + \sqrt{4 a c + b^{2}}\right)},\quad "
        r"c = R_{0} - 1,\quad "
        r"b = - R_{0} x_{1} x_{2} + x_{1} + x_{2},\quad "
        r"a = x_{1} x_{2},\quad "
        r"x_{2} = \frac{\delta \left(1 - \pi\right)}{\pi} + 1,\quad "
        r"x_{1} = 1 - \delta"
    ),
)
def sir_mean_susceptibility(
    *,
    n: Real,
    R0: Real,
    gamma: Real,
    pi: Real,
    delta: Real,
    digits: int = 15,
) -> Number:
    """The mean number infected in SIR with demography and two types, which differ in
    susceptibility.

    Units: individuals.
    Domain: n > 0; R0 > 0; gamma > 0; pi > 0; pi < 1; delta >= 0; delta <= 1; R0 > 1.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        R0: the basic reproduction number
        gamma: the mean life over the mean infectious period
        pi: the share of type 2, of two
        delta: how much two types differ, as in `two_type`
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_sir_mean_susceptibility, digits, n=n, R0=R0, gamma=gamma, pi=pi, delta=delta)


def _sir_variance_susceptibility(
    n: Value,
    R0: Value,
    gamma: Value,
    pi: Value,
    delta: Value,
) -> Value:
    _check_parameters(n, R0, gamma, pi, delta)
    require(R0, ">", 1, "R0 > 1, or there is no endemic state", R0=R0)
    x1 = 1 - delta
    x2 = delta * (1 - pi) / pi + 1
    a = x1 * x2
    b = -R0 * x1 * x2 + x1 + x2
    c = R0 - 1
    I = 2 * c / (R0 * gamma * (b + sqrt(4 * a * c + b**2)))
    r1 = I * R0 * gamma * x1 + 1
    r2 = I * R0 * gamma * x2 + 1
    pi1 = 1 - pi
    w1 = pi1 * (r1 - 1) / (I * gamma * r1)
    pi2 = pi
    w2 = pi2 * (r2 - 1) / (I * gamma * r2)
    m1 = r1 * w1 + r2 * w2
    e1 = r1 + r2
    e2 = r1 * r2
    return (
        I
        * n
        * (
            1
            + (
                e1 * e2 * (e1 - m1)
                + gamma**2 * (m1 - 1) * (-e1 + e2 + m1)
                + gamma * (-e1 + e2 + m1) * (e1**2 - e1 * m1 + m1)
            )
            / ((e1 * e2 + gamma * (e1 * m1 - e2 - m1)) * (-e1 + e2 + m1))
        )
    )


@formula(
    _sir_variance_susceptibility,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=(
        r"I n \left(1 + \frac{e_{1} e_{2} \left(e_{1} - m_{1}\right) + \gamma^{2} \left(m_{1} "
        r"- 1\right) \left(- e_{1} + e_{2} + m_{1}\right) + \gamma \left(- e_{1} + e_{2} + "
        r"m_{1}\right) \left(e_{1}^{2} - e_{1} m_{1} + m_{1}\right)}{\left(e_{1} e_{2} + "
        r"\gamma \left(e_{1} m_{1} - e_{2} - m_{1}\right)\right) \left(- e_{1} + e_{2} + "
        r"m_{1}\right)}\right),\quad "
        r"e_{2} = r_{1} r_{2},\quad "
        r"e_{1} = r_{1} + r_{2},\quad "
        r"m_{1} = r_{1} w_{1} + r_{2} w_{2},\quad "
        r"w_{2} = \frac{\pi_{2} \left(r_{2} - 1\right)}{I \gamma r_{2}},\quad "
        r"\pi_{2} = \pi,\quad "
        r"w_{1} = \frac{\pi_{1} \left(r_{1} - 1\right)}{I \gamma r_{1}},\quad "
        r"\pi_{1} = 1 - \pi,\quad "
        r"r_{2} = I R_{0} \gamma x_{2} + 1,\quad "
        r"r_{1} = I R_{0} \gamma x_{1} + 1,\quad "
        r"I = \frac{2 c}{R_{0} \gamma \left(b + \sqrt{4 a c + b^{2}}\right)},\quad "
        r"c = R_{0} - 1,\quad "
        r"b = - R_{0} x_{1} x_{2} + x_{1} + x_{2},\quad "
        r"a = x_{1} x_{2},\quad "
        r"x_{2} = \frac{\delta \left(1 - \pi\right)}{\pi} + 1,\quad "
        r"x_{1} = 1 - \delta"
    ),
)
def sir_variance_susceptibility(
    *,
    n: Real,
    R0: Real,
    gamma: Real,
    pi: Real,
    delta: Real,
    digits: int = 15,
) -> Number:
    """The variance of the number infected in SIR with demography and two types, which differ
    in susceptibility.

    Units: individuals squared.
    Domain: n > 0; R0 > 0; gamma > 0; pi > 0; pi < 1; delta >= 0; delta <= 1; R0 > 1.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        R0: the basic reproduction number
        gamma: the mean life over the mean infectious period
        pi: the share of type 2, of two
        delta: how much two types differ, as in `two_type`
        digits: how many significant digits are guaranteed
    """
    return _evaluate(
        _sir_variance_susceptibility, digits, n=n, R0=R0, gamma=gamma, pi=pi, delta=delta
    )


def _sir_mean_infectivity(
    n: Value,
    R0: Value,
    gamma: Value,
    pi: Value | None,
    delta: Value | None,
) -> Value:
    _check_parameters(n, R0, gamma, pi, delta)
    require(R0, ">", 1, "R0 > 1, or there is no endemic state", R0=R0)
    return n * (R0 - 1) / (R0 * gamma)


@formula(
    _sir_mean_infectivity,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=r"\frac{n \left(R_{0} - 1\right)}{R_{0} \gamma}",
)
def sir_mean_infectivity(
    *,
    n: Real,
    R0: Real,
    gamma: Real,
    pi: Real | None = None,
    delta: Real | None = None,
    digits: int = 15,
) -> Number:
    """The mean number infected in SIR with demography and two types, which differ in
    infectivity.

    Units: individuals.
    Domain: n > 0; R0 > 0; gamma > 0; R0 > 1.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        R0: the basic reproduction number
        gamma: the mean life over the mean infectious period
        pi, delta: accepted, and without effect on the result
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_sir_mean_infectivity, digits, n=n, R0=R0, gamma=gamma, pi=pi, delta=delta)


def _sir_variance_infectivity(
    n: Value,
    R0: Value,
    gamma: Value,
    pi: Value,
    delta: Value,
) -> Value:
    _check_parameters(n, R0, gamma, pi, delta)
    require(R0, ">", 1, "R0 > 1, or there is no endemic state", R0=R0)
    pi1 = 1 - pi
    pi2 = pi
    x1 = 1 - delta
    x2 = delta * (1 - pi) / pi + 1
    v = pi1 * (x1 - 1) ** 2 + pi2 * (x2 - 1) ** 2
    return n * v * (R0 + gamma**2 * (R0 - 1) + gamma) / (
        R0**2 * gamma * (2 * R0 + gamma - 1)
    ) + n * (R0**2 + gamma * (R0 - 1)) / (R0**2 * gamma)


@formula(
    _sir_variance_infectivity,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=(
        r"\frac{n v \left(R_{0} + \gamma^{2} \left(R_{0} - 1\right) + \gamma\right)}{R_{0}^{2} "
        r"\gamma \left(2 R_{0} + \gamma - 1\right)} + \frac{n \left(R_{0}^{2} + \gamma "
        r"\left(R_{0} - 1\right)\right)}{R_{0}^{2} \gamma},\quad "
        r"v = \pi_{1} \left(x_{1} - 1\right)^{2} + \pi_{2} \left(x_{2} - 1\right)^{2},\quad "
        r"x_{2} = \frac{\delta \left(1 - \pi\right)}{\pi} + 1,\quad "
        r"x_{1} = 1 - \delta,\quad "
        r"\pi_{2} = \pi,\quad "
        r"\pi_{1} = 1 - \pi"
    ),
)
def sir_variance_infectivity(
    *,
    n: Real,
    R0: Real,
    gamma: Real,
    pi: Real,
    delta: Real,
    digits: int = 15,
) -> Number:
    """The variance of the number infected in SIR with demography and two types, which differ
    in infectivity.

    Units: individuals squared.
    Domain: n > 0; R0 > 0; gamma > 0; pi > 0; pi < 1; delta >= 0; delta <= 1; R0 > 1.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        R0: the basic reproduction number
        gamma: the mean life over the mean infectious period
        pi: the share of type 2, of two
        delta: how much two types differ, as in `two_type`
        digits: how many significant digits are guaranteed
    """
    return _evaluate(_sir_variance_infectivity, digits, n=n, R0=R0, gamma=gamma, pi=pi, delta=delta)


def _bartlett_mean(
    n: Value,
    R0: Value | None,
    gamma: Value,
    pi1: Value | None,
    pi2: Value | None,
    c1: Value | None,
    c2: Value | None,
    c3: Value | None,
) -> Value:
    require_positive(n=n, R0=R0, gamma=gamma, pi1=pi1, pi2=pi2, c1=c1, c2=c2, c3=c3)
    return n / gamma


@formula(
    _bartlett_mean,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=r"\frac{n}{\gamma}",
)
def bartlett_mean(
    *,
    n: Real,
    R0: Real | None = None,
    gamma: Real,
    pi1: Real | None = None,
    pi2: Real | None = None,
    c1: Real | None = None,
    c2: Real | None = None,
    c3: Real | None = None,
    digits: int = 15,
) -> Number:
    """The mean number infected in Bartlett's model with three types.

    Units: individuals.
    Domain: n > 0; gamma > 0.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        gamma: the mean life over the mean infectious period
        R0, pi1, pi2, c1, c2, c3: accepted, and without effect on the result
        digits: how many significant digits are guaranteed
    """
    return _evaluate(
        _bartlett_mean, digits, n=n, R0=R0, gamma=gamma, pi1=pi1, pi2=pi2, c1=c1, c2=c2, c3=c3
    )


def _bartlett_variance_susceptibility(
    n: Value,
    R0: Value,
    gamma: Value,
    pi1: Value,
    pi2: Value,
    c1: Value,
    c2: Value,
    c3: Value,
) -> Value:
    require_positive(n=n, R0=R0, gamma=gamma, pi1=pi1, pi2=pi2, c1=c1, c2=c2, c3=c3)
    require(pi1 + pi2, "<", 1, "pi1 + pi2 < 1, or there is no third type", pi1=pi1, pi2=pi2)
    I = 1 / gamma
    pi3 = -pi1 - pi2 + 1
    c_pi = c1 * pi1 + c2 * pi2 + c3 * pi3
    x1 = c1 / c_pi
    r1 = R0 * x1
    x2 = c2 / c_pi
    r2 = R0 * x2
    x3 = c3 / c_pi
    r3 = R0 * x3
    w1 = pi1
    w2 = pi2
    w3 = pi3
    m1 = r1 * w1 + r2 * w2 + r3 * w3
    m2 = r1**2 * w1 + r2**2 * w2 + r3**2 * w3
    e1 = r1 + r2 + r3
    e2 = r1 * r2 + r1 * r3 + r2 * r3
    e3 = r1 * r2 * r3
    return (
        I
        * n
        * (
            gamma
            * (
                gamma**2 * m1 * (e1 * m1 - m2)
                + gamma
                * (
                    e1**3 * m1
                    - e1**2 * m2
                    - e1 * e2 * m1
                    - e1 * e3
                    - e1 * m1 * m2
                    + e2 * m2
                    + e3 * m1
                    + m2**2
                )
                + (e1 * e2 - e3) * (-e1 * m1 + e2 + m2)
            )
            / (
                e3 * (e1 * e2 - e3)
                + gamma**2 * m2 * (e1 * m1 - m2)
                + gamma * (e1**2 * e2 * m1 - e1**2 * e3 - e1 * e2 * m2 - e1 * e3 * m1 + 2 * e3 * m2)
            )
            + 1
        )
    )


@formula(
    _bartlett_variance_susceptibility,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=(
        r"I n \left(\frac{\gamma \left(\gamma^{2} m_{1} \left(e_{1} m_{1} - m_{2}\right) + "
        r"\gamma \left(e_{1}^{3} m_{1} - e_{1}^{2} m_{2} - e_{1} e_{2} m_{1} - e_{1} e_{3} - "
        r"e_{1} m_{1} m_{2} + e_{2} m_{2} + e_{3} m_{1} + m_{2}^{2}\right) + \left(e_{1} e_{2} "
        r"- e_{3}\right) \left(- e_{1} m_{1} + e_{2} + m_{2}\right)\right)}{e_{3} \left(e_{1} "
        r"e_{2} - e_{3}\right) + \gamma^{2} m_{2} \left(e_{1} m_{1} - m_{2}\right) + \gamma "
        r"\left(e_{1}^{2} e_{2} m_{1} - e_{1}^{2} e_{3} - e_{1} e_{2} m_{2} - e_{1} e_{3} "
        r"m_{1} + 2 e_{3} m_{2}\right)} + 1\right),\quad "
        r"e_{3} = r_{1} r_{2} r_{3},\quad "
        r"e_{2} = r_{1} r_{2} + r_{1} r_{3} + r_{2} r_{3},\quad "
        r"e_{1} = r_{1} + r_{2} + r_{3},\quad "
        r"m_{2} = r_{1}^{2} w_{1} + r_{2}^{2} w_{2} + r_{3}^{2} w_{3},\quad "
        r"m_{1} = r_{1} w_{1} + r_{2} w_{2} + r_{3} w_{3},\quad "
        r"w_{3} = \pi_{3},\quad "
        r"w_{2} = \pi_{2},\quad "
        r"w_{1} = \pi_{1},\quad "
        r"r_{3} = R_{0} x_{3},\quad "
        r"x_{3} = \frac{c_{3}}{c_{\pi}},\quad "
        r"r_{2} = R_{0} x_{2},\quad "
        r"x_{2} = \frac{c_{2}}{c_{\pi}},\quad "
        r"r_{1} = R_{0} x_{1},\quad "
        r"x_{1} = \frac{c_{1}}{c_{\pi}},\quad "
        r"c_{\pi} = c_{1} \pi_{1} + c_{2} \pi_{2} + c_{3} \pi_{3},\quad "
        r"\pi_{3} = - \pi_{1} - \pi_{2} + 1,\quad "
        r"I = \frac{1}{\gamma}"
    ),
)
def bartlett_variance_susceptibility(
    *,
    n: Real,
    R0: Real,
    gamma: Real,
    pi1: Real,
    pi2: Real,
    c1: Real,
    c2: Real,
    c3: Real,
    digits: int = 15,
) -> Number:
    """The variance of the number infected in Bartlett's model with three types, which differ
    in susceptibility.

    Units: individuals squared.
    Domain: n > 0; R0 > 0; gamma > 0; pi1 > 0; pi2 > 0; c1 > 0; c2 > 0; c3 > 0; pi1 + pi2 <
        1.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        R0: the basic reproduction number
        gamma: the mean life over the mean infectious period
        pi1: the share of type 1, of three
        pi2: the share of type 2, of three
        c1: the susceptibility or infectivity of type 1, on any scale
        c2: the susceptibility or infectivity of type 2, on any scale
        c3: the susceptibility or infectivity of type 3, on any scale
        digits: how many significant digits are guaranteed
    """
    return _evaluate(
        _bartlett_variance_susceptibility,
        digits,
        n=n,
        R0=R0,
        gamma=gamma,
        pi1=pi1,
        pi2=pi2,
        c1=c1,
        c2=c2,
        c3=c3,
    )


def _bartlett_variance_infectivity(
    n: Value,
    R0: Value,
    gamma: Value,
    pi1: Value,
    pi2: Value,
    c1: Value,
    c2: Value,
    c3: Value,
) -> Value:
    require_positive(n=n, R0=R0, gamma=gamma, pi1=pi1, pi2=pi2, c1=c1, c2=c2, c3=c3)
    require(pi1 + pi2, "<", 1, "pi1 + pi2 < 1, or there is no third type", pi1=pi1, pi2=pi2)
    pi3 = -pi1 - pi2 + 1
    c_pi = c1 * pi1 + c2 * pi2 + c3 * pi3
    x1 = c1 / c_pi
    x2 = c2 / c_pi
    x3 = c3 / c_pi
    v = pi1 * (x1 - 1) ** 2 + pi2 * (x2 - 1) ** 2 + pi3 * (x3 - 1) ** 2
    return gamma * n * v / (R0 * (2 * R0 + gamma)) + n * (R0 + gamma) / (R0 * gamma)


@formula(
    _bartlett_variance_infectivity,
    source="derived from the table of a model that Lindholm (2007) leaves open",
    latex=(
        r"\frac{\gamma n v}{R_{0} \left(2 R_{0} + \gamma\right)} + \frac{n \left(R_{0} + "
        r"\gamma\right)}{R_{0} \gamma},\quad "
        r"v = \pi_{1} \left(x_{1} - 1\right)^{2} + \pi_{2} \left(x_{2} - 1\right)^{2} + "
        r"\pi_{3} \left(x_{3} - 1\right)^{2},\quad "
        r"x_{3} = \frac{c_{3}}{c_{\pi}},\quad "
        r"x_{2} = \frac{c_{2}}{c_{\pi}},\quad "
        r"x_{1} = \frac{c_{1}}{c_{\pi}},\quad "
        r"c_{\pi} = c_{1} \pi_{1} + c_{2} \pi_{2} + c_{3} \pi_{3},\quad "
        r"\pi_{3} = - \pi_{1} - \pi_{2} + 1"
    ),
)
def bartlett_variance_infectivity(
    *,
    n: Real,
    R0: Real,
    gamma: Real,
    pi1: Real,
    pi2: Real,
    c1: Real,
    c2: Real,
    c3: Real,
    digits: int = 15,
) -> Number:
    """The variance of the number infected in Bartlett's model with three types, which differ
    in infectivity.

    Units: individuals squared.
    Domain: n > 0; R0 > 0; gamma > 0; pi1 > 0; pi2 > 0; c1 > 0; c2 > 0; c3 > 0; pi1 + pi2 <
        1.
    Validity: an approximation for a large population, near the endemic point.
    Source: derived from the table of a model that Lindholm (2007) leaves open.

    Args:
        n: the population size
        R0: the basic reproduction number
        gamma: the mean life over the mean infectious period
        pi1: the share of type 1, of three
        pi2: the share of type 2, of three
        c1: the susceptibility or infectivity of type 1, on any scale
        c2: the susceptibility or infectivity of type 2, on any scale
        c3: the susceptibility or infectivity of type 3, on any scale
        digits: how many significant digits are guaranteed
    """
    return _evaluate(
        _bartlett_variance_infectivity,
        digits,
        n=n,
        R0=R0,
        gamma=gamma,
        pi1=pi1,
        pi2=pi2,
        c1=c1,
        c2=c2,
        c3=c3,
    )

# %% [markdown]
# # More types: SIR with demography, and Bartlett's model with three
#
# *The derivation needs the folder `derivations/`, so run it from `notebooks/` in a clone of
# fadeout. From section 6 on, the cells run anywhere that fadeout is installed with the extra
# `plot`.*
#
# Lindholm (2007) found that in Bartlett's model with two types, a difference in infectivity always
# shortens the time to extinction, while one in susceptibility can lengthen it. The paper leaves two
# models as future work: SIR with demography, where susceptibles die too, and Bartlett's model with
# more types. Does the answer hold there as well?
#
# Time is in lives, and a life is $\gamma$ times as long as an infection. Type $j$ has the share
# $\pi_j$ of the births, and the susceptibility or infectivity $x_j$. The $x_j$ have the mean 1, so
# $R_0$ stays as it is. Their variance $v$ measures how much the types differ.
#
# As in the paper, persistence is judged by the mean $\mu_Y$ and the variance $\sigma_Y^2$ of the
# number infected. The normal approximation to $\tau$ grows with $G = \mu_Y^2/(2\sigma_Y^2)$.

# %%
import sys

sys.path.append("..")  # where Jupyter finds derivations/
from dataclasses import replace
from typing import Any

import sympy as sp

from derivations.more_types.tables import INFECTIVITY, KINDS, SUSCEPTIBILITY, types
from fadeout.emit.display import show
from fadeout.model.limit import System, large_population_limit
from fadeout.symbolic.checks import confirm, confirm_zero
from fadeout.symbolic.diffusion import diffusion_at
from fadeout.symbolic.equilibria import endemic_point
from fadeout.symbolic.large_deviations import action_series
from fadeout.symbolic.linear import CONSTANT, solve_linear, solve_lyapunov
from fadeout.symbolic.rational import collected, simplified, written_out

I, n, R0, gamma, v, epsilon, t = sp.symbols("I n R0 gamma v epsilon t")
COUNTS = {"sir": 2, "bartlett": 3}
shares, levels = sp.symbols("pi1:4"), sp.symbols("x1:4")


def table(model: str, kind: str) -> Any:
    count = COUNTS[model]
    return types(kind, [f"1/{count}"] * count, [1] * count, deaths=model == "sir")


def normalised(model: str, expression: Any) -> Any:
    """With the last type's share and level fixed by those of the others."""
    last = COUNTS[model] - 1
    rest = 1 - sp.Add(*shares[:last])
    level = (1 - sp.Add(*(p * x for p, x in zip(shares[:last], levels)))) / rest
    return simplified(expression.xreplace({shares[last]: rest, levels[last]: level}))


def system_of(model: str, kind: str) -> System:
    system = large_population_limit(table(model, kind))
    return replace(system, rates=normalised(model, system.rates))


spread = {
    model: normalised(model, sp.Add(*(p * (x - 1) ** 2 for p, x in zip(shares[:count], levels))))
    for model, count in COUNTS.items()
}
table("sir", INFECTIVITY)

# %% [markdown]
# ## 1. A difference in infectivity
#
# Susceptibles of every type behave alike, so they are counted together. The endemic point is
# rational, and the Lyapunov equation gives the variance. In both models the mean is that of one
# type, and the variance depends on the types only through $v$. The first pair is for SIR, and the
# second for Bartlett's model with three types.

# %%
mean, variance, added = {}, {}, {}
for model in COUNTS:
    system = system_of(model, INFECTIVITY)
    diffusion = diffusion_at(system, endemic_point(system))
    alike = simplified(diffusion.variance.xreplace(dict.fromkeys(levels, sp.S.One)))
    added[model] = simplified((diffusion.variance - alike) / spread[model])
    confirm("only v matters", not sp.Tuple(diffusion.mean, added[model]).has(*shares, *levels))
    mean[model] = diffusion.mean
    variance[model] = collected(alike, gamma) + v * collected(added[model], gamma)
sir, bartlett = (show({r"\mu_Y": mean[m], r"\sigma_Y^2": variance[m]}) for m in COUNTS)
sir + bartlett

# %% [markdown]
# The term in $v$ is positive whenever there is an endemic state. So **a difference in infectivity
# always lowers $G$**, in both models.
#
# ## 2. A difference in susceptibility
#
# Now it is the cases that behave alike.

# %%
table("sir", SUSCEPTIBILITY)

# %% [markdown]
# In the parameters, the variance would fill pages. It is short in the equilibrium's own quantities:
# the rate $r_j$ at which a susceptible of type $j$ is infected or dies, and that type's share $w_j$
# of the new cases. The variance is symmetric in the types. So it can be written in the moments
# $m_k = \sum_j w_j r_j^k$, and in $e_k$, the sum of all products of $k$ of the $r_j$.

# %%
rates, weights = sp.symbols("r1:4"), sp.symbols("w1:4")
moments, products = sp.symbols("m1:3"), sp.symbols("e1:4")


def in_products(polynomial: sp.Expr, r: Any) -> sp.Expr:
    short, remainder, _ = sp.symmetrize(sp.expand(polynomial), *r, formal=True, symbols=products)
    confirm_zero("the variance is symmetric in the types", remainder)
    return collected(simplified(short), gamma)


own, symmetric, variance_per_case = {}, {}, {}
for model, count in COUNTS.items():
    system = large_population_limit(table(model, SUSCEPTIBILITY))
    r, w, healthy = rates[:count], weights[:count], system.variables[:count]
    leaving = [simplified(-system.jacobian[j, j]) for j in range(count)]
    death = leaving[0].subs(I, 0)
    own[model] = dict(zip(r, leaving))
    own[model] |= {w[j]: shares[j] * (r[j] - death) / (gamma * I * r[j]) for j in range(count)}
    symmetric[model] = {
        moments[k - 1]: sp.Matrix(w).dot([x**k for x in r]) for k in range(1, count)
    }
    symmetric[model] |= {products[k]: sp.symmetric_poly(k + 1, *r) for k in range(count)}

    # The way back: from the m_k to the w_j, and from those to the parameters and the point.
    known = enumerate([sp.S.One, *moments[: count - 1]])
    w = solve_linear([{CONSTANT: -m, **{j: x**k for j, x in enumerate(r)}} for k, m in known])
    back = {}
    for j, force in enumerate(x - death for x in r):
        back[levels[j]], back[healthy[j]] = force / (R0 * gamma * I), w[j] * gamma * I / force
        back[shares[j]] = r[j] * back[healthy[j]]
    confirm_zero("the point is an equilibrium", system.drift.xreplace(back))
    drift, noise = (simplified(m.xreplace(back)) for m in (system.jacobian, system.noise))
    excess = simplified(solve_lyapunov(drift, noise)[-1, -1] / I - 1)

    sign = sp.sign(sp.denom(excess).xreplace(dict.fromkeys(excess.free_symbols, sp.Integer(2))))
    top, bottom = (in_products(sign * part, r) for part in sp.fraction(excess))
    variance_per_case[model] = 1 + top / bottom
show(own["sir"]) + show({r"\sigma_Y^2/\mu_Y": variance_per_case["sir"]})

# %% [markdown]
# That is for SIR. Its mean is $\mu_Y = n I$, where $I$ is the positive root of $w_1 + w_2 = 1$.

# %%
a, b, c, force = sp.symbols("a b c F")
balance = written_out(weights[0] + weights[1] - 1, own["sir"]).xreplace({I: force / (R0 * gamma)})
quadratic = sp.Poly(sp.numer(sp.together(simplified(balance))), force)
scale = sp.LC(quadratic) / (levels[0] * levels[1])
first, second, third = (term / scale for term in quadratic.all_coeffs())
quadratic_terms = {a: first, b: sp.expand(second.subs(shares[0], 1 - shares[1]))}
quadratic_terms[c] = normalised("sir", -third)

# This form of the root still holds when a type cannot be infected, so that a is 0.
root = 2 * c / (b + sp.sqrt(b**2 + 4 * a * c))
confirm_zero("the root solves it", sp.expand(sp.numer(sp.together(a * root**2 + b * root - c))))
endemic = {"sir": root / (R0 * gamma)}
show(I=endemic["sir"]) + show(quadratic_terms)

# %% [markdown]
# In Bartlett's model everyone is infected in the end. So $w_j = \pi_j$, and the mean is that of one
# type.

# %%
endemic["bartlett"] = mean["bartlett"] / n
own["bartlett"] = {
    s: simplified(e.xreplace({I: endemic["bartlett"]})) for s, e in own["bartlett"].items()
}
top, bottom = sp.fraction((variance_per_case["bartlett"] - 1) / gamma)
P, Q = sp.symbols("P Q")
show(
    {r: own["bartlett"][r] for r in rates} | {r"\sigma_Y^2/\mu_Y": 1 + gamma * P / Q},
    P=top,
    Q=bottom,
)

# %% [markdown]
# ## 3. Small differences in susceptibility
#
# Let $x_j = 1 + t d_j$, and expand $\ln G$ in $t$. The first order is 0. The second is again a
# multiple of $v$, however the types share it: $\ln G = \ln G_0 + \kappa v + \dots$


# %%
def second_order(model: str) -> sp.Expr:
    count, shift = COUNTS[model], sp.Symbol("shift")
    level = mean[model] / n + shift * t**2
    along = {I: level} | {x: 1 + t * (x - 1) for x in levels}
    path = {s: e.xreplace(own[model]).xreplace(along) for s, e in own[model].items()}

    def derivatives(expressions: Any) -> list[sp.Matrix]:
        vector = sp.Matrix([expression.xreplace(path) for expression in expressions])
        return [normalised(model, vector.diff(t, k).xreplace({t: sp.S.Zero})) for k in range(3)]

    [solved] = sp.solve(derivatives([sp.Add(*weights[:count])])[2][0], shift) or [sp.S.Zero]
    names = list(symmetric[model])
    value, speed, bend = derivatives(symmetric[model].values())
    at = dict(zip(names, value))
    slopes = sp.Matrix([sp.log(variance_per_case[model])]).jacobian(names)
    gradient, hessian = (simplified(m.xreplace(at)) for m in (slopes, slopes.jacobian(names)))
    confirm_zero("the first order is 0", gradient * speed)
    change = shift * n / mean[model] - (gradient.dot(bend) + speed.dot(hessian * speed)) / 2
    return simplified(change.xreplace({shift: solved}) / spread[model])


kappa = {model: second_order(model) for model in COUNTS}
confirm("only v matters", not sp.Tuple(*kappa.values()).has(*shares, *levels))
show(
    {
        r"\kappa_{\mathrm{SIR}}": collected(kappa["sir"], gamma),
        r"\kappa_{\mathrm{Bartlett}}": kappa["bartlett"],
    }
)

# %% [markdown]
# In Bartlett's model with three types, a small difference in susceptibility raises $G$ if
# $R_0 < \gamma/2$, and lowers it otherwise. That is just as with two types.
#
# SIR is different. Susceptibles can now die uninfected, and the least susceptible often do, so the
# mean falls. For a short infection, that is for large $\gamma$, the two effects leave

# %%
short_infection = simplified(sp.limit(kappa["sir"], gamma, sp.oo))
show({r"\lim_{\gamma \to \infty} \kappa_{\mathrm{SIR}}": short_infection})

# %% [markdown]
# So **in SIR with demography, a small difference in susceptibility lowers $G$ if $R_0 < 2$**. For a
# short infection with a larger $R_0$, it raises $G$.
#
# ## 4. Near the threshold
#
# $G$ is only the normal approximation to $\ln \tau$. The true rate of growth with $n$ is the action
# $A$, which near $R_0 = 1$ is a series in $\varepsilon = R_0 - 1$. Bartlett's model has no
# threshold. For SIR, both kinds of difference give the same first term.

# %%
leading = [action_series(system_of("sir", kind), 2, R0).expression for kind in KINDS]
confirm_zero("both kinds agree", leading[0] - leading[1])
action = simplified(leading[0] * (1 + spread["sir"])) / (1 + v)
confirm("only v matters", not action.has(*shares, *levels))
show({"A": action})

# %% [markdown]
# ## 5. The answer
#
# - **A difference in infectivity** shortens persistence, in both models.
# - **A small difference in susceptibility** lengthens it in Bartlett's model if $R_0 < \gamma/2$,
#   and otherwise shortens it. In SIR with demography it shortens it if $R_0 < 2$. Above that it
#   lengthens it, provided that the infection is short enough.
#
# These rest on $G$, which is an approximation; the next sections check them against $\tau$ itself.
#
# Near the threshold of SIR, a difference of either kind and of any size divides the action by
# $1 + v$.

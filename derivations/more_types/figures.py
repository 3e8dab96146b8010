# %% [markdown]
# ## 6. Against the time itself
#
# `make` turns the moments into the module `fadeout.generated.more_types`. In each panel the types
# have equal shares, and the levels $1 - \delta$ and $1 + \delta$; a third type has the level 1. The
# curves are the change in $G$. The points are the change in $\ln \tau$, found by splitting, with
# 95% intervals.

# %%
from typing import Any

import numpy as np

from derivations.studies import saved
from fadeout.generated import more_types
from fadeout.plots.picture import Picture

studies = saved("more_types")
TITLES = {2: "SIR with demography, two types", 3: "Bartlett's model, three types"}
COLOURS = {"susceptibility": "C0", "infectivity": "C1"}


def exponent(count: int, kind: str, delta: Any, **given: Any) -> Any:
    if count == 2:
        names, values = (f"sir_mean_{kind}", f"sir_variance_{kind}"), {"pi": 0.5, "delta": delta}
    else:
        names = ("bartlett_mean", f"bartlett_variance_{kind}")
        values = {"pi1": 1 / 3, "pi2": 1 / 3, "c1": 1 - delta, "c2": 1, "c3": 1 + delta}
    mean, variance = (getattr(more_types, f).array(**values, **given) for f in names)
    return mean**2 / (2 * variance)


degrees = np.linspace(0, 0.9, 46)
picture = Picture(2, 2, size=(3.8, 2.9))
for axes, study in zip(picture.axes, studies["times"]):
    for kind, colour in COLOURS.items():
        curve = exponent(study["types"], kind, degrees, **study["values"])
        axes.plot(degrees, curve - curve[0], colour, label=f"{kind}: G")
        alike, others = study["alike"], study[kind]
        margins = [np.log(point["upper"] / point["lower"]) / 2 for point in (alike, *others)]
        axes.errorbar(
            [point["delta"] for point in others],
            [np.log(point["tau"] / alike["tau"]) for point in others],
            np.hypot(margins[0], margins[1:]),
            fmt=f"{colour}o",
            markersize=4,
            label=f"{kind}: ln τ",
        )
    axes.axhline(0, color="grey", linewidth=0.5)
    title = "{}\nR₀ = {R0}, γ = {gamma}, n = {n:,}".format(
        TITLES[study["types"]], **study["values"]
    )
    axes.set(xlabel="δ", ylabel="change from δ = 0")
    axes.set_title(title, fontsize=10)
picture.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
picture

# %% [markdown]
# Wherever the change in $\tau$ is larger than its interval, it has the direction that $G$ gives. So
# a difference in susceptibility does lengthen persistence in the two panels on the right. But $G$
# is no guide to the size of the change.
#
# ## 7. Where the effect changes its sign
#
# In a large population $\ln \tau$ is near $nA$. Here the points are the relative change in the
# action $A$ of the numerical path, from $\delta = 0$ to $0.2$, and the curves are that in $G$. Both
# are divided by $v$, so the curve for susceptibility is near $\kappa$.

# %%
picture = Picture(1, 2, size=(3.8, 3.2))
for axes, study in zip(picture.axes, studies["actions"]):
    count, delta = study["types"], study["delta"]
    numbers, v = np.linspace(min(study["R0"]), max(study["R0"]), 100), 2 * delta**2 / count
    for kind, colour in COLOURS.items():
        apart, alike = (
            exponent(count, kind, d, n=1, R0=numbers, gamma=study["gamma"]) for d in (delta, 0)
        )
        axes.plot(numbers, np.log(apart / alike) / v, colour, label=f"{kind}: G")
        points = np.array(study[kind]) / v
        axes.plot(study["R0"], points, f"{colour}o", markersize=4, label=f"{kind}: A")
    axes.axhline(0, color="grey", linewidth=0.5)
    axes.set(xlabel="R₀", ylabel="relative change, over v")
    axes.set_title(f"{TITLES[count]}, γ = {study['gamma']}", fontsize=10)
picture.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
picture

# %% [markdown]
# The action has the same pattern of signs, but $G$ overstates what a difference in susceptibility
# gains, and so misplaces the turning points. For SIR with $\gamma = 100$, the action gains only
# from about $R_0 = 3$, and not from just above 2. For Bartlett's model with $\gamma = 20$, it gains
# up to an $R_0$ between 8 and 9, and not up to 10.

# %% [markdown]
# ## 5. Against the numerical path
#
# `make` turns the series into the module `fadeout.generated.near_threshold`. The points are the
# actions of paths that `fadeout.extinction_path` solved for numerically. The dotted line marks the
# $R_0$ up to which the next two terms of the series promise an error below 1%. Beyond it the series
# soon fails, and its functions warn of that.

# %%
import warnings

import numpy as np

from derivations.studies import saved
from fadeout import ValidityWarning
from fadeout.generated import near_threshold
from fadeout.plots.picture import Picture

studies = saved("near_threshold")
GREEK = {"mu": "μ", "sigma": "σ", "omega": "ω"}


def series(name: str, R0: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        return getattr(near_threshold, f"action_{name}").array(R0=R0, **studies[name]["values"])


numbers = np.linspace(1.001, 1.5, 100)
picture = Picture(2, 2, size=(3.8, 2.7))
for axes, (name, study) in zip(picture.axes, studies.items()):
    axes.plot(numbers, series(name, numbers), label="series to ε⁴")
    axes.plot(study["R0"], study["action"], "ko", markersize=3, label="numerical path")
    axes.axvline(study["range"], color="grey", linestyle=":", label="good to 1%")
    values = ", ".join(f"{GREEK.get(key, key)} = {x:g}" for key, x in study["values"].items())
    axes.set(xlabel="R₀", ylabel="action A")
    axes.set_title(f"{study['title']}\n{values}", fontsize=10)
picture.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
picture

# %% [markdown]
# The error falls as $\varepsilon^5$, which is the first power that the series leaves out.

# %%
picture = Picture(size=(6, 3.6))
[axes] = picture.axes
for (name, study), marker in zip(studies.items(), "osx^"):
    numbers = np.array(study["R0"])
    error = np.abs(series(name, numbers) - study["action"])
    axes.loglog(numbers - 1, error, marker, fillstyle="none", label=study["title"])
axes.loglog(numbers - 1, (numbers - 1) ** 5 / 10, "k:", label="a multiple of ε⁵")
axes.set(xlabel="ε = R₀ − 1", ylabel="error of the series")
axes.set_xticks(ticks := [0.02, 0.05, 0.1, 0.2, 0.5], map(str, ticks))
axes.minorticks_off()
axes.legend()
picture

# %% [markdown]
# ## 5. The three times for measles
#
# `make` turns the results above into the module `fadeout.generated.sir`. With $R_0 = 14$ and
# $\alpha = 3500$, the paper recommends the geometric time below some 500,000 people and the
# normal time above 2,000,000. Between the two, it trusts neither.

# %%
import numpy as np

from fadeout.generated import sir
from fadeout.plot import Picture

sizes = np.geomspace(2e4, 1e7, 200)
picture = Picture(size=(6, 3.6))
[axes] = picture.axes
for formula, label in (
    (sir.tau_geometric, "geometric (13)"),
    (sir.tau_normal, "normal (9)"),
    (sir.tau_large_n, "large n (12)"),
):
    axes.loglog(sizes, formula.array(n=sizes, R0=14, alpha=3500), label=label)
axes.set(xlabel="population n", ylabel="τ, in lives")
axes.legend()
picture

# %% [markdown]
# A single call gives as many correct digits as are asked for, at any size.

# %%
sir.tau_normal(n=10**10, R0=14, alpha=3500, digits=30)

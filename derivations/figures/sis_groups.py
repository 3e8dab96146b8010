# %% [markdown]
# ## 7. Superspreaders: the paper's Fig. 3
#
# A tenth of 500 people cause up to 50 times as many infections as the rest, at $R_0 = 1.5$.
# Either way of doing so shortens the time, and higher infectiousness shortens it more than a
# longer period.

# %%
import numpy as np

from fadeout.generated import sis_groups
from fadeout.plot import Picture

ratios = np.linspace(1, 50, 50)
weights = [10 * ratios / (ratios + 9), 10 / (ratios + 9)]
picture = Picture(size=(5.5, 3.4))
[axes] = picture.axes
for name, style in (("infectiousness", "-"), ("alpha", "--")):
    logs = sis_groups.tau.log(N=500, beta=1.5, f=[0.1, 0.9], **{name: weights})
    axes.plot(ratios, logs, style, label="infectious period" if name == "alpha" else name)
axes.set(xlabel="how many times as much", ylabel="ln τ")
axes.legend(title="unequal in")
picture

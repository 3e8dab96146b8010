# %% [markdown]
# ## 5. The paper's Figs. 2 and 4
#
# With $\gamma = 2$, $\delta = 1$ and $\eta = 5$. A growing population helps an outbreak, even
# below $R_0 = 1$. At $\beta = 10$ and $\mu = 2$, the counts oscillate with a period near 2.

# %%
import numpy as np

from fadeout.generated import sis_demography
from fadeout.plot import Picture

rates = {"gamma": 2, "delta": 1, "eta": 5}
picture = Picture(1, 2)
left, right = picture.axes
numbers = np.linspace(0.1, 4, 40)
for birth in (1, 1.2, 2, 4):
    chances = sis_demography.outbreak_probability.array(beta=8 * numbers, mu=birth, **rates)
    left.plot(numbers, chances, label=f"μ = {birth}")
left.set(xlabel="R₀", ylabel="outbreak probability", title="Fig. 2")
left.legend()

lags = np.linspace(0, 8, 200)
curves = sis_demography.autocovariance.array(t=lags, beta=10, mu=2, **rates)
for index, (label, style) in enumerate((("susceptible", "-"), ("infected", "--"))):
    right.plot(lags, curves[:, index, index] / curves[0, index, index], style, label=label)
right.set(xlabel="lag", ylabel="autocorrelation", title="Fig. 4")
right.legend()
picture

# %%
sis_demography.oscillation_period(beta=10, mu=2, **rates)

# %% [markdown]
# ## 6. The time against ε
#
# These are the parameters of the paper's Fig. 2a and 2b, and of its example with two
# communities. $\tau_{\mathrm{SI}}$ soon passes the time of a fully merged population, so it does
# not suit a short infection. The printed (27) hides nearly all of the effect of $\varepsilon$.

# %%
import numpy as np

from fadeout.generated import subcommunities
from fadeout.plot import Picture

couplings = np.geomspace(1e-5, 1, 80)
picture = Picture(1, 3, size=(3.6, 3.2))
for axes, (count, size) in zip(picture.axes, ((3, 50_000), (5, 30_000), (2, 50_000))):
    values = {"n": size, "k": count, "R0": 14, "alpha": 3500}
    for name in ("tau_si", "tau_sir", "tau_exp"):
        times = getattr(subcommunities, name).array(eps=couplings, **values)
        axes.semilogx(couplings, times, label=name)
    low, high = (
        float(f(**values)) for f in (subcommunities.tau_isolated, subcommunities.tau_merged)
    )
    axes.axhline(high, color="grey", linestyle=":", label="tau_merged")
    axes.set(xlabel="ε", ylim=(0.95 * low, 1.1 * high), title=f"k = {count}, n = {size:,}")
printed = [float(subcommunities.tau_sir.as_printed(eps=e, **values)) for e in couplings]
axes.semilogx(couplings, printed, "C1--", label="(27) as printed")
picture.axes[0].set(ylabel="τ, in lives")
picture.figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
picture

# %% [markdown]
# # The action near the threshold
#
# *The derivation needs the folder `derivations/`, so run it from `notebooks/` in a clone of
# fadeout. From section 5 on, the cells run anywhere that fadeout is installed with the extra
# `plot`.*
#
# In a large population the time to extinction is $\tau \sim C e^{NA}/\sqrt N$. Clancy (2018) gives
# the action $A$ for SIS models, and names explicit formulas with immunity, latency or demography
# as an open problem. But near the threshold $R_0 = 1$, $A$ is a power
# series in $\varepsilon = R_0 - 1$, whose coefficients can be derived for any such model. This
# notebook does so for four.

# %%
import sys

sys.path.append("..")  # where Jupyter finds derivations/
import sympy as sp

from derivations.near_threshold.tables import MODELS
from fadeout.emit.display import Markdown, show
from fadeout.model.limit import large_population_limit
from fadeout.symbolic.checks import confirm_zero
from fadeout.symbolic.large_deviations import action_series, hamiltonian
from fadeout.symbolic.rational import collected, simplified

R0, epsilon, mu, sigma, omega, g, m, q = sp.symbols("R0 epsilon mu sigma omega g m q")
systems = {name: large_population_limit(model) for name, model in MODELS.items()}
MODELS["sir"]

# %% [markdown]
# ## 1. SIR with births
#
# The unit of time is the mean infectious period, so $\mu$ is that period as a share of a life. Each
# jump $r$ adds its rate times $e^{r \cdot p} - 1$ to the Hamiltonian.

# %%
show(H=hamiltonian(systems["sir"]))

# %% [markdown]
# The likeliest path to extinction solves Hamilton's equations with $H = 0$. Near the threshold the
# number infected moves slowly, and all else follows it. Write $I = \varepsilon s$. Then $S$ and
# both momenta are series in $\varepsilon$, whose terms are polynomials in $s$. At each order the
# equations are linear in the new terms, and `action_series` solves them in turn. The integral of
# $p \cdot dx$ along the path is
#
# $$A = a_2 \varepsilon^2 + a_3 \varepsilon^3 + a_4 \varepsilon^4 + O(\varepsilon^5).$$

# %%
coefficients: dict[str, dict[sp.Symbol, sp.Expr]] = {}


def derive(name: str, *by_powers_of: sp.Symbol, shown: int = 3) -> Markdown:
    form = action_series(systems[name], order=4, parameter=R0)
    confirm_zero("the parameter R0 is the model's R0", form.where[epsilon] - (R0 - 1))
    coefficients[name] = {
        sp.Symbol(f"a{k}"): sp.factor_terms(
            collected(form.expression.coeff(epsilon, k), *by_powers_of)
        )
        for k in (2, 3, 4)
    }
    return show(dict(list(coefficients[name].items())[:shown]))


derive("sir")

# %% [markdown]
# The first coefficient is of the order $\mu$, and the others are not. So when the infection is
# short against a life, the series is of use only while $\varepsilon$ is of the order $\mu$ or less.
# Beyond that, the path starts to spiral.
#
# ## 2. SIRS
#
# Immunity wanes at the rate $\omega$, and nobody is born or dies.

# %%
MODELS["sirs"]

# %%
derive("sirs")

# %% [markdown]
# If immunity wanes at once, this is SIS, whose action is $\ln R_0 - 1 + 1/R_0$. That gives a check.

# %%
sis = sp.series(sp.log(1 + epsilon) - 1 + 1 / (1 + epsilon), epsilon, 0, 5)
for k, coefficient in enumerate(coefficients["sirs"].values(), 2):
    confirm_zero("SIRS tends to SIS", sp.limit(coefficient, omega, sp.oo) - sis.coeff(epsilon, k))

# %% [markdown]
# ## 3. SEIR with births
#
# A latent period ends at the rate $\sigma$.

# %%
MODELS["seir"]

# %%
derive("seir", sigma, shown=2)  # the third is long, and is in the module

# %% [markdown]
# With no latent period it must be SIR again. At the leading order, latency multiplies the action by
# the factor below. That is above 1 if $\sigma (1 - \mu) > \mu^2$, as it is when both periods
# are much shorter than a life. In SEIS, by contrast, latency leaves the action as it is.

# %%
for name, coefficient in coefficients["seir"].items():
    confirm_zero(
        "SEIR tends to SIR", sp.limit(coefficient, sigma, sp.oo) - coefficients["sir"][name]
    )
a2 = sp.Symbol("a2")
latency = simplified(coefficients["seir"][a2] / coefficients["sir"][a2])
confirm_zero(
    "the factor is above 1 there", (latency - 1) * (mu + sigma) ** 2 - sigma * (1 - mu) + mu**2
)
show({r"a_2^{\mathrm{SEIR}}/a_2^{\mathrm{SIR}}": latency})

# %% [markdown]
# ## 4. Ross-Macdonald
#
# There are $m$ vectors for each host, and they die at the rate $g$. A vector infects $q R_0$ hosts
# in its life, and a host infects $R_0/q$ vectors. So $R_0$ is the mean number of cases over one
# step, and not over the whole cycle, and it is proportional to the biting rate.

# %%
MODELS["ross_macdonald"]

# %%
derive("ross_macdonald", g, m, shown=2)  # the third is long, and is in the module

# ---
# jupyter:
#   book:
#     seconds: 50
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When to take the snapshot
#
# The [two readings](readings) differ in the switch, the time $T$ and the bump's width $\kappa$. Which of them
# matters? We vary each in turn. [An appendix](time_explorer.ipynb) has a slider for $T$.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import numpy as np

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
times: list[float] = [0.05, 0.1, 0.3, 1, 3, 8, 15, 25]  # of the snapshot
kappas: list[float] = [0.5, 1.0]  # widths of the bump in v
cases: list[str] = ["i", "ii", "iii"]  # forms of the law
noise: float = 0.01  # the paper's δ
alpha: float = 0.0  # Tikhonov's α; 0 lets our rule choose for each fit
seed: int = 0  # of the noise
n: int = 65  # nodes along a side
c2_growth: str = "logistic"  # or gompertz
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
eta1: float = ml.Model.eta1  # haptotaxis of primary cells
eta2: float = ml.Model.eta2  # haptotaxis of mutated cells
mu_c: float = ml.Model.mu_c  # proliferation rate
K_c: float = ml.Model.K_c  # carrying capacity
rho: float = ml.Model.rho  # ECM degradation
mu_v: float = ml.Model.mu_v  # ECM remodelling
t_12: float = ml.Model.t_12  # midpoint of the switch, as printed
t_s: float = ml.Model.t_s  # width of the switch, as printed
delta_0: float = ml.Model.delta_0  # mutation rate
L: float = ml.Model.L  # side of the tissue

# %% tags=["remove-cell"]
nb = kit.Notebook("time", globals())
model = nb.model

# %% [markdown]
# Each point is one fit at 1% noise, on 65² nodes, with α from [our rule](our-rule). So the ringed points differ
# from Figures 2 to 4.

# %% alt="Errors against the time of the snapshot. With the switch counted in steps they are least for early snapshots and grow with time. With the switch as printed they are large for early snapshots." figure="time_map"
short, long = studies.short_reading(model), studies.long_reading(model)
found = studies.clock_map(
    [short, long], times, kappas, cases, noise, alpha or None, seed, n
)
pictures.clock_map(found, [short, long])

# %% tags=["remove-cell", "ill-conditioned"]
labelled = found.astype({"kappa": object}).fillna({"kappa": "any"})
errors = labelled.set_index(["clock", "case", "kappa", "T"])
nb.table(errors)
nb.record(**studies.flatten(errors[["box error", "cell error"]]))

# %% [markdown]
# - **With the switch counted in steps (blue), the paper's fit does well early and badly late.** In case (i)
#   the [box error](reading) is {glue:text}`time/short_i_any_0p1_box_error:.1%` at $T = 0.1$, and
#   {glue:text}`time/short_i_any_1p0_box_error:.0%` at $T = 1$. Case (ii) holds out until $T$ is near 10.
# - **With the switch as printed (orange), it fails early**, and in case (i) late too, as the tumour is thin by then.
# - **The narrow bump flatters a late snapshot**, as it is zero in thin matrix, like the penalty's guess. In the
#   long reading of case (ii) the box error is {glue:text}`time/long_ii_0p5_15p0_box_error:.1%`, but
#   {glue:text}`time/long_ii_1p0_15p0_box_error:.0%` with $\kappa = 1$.
# - **No point on the map rescues the box in case (iii).** Its cell errors are measured on very different sets of
#   states, and do not rank the readings.
#
# (unweighted)=
# ## A faint signal in an unweighted misfit
#
# At $T = 0.1$ the printed switch has made few mutants. That alone does no harm, as the paper's noise shrinks
# with them. But its misfit weighs all fields alike, so the far larger noise on $c_1$ drowns what $c_2$ says. The
# same data give the law if we fit $c_2$ alone, or [weigh each field by its noise](../book/bayes.md).

# %%
law = ml.bump_law(delta_0, short.kappa)
truth = ml.simulate(long.model, law, 0.1, n)
data = ml.add_noise(truth.snapshot, noise, seed)
mutants = ml.Snapshot(data.fields * [[[np.nan]], [[1]], [[np.nan]]], data.t)
fits = {"unweighted": studies.quiet_fit(long.model, data, "ii", noise)}
fits["c2 alone"] = studies.refit(fits["unweighted"], data=mutants, alpha=None)
fits["Bayesian"] = studies.refit(fits["unweighted"], method="bayes", alpha=None)
by_weights = studies.report(fits, truth)[["box error", "cell error"]]
nb.table(by_weights)

# %% tags=["remove-cell"]
nb.record(**studies.flatten(by_weights))

# %% [markdown]
# ## Why an early snapshot tells more
#
# Over a short time the cells stay put, and $c_1$ and $v$ hardly change. The mutants' equation then integrates to
#
# $$
# c_2(\mathbf{x}, T) \approx Q\big(c_1(\mathbf{x}), v(\mathbf{x})\big)\int_0^T \omega\,dt.
# $$
#
# Every node is a small experiment, which reports the law at its own state.

# %% alt="Early mutants form two sharp patches, and late ones a smooth round blob. The region of states that the cells occupied shrinks to a sliver with the switch as printed." figure="time_traces"
runs = {f"in steps, T = {T}": ml.simulate(short.model, law, T) for T in (0.1, 1, 15)}
runs["as printed, T = 15"] = ml.simulate(long.model, law, 15)
pictures.traces(runs)

# %% tags=["remove-cell"]
nb.table(ml.verification.totals(runs))

# %% [markdown]
# Time spoils this in two ways. Mutants diffuse (top, in close-ups of the widths given), and by $T = 15$ no longer
# say where they were born. And as the tumour thins and the matrix regrows, the cells' states shrink (bottom). A
# late switch leaves only a sliver.
#
# The map hides the price of looking early: a real camera's noise does not shrink with the mutants.
# **A snapshot tells most once the mutants stand clear of the noise, and before they mix or the tumour thins.**

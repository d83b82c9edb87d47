# ---
# jupyter:
#   book:
#     seconds: 35
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 4: a general law
#
# Case (iii): the law is Figure 3's, but the fit seeks any $m(c_1, v)$ on 17 × 17 nodes. The paper reports a
# good fit of exact data, and a gradual loss with noise.
#
# ```{image} ../figures/fig4_short.png
# :class: mb-3
# :alt: In the short reading the fits match the true surface wherever the tissue has been, and fall to zero in the corner that it never reached.
# ```
#
# The two cuts and the error maps are our additions. **In the [short reading](readings) the law is recovered
# where most cells mutated.** The [cell error](reading) is {glue:text}`fig4/short_cell_error_0:.1%` with exact
# data and {glue:text}`fig4/short_cell_error_1:.1%` at 1% noise. It is no larger at 3%, so it comes mostly from
# the larger α.
#
# The tissue reaches each $c_1$ and each $v$ of the faded corner, but never both together. No datum depends on
# the law there, so the penalty sets the fit to zero, just where the true law is largest. Even exact data leave
# a box error of {glue:text}`fig4/short_box_error_0:.0%`. [A different experiment](designs.ipynb) reaches
# further.
#
# ## The code

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from IPython.display import display

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
readings: list[str] = ["short", "long"]  # which readings to run
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
caption_alphas: list[float] = [1e-8, 1e-5, 1e-5]  # by noise level, or one for all
seed: int = 0  # of the noise
T: float = 15.0  # time of the snapshot, in the long reading
kappa: float = 0.5  # width of the bump in v, in the long reading
short_T: float = 0.1  # time of the snapshot, in the short reading
short_kappa: float = 1.0  # width of the bump in v, in the short reading
short_t_12: float = 0.01  # midpoint of the switch, in the short reading
short_t_s: float = 0.003  # width of the switch, in the short reading
stop: str = "minimum"  # or lsqnonlin, to stop at that solver's tolerances
through_zero: bool = False  # hold the fitted law at 0 where there are no cells
n: int = 129  # nodes along a side
d_eta: float = 0.0625  # step of the law's mesh
c2_growth: str = "logistic"  # logistic or gompertz
transport: str = "local"  # local or nonlocal
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
eta1: float = ml.Model.eta1  # haptotaxis of primary cells
eta2: float = ml.Model.eta2  # haptotaxis of mutated cells
mu_c: float = ml.Model.mu_c  # proliferation rate
K_c: float = ml.Model.K_c  # carrying capacity
rho: float = ml.Model.rho  # ECM degradation
mu_v: float = ml.Model.mu_v  # ECM remodelling
t_12: float = ml.Model.t_12  # midpoint of the switch, in the long reading
t_s: float = ml.Model.t_s  # width of the switch, in the long reading
delta_0: float = ml.Model.delta_0  # mutation rate
L: float = ml.Model.L  # side of the tissue

# %% tags=["hide-cell"]
nb = kit.Notebook("fig4", globals())
studies.check_readings(readings)
short = studies.short_reading(nb.model, short_T, short_kappa, short_t_12, short_t_s)
long = studies.long_reading(nb.model, T, kappa)
alphas = studies.alpha_by_noise(noise_levels, caption_alphas)
options = {"d_eta": d_eta, "stop": stop, "through_zero": through_zero}


# %%
def experiment(reading: studies.Reading) -> tuple[ml.Run, dict[str, ml.Fit]]:
    model, dt = reading.model, reading.dt
    law = ml.bump_law(delta_0, reading.kappa)
    truth = ml.simulate(model, law, reading.T, n, dt=dt)
    fits = {}
    for noise, alpha in alphas.items():
        data = ml.add_noise(truth.snapshot, noise, seed)
        fit = ml.reconstruct(model, data, "iii", noise, alpha=alpha, dt=dt, **options)
        fits[studies.label(noise)] = fit
    return truth, fits


# %% alt="In the short reading the fits match the true surface wherever the tissue has been, and fall to zero in the corner that it never reached." figure="fig4_short" tags=["remove-output", "rerun-after"]
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# ## The long reading
#
# When the switch opens, the cells are sparse and the matrix thick: they occupy a sliver of the plane. So we
# draw each law along a path through the cells' mean $c_1$ at each $v$. Along it $Q$ rises with the bump, and
# falls as the cells thin out.

# %% alt="In the long reading the fits follow the true law in the cells' sliver of the plane. Outside it, the fit of exact data has a tall false hump." figure="fig4_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.along_band(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# **All three fits follow the true law in the sliver.** Outside it, the fit of exact data grows a hump like
# [Figure 3's](fig3_local_case_ii.ipynb) spikes. The larger α of [our rule](our-rule) cuts its cell error from
# {glue:text}`fig4/cell_error_caption_0:.0%` to {glue:text}`fig4/cell_error_rule_0:.1%`. At 1% noise the paper's
# α does better than ours: {glue:text}`fig4/cell_error_caption_1:.1%` against
# {glue:text}`fig4/cell_error_rule_1:.1%`.

# %% tags=["hide-cell"]
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

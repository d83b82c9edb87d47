# ---
# jupyter:
#   book:
#     seconds: 30
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 2: a law of the cells alone
#
# Can one snapshot recover a law that depends only on the primary cells? This is case (i) of the local model.
# The data come from $Q = \delta_0 c_1$, and the fit seeks any function $m(c_1)$.
#
# The paper reports a good reconstruction from exact data, and a gradual loss with noise, greatest at large
# $c_1$.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from IPython.display import display

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
readings: list[str] = ["short", "long"]  # which readings to run
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
caption_alphas: list[float] = [1e-12, 1e-5, 1e-12]  # by noise level, or one for all
seed: int = 0  # of the noise
T: float = 15.0  # time of the snapshot, in the long reading
short_T: float = 0.1  # time of the snapshot, in the short reading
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
nb = kit.Notebook("fig2", globals())
studies.check_readings(readings)
short = studies.short_reading(nb.model, short_T, t_12=short_t_12, t_s=short_t_s)
long = studies.long_reading(nb.model, T)
alphas = studies.alpha_by_noise(noise_levels, caption_alphas)
options = {"d_eta": d_eta, "stop": stop, "through_zero": through_zero}

# %% [markdown]
# ## The experiment
#
# Grow a tumour under the true law, add noise to its last state, and fit the law to that snapshot. For each
# noise level we take the α printed in the caption of the paper's figure. Our draft gives no time for the
# snapshot, so we do all this twice, once for each [reading of its clock](readings). The pictures are ours,
# and also rest on [a few other choices](our-choices).
#
# All our figures keep two kindnesses of the paper's procedure. The data come from the fit's own grid. And
# "3% noise" is 3% of each field's mean over the whole tissue, which in the short reading is
# {glue:text}`fig3_local_case_ii.ipynb::fig3/short_noise_share_of_peak:.2%` of the cells' peak. [Figure
# 3](fig3_local_case_ii.ipynb) tries a camera's noise instead.


# %%
def experiment(reading: studies.Reading) -> tuple[ml.Run, dict[str, ml.Fit]]:
    model, dt = reading.model, reading.dt
    law = ml.linear_law(delta_0)
    truth = ml.simulate(model, law, reading.T, n, dt=dt)
    fits = {}
    for noise, alpha in alphas.items():
        data = ml.add_noise(truth.snapshot, noise, seed)
        fit = ml.reconstruct(model, data, "i", noise, alpha=alpha, dt=dt, **options)
        fits[studies.label(noise)] = fit
    return truth, fits


# %% [markdown]
# ## The short reading

# %% alt="In the short reading every fit lies on the true straight line, but for a kink at the highest densities with noise." figure="fig2_short"
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# This is close to what the paper describes. The orange band shows the densities at which the cells lived
# while they could mutate, and it spans nearly the whole range. Exact data give the law back, with a [box
# error](reading) of {glue:text}`fig2/short_box_error_0:.2%`. That is an [inverse crime](finer-data): on data
# from a finer grid it is {glue:text}`verdicts.ipynb::verdicts/2_short_finer_box_error:.0%`.
# With noise the fit strays only at the far right.
# Just a few nodes, at the tumour's centre, were ever that dense, and not for long.
#
# One thing differs. The fit at 1% noise is worse than the one at 3%: {glue:text}`fig2/short_box_error_1:.1%`
# against {glue:text}`fig2/short_box_error_3:.1%`. That is the work of its larger α, which pulls the last node
# of the mesh towards zero.
#
# ## The long reading

# %% alt="In the long reading the fits follow the true line only at small densities, and then fall to zero." figure="fig2_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.paper_panels(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# The band has shrunk to the left edge. The cells did pass through every density on this axis, but they left
# the high ones before the switch opened, so hardly any mutated there. The data are silent, and the penalty
# $\alpha\|m\|^2$ sets the fit to zero. Exact data reach further, because they still hold a faint trace of the
# first moments.
#
# Is α to blame? Here are the same data with α chosen by [our rule](our-rule).

# %%
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

# %% [markdown]
# It is not: at 1% noise the box error is {glue:text}`fig2/box_error_caption_1:.0%` at the paper's α, and
# {glue:text}`fig2/box_error_rule_1:.0%` at ours. No penalty can supply what the snapshot lacks.
#
# **The data speak only of the densities at which cells mutated: nearly the whole range in the short reading,
# and in the long one too narrow a range for the mesh to show a bend.**

# ---
# jupyter:
#   book:
#     seconds: 20
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 2: a law of the cells
#
# Case (i): the data come from $Q = \delta_0 c_1$, and the fit seeks any $m(c_1)$. The paper reports a good fit
# of exact data, and a gradual loss with noise, greatest at large $c_1$.
#
# ```{image} ../figures/fig2_short.png
# :class: mb-3
# :alt: In the short reading every fit lies on the true straight line, but for a kink at the highest densities with noise.
# ```
#
# **The [short reading](readings) comes close to that.** Exact data [from the fit's own grid](finer-data) give a
# [box error](reading) of {glue:text}`fig2/short_box_error_0:.2%`. With noise the fit strays only at the far
# right, as few nodes were ever that dense. One thing differs: 1% noise does worse than 3%,
# {glue:text}`fig2/short_box_error_1:.1%` against {glue:text}`fig2/short_box_error_3:.1%`, because its larger α
# pulls the mesh's last node towards zero.
#
# ## The code
#
# Grow a tumour under the true law, add noise to its last state, and fit that snapshot at the α of the paper's
# caption.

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


# %% alt="In the short reading every fit lies on the true straight line, but for a kink at the highest densities with noise." figure="fig2_short" tags=["remove-output", "rerun-after"]
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# ## The long reading

# %% alt="In the long reading the fits follow the true line only at small densities, and then fall to zero." figure="fig2_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.paper_panels(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# The cells left the high densities before the switch opened, so the orange band has shrunk to the left edge.
# Further right the penalty $\alpha\|m\|^2$ sets the fit to zero. Exact data reach further, as they hold a faint
# trace of the first moments. The fit at 3% noise is lucky: at so small an α, [other seeds](verdicts.ipynb) go
# wild.
#
# α is not to blame for the zeros. At 1% noise the box error is {glue:text}`fig2/box_error_caption_1:.0%`, and
# {glue:text}`fig2/box_error_rule_1:.0%` with [our rule](our-rule) for α. **The data speak only of the densities
# at which cells mutated, here too narrow a range for the mesh to show a bend.**

# %% tags=["hide-cell"]
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

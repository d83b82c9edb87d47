# ---
# jupyter:
#   book:
#     seconds: 130
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 8: adhesion, Gompertz
#
# This is [Figure 7](fig7_nonlocal_case_iii.ipynb) with Gompertz growth for $c_2$. The paper reports no
# significant difference between the two.
#
# ```{image} ../figures/fig8_short.png
# :class: mb-3
# :alt: In the short reading the fits are those of Figure 7: right where the cells were, and zero in the unreached corner.
# ```
#
# **We find none either, in either [reading](readings).** In the short one the [cell error](reading) at 1% noise
# is {glue:text}`fig8/short_cell_error_1:.1%`, against Figure 7's
# {glue:text}`fig7_nonlocal_case_iii.ipynb::fig7/short_cell_error_1:.1%`.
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
caption_alphas: list[float] = [1e-4, 1e-4, 1e-4]  # by noise level, or one for all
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
c2_growth: str = "gompertz"  # logistic or gompertz
transport: str = "nonlocal"  # local or nonlocal
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
mu_c: float = ml.Model.mu_c  # proliferation rate
K_c: float = ml.Model.K_c  # carrying capacity
rho: float = ml.Model.rho  # ECM degradation
mu_v: float = ml.Model.mu_v  # ECM remodelling
t_12: float = ml.Model.t_12  # midpoint of the switch, in the long reading
t_s: float = ml.Model.t_s  # width of the switch, in the long reading
delta_0: float = ml.Model.delta_0  # mutation rate
L: float = ml.Model.L  # side of the tissue
R: float = ml.Model.R  # sensing radius
kernel: str = ml.Model.kernel  # cone or constant
S_cc: list[list[float]] = ml.Model.S_cc  # adhesion between the populations
S_cv: list[float] = ml.Model.S_cv  # adhesion of each population to the ECM
quadrature: str = ml.Model.quadrature  # stencil, or the paper's sectors
s: int = ml.Model.s  # annuli of the sector rule
h: int = ml.Model.h  # the innermost annulus has 2^h sectors

# %% tags=["hide-cell"]
nb = kit.Notebook("fig8", globals())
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


# %% alt="In the short reading the fits are those of Figure 7: right where the cells were, and zero in the unreached corner." figure="fig8_short" tags=["remove-output", "rerun-after"]
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# ## The long reading

# %% alt="In the long reading, as in Figure 7, the fit of exact data is right along the cells' arc, and the noisy fits grow false peaks." figure="fig8_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.along_band(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# The cell error is {glue:text}`fig8/cell_error_caption_0:.1%` with exact data and
# {glue:text}`fig8/cell_error_caption_1:.0%` at 1% noise, against
# {glue:text}`fig7_nonlocal_case_iii.ipynb::fig7/cell_error_caption_0:.1%` and
# {glue:text}`fig7_nonlocal_case_iii.ipynb::fig7/cell_error_caption_1:.0%`. The false peaks fall in much the
# same places because both figures use the same seed.

# %% tags=["hide-cell"]
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

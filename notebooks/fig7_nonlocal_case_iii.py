# ---
# jupyter:
#   book:
#     seconds: 150
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 7: with adhesion
#
# This is [Figure 4](fig4_local_case_iii.ipynb) in the [nonlocal model](../book/adhesion.md). The paper reports
# a good fit of exact data, and a gradual loss with noise.
#
# ```{image} ../figures/fig7_short.png
# :class: mb-3
# :alt: In the short reading the nonlocal fits match the true surface where the cells were, and fall short near the edge of that region.
# ```
#
# **On data from its own grid, the method works with adhesion in the [short reading](readings).** The
# [cell error](reading) is {glue:text}`fig7/short_cell_error_0:.1%` with exact data and
# {glue:text}`fig7/short_cell_error_3:.1%` at 3% noise, so α sets it, and not the noise. It lies mostly along the
# orange edge, where few cells were and the penalty pulls the fit down.
#
# ## The code
#
# The sensing radius, the kernel and [the stencil](../book/adhesion_scheme.md) are [our choices](our-choices).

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
c2_growth: str = "logistic"  # logistic or gompertz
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
nb = kit.Notebook("fig7", globals())
studies.check_readings(readings)
short = studies.short_reading(nb.model, short_T, short_kappa, short_t_12, short_t_s)
long = studies.long_reading(nb.model, T, kappa)
alphas = studies.alpha_by_noise(noise_levels, caption_alphas)
options = {"d_eta": d_eta, "stop": stop, "through_zero": through_zero}
mildest = studies.label(min(filter(None, noise_levels), default=0))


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


# %% alt="In the short reading the nonlocal fits match the true surface where the cells were, and fall short near the edge of that region." figure="fig7_short" tags=["remove-output", "rerun-after"]
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# ## The long reading

# %% alt="In the long reading the cells lie along a narrow arc. The fit of exact data is right on it, and the noisy fits grow false peaks." figure="fig7_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.along_band(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# Adhesion keeps a dense core alive, so the cells lie along an arc, from the thin fringe at top left to the core
# at bottom right. Exact data give a cell error of {glue:text}`fig7/cell_error_caption_0:.1%`, partly by luck:
# in the core the true law is zero, like the penalty's guess.
#
# At 1% noise it is {glue:text}`fig7/cell_error_caption_1:.0%`, and at 3%
# {glue:text}`fig7/cell_error_caption_3:.0%`. A fit of zero scores 100%, so in this reading the loss is not
# gradual. The true law is tiny along the arc, and even a faint false peak outweighs it. [Our rule](our-rule) for
# α helps, but is no cure.

# %% tags=["hide-cell"]
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

# %% [markdown]
# ### The noise on the matrix
#
# The populations adhere differently, so the law shapes $v$, as in [Figure 5](visited). We refit with $v$ left
# out, and by [our Bayesian method](../book/bayes.md), which weighs each field by its noise.

# %% alt="Without the ECM data, or with each field weighed by its noise, the fit follows the true law along the cells' arc." figure="fig7_without_ecm"
if "long" in readings:
    fit = fits[mildest]
    variants = {
        "unchanged": fit,
        "without v": studies.without_ecm(fit),
        "Bayesian": studies.refit(fit, method="bayes", alpha=None),
    }
    display(pictures.along_band(variants, truth, f"{long.title}, {mildest}"))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(
        visited_error_without_ecm=ml.visited_error(variants["without v"].law, truth),
        cell_error_without_ecm=ml.cell_error(variants["without v"].law, truth),
        cell_error_bayes=ml.cell_error(variants["Bayesian"].law, truth),
        box_error_bayes=ml.box_error(variants["Bayesian"].law, truth),
    )

# %% [markdown]
# The cell error falls to {glue:text}`fig7/cell_error_without_ecm:.1%` and {glue:text}`fig7/cell_error_bayes:.1%`.
# The first is the cleaner test. The second also assumes a smooth law that is zero without cells, and owes its
# small box error to luck: the true law goes on linearly in $c_1$. **In the long reading, noisy data call for less
# weight on $v$.**

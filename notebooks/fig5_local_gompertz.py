# ---
# jupyter:
#   book:
#     seconds: 55
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 5: Gompertz growth
#
# This is [Figure 4](fig4_local_case_iii.ipynb) with Gompertz growth for $c_2$. The paper reports similar
# results, and suggests why: mutation starts in the primary cells, which grow logistically in both.
#
# ```{image} ../figures/fig5_short.png
# :class: mb-3
# :alt: In the short reading the three fits look alike, and match the true surface wherever the tissue has been.
# ```
#
# **At the caption's α, the [short reading](readings) agrees.** It is a mild test, as the mutants have had no time
# to grow. The [cell error](reading) is {glue:text}`fig5/short_cell_error_0:.1%` with exact data and
# {glue:text}`fig5/short_cell_error_3:.1%` at 3% noise: α is larger than in Figure 4, and its bias hides the
# noise.
#
# ## The code

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from IPython.display import display

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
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
nb = kit.Notebook("fig5", globals())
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


# %% alt="In the short reading the three fits look alike, and match the true surface wherever the tissue has been." figure="fig5_short" tags=["remove-output", "rerun-after"]
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# ## The long reading

# %% alt="In the long reading the fit of exact data follows the true law along the cells' sliver, but the noisy fits grow false peaks." figure="fig5_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.along_band(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# Exact data give a cell error of {glue:text}`fig5/cell_error_caption_0:.1%`, but the noisy fits grow false
# peaks. At 1% noise the error is {glue:text}`fig5/cell_error_caption_1:.0%`, against
# {glue:text}`fig4_local_case_iii.ipynb::fig4/cell_error_caption_1:.1%` in Figure 4, and [our rule](our-rule)
# for α does not help.

# %% tags=["hide-cell"]
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

# %% [markdown]
# (visited)=
#
# ### Mutants out of nothing
#
# We repeat the fit at 1% noise with $m(0, v) = 0$, and then with $v$ left out of the misfit. The maps show the
# rate per cell, on a logarithmic axis that opens up the sliver.

# %% alt="The unchanged fit has huge rates per cell in nearly empty tissue. Holding the law at zero there removes them, and leaving out the ECM data gives the true law where cells were." figure="fig5_without_ecm"
if "long" in readings:
    fit = fits[mildest]
    variants = {
        "unchanged": fit,
        "m(0, v) = 0": studies.refit(fit, through_zero=True),
        "without v": studies.without_ecm(fit),
    }
    title = f"{long.title}, {mildest}"
    display(plots.reconstructions(variants, truth, per_cell=True, title=title))
    nb.table(studies.report(variants, truth, visited=True))

# %% tags=["remove-cell"]
if "long" in readings:
    for name, key in [("m(0, v) = 0", "through_zero"), ("without v", "without_ecm")]:
        found = variants[name].law
        nb.record(**{f"cell_error_{key}": ml.cell_error(found, truth)})
        nb.record(**{f"visited_error_{key}": ml.visited_error(found, truth)})

# %% [markdown]
# The unchanged fit's bright patches are mutation without cells. The **visited error** sees them: it is the cell
# error without the weight $c_1$, so it counts empty tissue too. Holding $m(0, v) = 0$ cuts it from
# {glue:text}`fig5/visited_error_caption_1:.0%` to {glue:text}`fig5/visited_error_through_zero:.0%`, but does much
# less for the cell error, so the patches are only a symptom.
#
# **The cause is the noise on $v$.** Being proportional to the field's mean, it is hundreds of times that on the
# cells, yet the misfit weighs all fields alike. In Figure 4, $v$ did not depend on the law. Once the
# populations grow differently it does, and the fit bends the law to follow that noise. Without $v$ the cell
# error is {glue:text}`fig5/cell_error_without_ecm:.1%`.

# ---
# jupyter:
#   book:
#     seconds: 220
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 7: a general law in the nonlocal model
#
# Does the method survive cell adhesion? This is case (iii) of the [nonlocal model](../book/adhesion.md), with
# the law of [Figure 4](fig4_local_case_iii.ipynb).
#
# The paper reports a good reconstruction from exact data, and a gradual loss with noise.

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

# %% [markdown]
# ## The experiment
#
# The steps are those of [Figure 2](fig2_local_case_i.ipynb), once for each [reading of the paper's
# clock](readings). The paper's caption gives α = 10⁻⁴ at every noise level. The sensing radius and the kernel
# are [our choices](our-choices), and we compute the adhesion by [our stencil](../book/adhesion_scheme.md).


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


# %% [markdown]
# ## The short reading

# %% alt="In the short reading the nonlocal fits match the true surface where the cells were, and fall short near the edge of that region." figure="fig7_short"
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% [markdown]
# The method carries over. The [cell error](reading) is {glue:text}`fig7/short_cell_error_0:.1%` with exact
# data and {glue:text}`fig7/short_cell_error_3:.1%` at 3% noise, so once more it is set by α and not by the
# noise. The error is largest along the edge of the orange region, where few cells were and the penalty pulls
# the fit down. Beyond the edge lies the same unreached corner as in Figure 4.
#
# ## The long reading

# %% alt="In the long reading the cells lie along a narrow arc. The fit of exact data is right on it, and the noisy fits grow blotches." figure="fig7_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.paper_panels(fits, truth, long.title))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# Adhesion keeps a dense core alive, so the cells now lie along an arc, from the tumour's thin fringe at top
# left to its core at bottom right. With exact data the fit is right along it, with a cell error of
# {glue:text}`fig7/cell_error_caption_0:.1%`. In the core that is partly luck: the true law is zero there,
# like the penalty's guess.
#
# With noise the cell error is {glue:text}`fig7/cell_error_caption_1:.0%` at 1% and
# {glue:text}`fig7/cell_error_caption_3:.0%` at 3%. A fit of zero would score 100%, so these fits have lost the
# law, where the paper reports a gradual loss. The true law is tiny along the whole arc, so even a
# faint blotch in a fit outweighs it. The error maps are drawn on that small scale.
#
# [Our rule](our-rule) picks the largest of the twelve values of α, which helps, but is no cure:

# %%
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

# %% [markdown]
# ### The noise on the matrix
#
# The cause is that of [Figure 5](visited). The two populations adhere differently, so the law shapes $v$, and
# the fit bends the law to follow the large noise on $v$. If so, giving $v$ less weight should help. We fit
# the same data at 1% noise in two more ways: with $v$ left out of the misfit, and by [our Bayesian
# method](../book/bayes.md), which weighs each field by its noise.

# %% alt="Without the ECM data, or with each field weighed by its noise, the fit follows the true law along the cells' arc." figure="fig7_without_ecm"
if "long" in readings:
    fit = fits[mildest]
    variants = {
        "unchanged": fit,
        "without v": studies.without_ecm(fit),
        "Bayesian": studies.refit(fit, method="bayes", alpha=None),
    }
    display(pictures.paper_panels(variants, truth, f"{long.title}, {mildest}"))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(
        visited_error_without_ecm=ml.visited_error(variants["without v"].law, truth),
        cell_error_without_ecm=ml.cell_error(variants["without v"].law, truth),
        cell_error_bayes=ml.cell_error(variants["Bayesian"].law, truth),
        box_error_bayes=ml.box_error(variants["Bayesian"].law, truth),
    )

# %% [markdown]
# The cell error falls from {glue:text}`fig7/cell_error_caption_1:.0%` to
# {glue:text}`fig7/cell_error_without_ecm:.1%` without $v$, and to {glue:text}`fig7/cell_error_bayes:.1%` by
# the Bayesian method. The first is the cleaner test, as it changes nothing but the weights. The second also
# assumes a smooth law that is zero without cells, and what it shows in the faded corner is that assumption's
# guess: a lucky one, as the true law goes on linearly in $c_1$. [On other seeds](verdicts.ipynb), both
# changes also mend Figure 5. [The nonlocal scorecard](scorecard_nonlocal.ipynb) tests our method on data from
# a finer grid.
#
# **On data from its own grid, the paper's method works with adhesion. In our long reading, noisy data call for
# less weight on $v$.**

# ---
# jupyter:
#   book:
#     seconds: 60
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 3: a law of the ECM
#
# Case (ii): $Q = \delta_0 c_1\,m(v)$, where $\delta_0$ is known and the true $m$ is the paper's bump. The paper
# reports a good fit of exact data, and a gradual loss with noise, greatest at large $v$.
#
# ```{image} ../figures/fig3_short.png
# :class: mb-3
# :alt: In the short reading the fits lie on the true curve over the whole range, at all three noise levels.
# ```
#
# **With the paper's noise, the [short reading](readings) recovers the law at every $v$ that occurs**, as the
# tumour lies across the matrix's ripples. The [box error](reading) grows from
# {glue:text}`fig3/short_box_error_0:.2%` with exact data to {glue:text}`fig3/short_box_error_3:.1%` at 3% noise.
# Where the loss is greatest [depends on the seed](verdicts.ipynb).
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
caption_alphas: list[float] = [1e-12, 1e-12, 1e-12]  # by noise level, or one for all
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
nb = kit.Notebook("fig3", globals())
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
        fit = ml.reconstruct(model, data, "ii", noise, alpha=alpha, dt=dt, **options)
        fits[studies.label(noise)] = fit
    return truth, fits


# %% alt="In the short reading the fits lie on the true curve over the whole range, at all three noise levels." figure="fig3_short" tags=["remove-output", "rerun-after"]
if "short" in readings:
    truth, fits = experiment(short)
    display(pictures.paper_panels(fits, truth, short.title))

# %% tags=["remove-cell"]
if "short" in readings:
    nb.record(**studies.results(fits, truth, "short_{}"))

# %% alt="A small tumour in a rippled matrix, a noisy snapshot of its cells, mutants and matrix, and the recovered law lying on the true one." figure="headline" tags=["remove-cell"]
if "short" in readings:
    noisiest = fits[studies.label(max(noise_levels))]
    display(pictures.headline(noisiest, truth, short.title))

# %% [markdown]
# ## A camera's noise
#
# The mutants peak at only {glue:text}`fig3/short_peak_c2:.3f`, so a camera's {term}`noise floor` of 0.003 spoils
# this fit, at the caption's α. [Our method](../book/bayes.md) weighs and smooths, and bears it better:

# %%
if "short" in readings:
    fit, camera = fits[studies.label(max(noise_levels))], ml.Noise(floor=0.003)
    data = ml.add_noise(truth.snapshot, camera, seed)
    by_camera = studies.refit(fit, data=data, noise=camera)
    by_bayes = studies.refit(by_camera, method="bayes", alpha=None)
    rows = {
        "paper's noise": fit,
        "camera's": by_camera,
        "camera's, our method": by_bayes,
    }
    nb.table(studies.report(rows, truth)[["box error", "cell error", "converged"]])

# %% tags=["remove-cell"]
if "short" in readings:
    to_peak = max(noise_levels) * truth.snapshot.means / truth.final.max(axis=(1, 2))
    nb.record(short_noise_share_of_peak=to_peak[:2].max())
    nb.record(short_floor_box_error=ml.box_error(by_camera.law, truth))
    nb.record(short_floor_bayes_box_error=ml.box_error(by_bayes.law, truth))
    nb.record(short_peak_c2=truth.final[1].max())

# %% [markdown]
# ## The long reading

# %% alt="In the long reading the fits follow the bump where cells mutated, but grow tall spikes at low ECM density." figure="fig3_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.paper_panels(fits, truth, long.title))

# %% tags=["remove-cell", "ill-conditioned"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# The bump is narrower here, with $\kappa = 0.5$. Mind the vertical scales. The fits follow the bump in the orange
# band, but grow spikes on the left. Thin matrix exists only while the switch is all but shut, so a huge value
# there barely changes the snapshot, and the minimiser spends it on fitting noise. With exact data,
# [the mesh's error acts as noise](inverse-crime). A few cells did pass under the spikes, so the cell error is
# large too.
#
# With noise, the spikes appear only close to the very minimum, which our solver insists on. The paper uses
# MATLAB's `lsqnonlin`, which stops once a step gains little. We imitate it by SciPy's trust-region method, with
# MATLAB's default tolerances and our bound $m \ge 0$:

# %% alt="Stopped at lsqnonlin's tolerances, the noisy fits follow the bump with no spikes. The fit of exact data keeps one." figure="fig3_stopped"
if "long" in readings:
    stopped = {name: studies.refit(fit, stop="lsqnonlin") for name, fit in fits.items()}
    display(pictures.paper_panels(stopped, truth, f"{long.title}, stopped early"))

# %% tags=["remove-cell", "stopped-early"]
if "long" in readings:
    nb.record(**studies.results(stopped, truth, "{}_stopped"))

# %% [markdown]
# At 1% noise the box error falls from {glue:text}`fig3/box_error_caption_1:.0%` to
# {glue:text}`fig3/box_error_stopped_1:.1%`. Stopping early regularises, since the patterns that the data see
# least are fitted last. But [other seeds](verdicts.ipynb) are less lucky, and exact data still give
# {glue:text}`fig3/box_error_stopped_0:.0%`. The larger α of [our rule](our-rule) is safer:

# %%
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

# %% [markdown]
# Part of this is luck: where the data are silent the penalty pulls $m$ to zero, and this narrow bump is zero
# there too. With $\kappa = 1$ [the error is far larger](snapshot_time.ipynb). **The long reading shows the law
# only in thick matrix.**

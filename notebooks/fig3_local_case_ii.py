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
# Can one snapshot recover how mutation depends on the matrix? This is case (ii) of the local model: $Q =
# \delta_0 c_1\,m(v)$ with $\delta_0$ known. The true $m$ is the paper's bump, which is zero below $v = 1 -
# \kappa$.
#
# The paper reports a good reconstruction from exact data, and a gradual loss with noise, greatest at large
# $v$.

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

# %% [markdown]
# ## The experiment
#
# The steps are those of [Figure 2](fig2_local_case_i.ipynb), once for each [reading of the paper's
# clock](readings). The paper's caption gives α = 10⁻¹² at every noise level, which is next to no
# regularisation.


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


# %% [markdown]
# ## The short reading

# %% alt="In the short reading the fits lie on the true curve over the whole range, at all three noise levels." figure="fig3_short"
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
# The fit is right over the whole range. Its [box error](reading) is {glue:text}`fig3/short_box_error_0:.2%`
# with exact data, {glue:text}`fig3/short_box_error_1:.2%` at 1% noise and
# {glue:text}`fig3/short_box_error_3:.2%` at 3%: a gradual loss, as the paper says. Whether the loss is
# greatest at large $v$ [depends on the seed](verdicts.ipynb). The tumour lies across the ripples of the
# matrix, so its cells sample every $v$ at once, and there is little left for a penalty to decide.
#
# The paper's noise is gentle on the cells. Here is the noisiest fit again, with a camera's {term}`noise floor`
# in its place: 0.003 of a full tissue's density, at every node.

# %%
if "short" in readings:
    fit, camera = fits[studies.label(max(noise_levels))], ml.Noise(floor=0.003)
    data = ml.add_noise(truth.snapshot, camera, seed)
    by_camera = studies.refit(fit, data=data, noise=camera)
    nb.table(studies.report({"paper's noise": fit, "camera's": by_camera}, truth))

# %% tags=["remove-cell"]
if "short" in readings:
    to_peak = max(noise_levels) * truth.snapshot.means / truth.final.max(axis=(1, 2))
    nb.record(short_noise_share_of_peak=to_peak[:2].max())
    nb.record(short_floor_box_error=ml.box_error(by_camera.law, truth))
    nb.record(short_peak_c2=truth.final[1].max())

# %% [markdown]
# The mutants peak at only {glue:text}`fig3/short_peak_c2:.3f`, so the floor all but drowns them.
#
# ## The long reading
#
# The bump is narrower here, with $\kappa = 0.5$ in place of 1, and the matrix has time to regrow to $v = 1$.

# %% alt="In the long reading the fits follow the bump where cells mutated, but grow tall spikes at low ECM density." figure="fig3_long"
if "long" in readings:
    truth, fits = experiment(long)
    display(pictures.paper_panels(fits, truth, long.title))

# %% tags=["remove-cell", "ill-conditioned"]
if "long" in readings:
    nb.record(**studies.results(fits, truth, "{}_caption"))

# %% [markdown]
# Mind the vertical scales. In the orange band the fit follows the bump, but on the left it grows spikes
# several times higher than the true law. Thin matrix exists only at the start, when the switch is all but
# shut, so a huge value there changes the snapshot very little. The minimiser spends such values on fitting
# the noise. Even exact data get spikes: no law on the mesh is exactly the bump, and [the leftover acts as
# noise](inverse-crime). A few cells did pass under the spikes, which is why the cell error is large too.
#
# ### It depends on when one stops
#
# The spikes lower the misfit by very little, so they appear only if one insists on the very minimum, as our
# solver does. The paper uses MATLAB's `lsqnonlin`, which stops once a step gains little. `stop="lsqnonlin"`
# imitates it by SciPy's trust-region method, with MATLAB's default tolerances. The data, α and our bound
# $m \ge 0$ are unchanged.

# %% alt="Stopped at lsqnonlin's tolerances, the noisy fits follow the bump with no spikes. The fit of exact data keeps one." figure="fig3_stopped"
if "long" in readings:
    stopped = {name: studies.refit(fit, stop="lsqnonlin") for name, fit in fits.items()}
    display(pictures.paper_panels(stopped, truth, f"{long.title}, stopped early"))

# %% tags=["remove-cell", "stopped-early"]
if "long" in readings:
    nb.record(**studies.results(stopped, truth, "{}_stopped"))

# %% [markdown]
# At 1% noise the box error falls from {glue:text}`fig3/box_error_caption_1:.0%` to
# {glue:text}`fig3/box_error_stopped_1:.1%`. Stopping early is a regularisation of its own, for the patterns
# that the data see least are the last to be fitted. It is not a sure one. [Other seeds](verdicts.ipynb) are
# less lucky. And with exact data there is no noise to dwarf the gains, so the solver goes on, and the error
# is still {glue:text}`fig3/box_error_stopped_0:.0%`.
#
# A larger α removes the spikes without relying on the solver. [Our rule](our-rule) picks these:

# %%
if "long" in readings:
    by_rule = {name: studies.at_our_alpha(fit) for name, fit in fits.items()}
    nb.table(studies.report(by_rule, truth))

# %% tags=["remove-cell"]
if "long" in readings:
    nb.record(**studies.results(by_rule, truth, "{}_rule"))

# %% [markdown]
# Part of this success is luck. Where the data are silent the penalty pulls $m$ to zero, and there the narrow
# bump happens to be zero too. With $\kappa = 1$ it is not, and [the error is far
# larger](snapshot_time.ipynb).
#
# **With the paper's noise, case (ii) works in the short reading. The long one shows the law only in thick
# matrix, and needs a larger α or, less safely, an early stop.**

"""The inverse problem: from snapshots to a law."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from .. import checks
from ..forward import stability
from ..forward.model import Model
from ..forward.noise import Noise
from ..forward.snapshot import Snapshot
from ..inverse.alpha import RULES
from ..inverse.penalty import ORDERS
from ..inverse.units import Units
from . import by_tikhonov
from .fit import Fit
from .fitted import warn
from .preparation import checked_noise, estimate_initial_states, fit_in_progress, with_initial_states
from .request import Request, with_short_enough_steps

METHODS = ("tikhonov", "bayes")
TOKEN_ALPHA = 1e-12  # one rate is well determined, and any real penalty would only shrink it


def reconstruct(
    model: Model,
    data: Snapshot | Sequence[Snapshot],
    case: str = "iii",
    noise: float | Noise | None = 0.01,
    method: str = "tikhonov",
    alpha: float | None = None,
    initial: ArrayLike | None = None,
    *,
    unknown: Mapping[str, float] | None = None,
    measured_initial: bool = False,
    rule: str = "discrepancy",
    penalty: str = "size",
    weighted: bool = False,
    d_eta: float | None = None,
    scheme: str = "heun",
    dt: float | None = None,
    start: Fit | None = None,
    stop: str = "minimum",
    through_zero: bool = False,
    max_iterations: int = 40,
    progress: bool | None = None,
) -> Fit:
    """Recover the mutation law from one snapshot or several.

    Parameters
    ----------
    model : Model
    data : Snapshot, or a list of them on one grid
        At different times, of different tumours, or both. The fit solves the model on their grid.
    case : "i", "ii", "iii" or "constant"
        Q = m(c1), Q = δ0·c1·m(v) or Q = m(c1, v), as in the paper; or Q = r·c1, whose rate r the fit prints.
        If the model has another `stimulus`, that takes the place of v.
    noise : float, Noise or None
        The noise already in the data. A number is the paper's δ. None estimates it for each field. The Bayesian
        method ignores it for tables of cells, whose errors it takes from cultures that it simulates.
    method : "tikhonov" or "bayes"
        The paper's method, or the Bayesian method, which gives intervals.
    alpha : float, optional
        Tikhonov's parameter. By default `rule` picks it from the paper's 1e-1 … 1e-12, converted to the model's units.
        With another `penalty`, or with `weighted`, it picks from powers of ten that suit the size of the Jacobian.
    initial : array of shape (3, n, n), or one for each snapshot, optional
        The state at each snapshot's time `start`, which is usually 0. By default the snapshot's own, or the paper's.
    unknown : mapping, optional
        Constants to fit with the law, by ``method="bayes"``. Each has a log-normal prior about the model's value,
        whose logarithm has the given standard deviation: ``{"D1": 0.25}`` for about 25%. The names are D1, D2, eta1,
        eta2, mu_c, K_c, rho, mu_v, t_12 and t_s; S_cc and S_cv, or their entries S_11 … S_22, S_1v and S_2v; gain_c1,
        gain_c2 and gain_v; and those of the model's `parameters`.
    measured_initial : bool
        Whether the initial state is a noisy measurement. The fit then starts from the cells as measured and from a
        smoothed ECM, and allows for that frame's noise in the intervals and the goodness-of-fit check. If a field is
        uniform in the first frame, it is treated as exact.
    rule : "discrepancy", "morozov", "lcurve" or "gcv"
        How α is chosen if it is not given. The default is the weighted discrepancy principle.
    penalty : "size", "slope" or "curvature"
        What Tikhonov's penalty sums: the squares of the law's values at the nodes, as in the paper, or of their first
        or second differences. In cases (i) and (iii) these are differences of the rate per cell, and Q(0, v) = 0.
    weighted : bool
        Whether Tikhonov's misfit divides each residual by its field's noise. The paper's does not.
    d_eta : float, optional
        The step of the law's mesh. By default K_c/16, which is the paper's 0.0625.
    scheme : "heun" or "euler"
        The steps in time. The paper's are ``scheme="euler", dt=1e-3``, or ``scheme="heun", dt=1e-3`` with adhesion.
    dt : float, optional
        The longest time step. By default a stable one is chosen, and shortened if a Bayesian fit finds a fast law.
    start : Fit, optional
        An earlier fit on the same mesh to start from, in place of the paper's 1e-3 at every node. With
        Tikhonov's method, trying another α on the same data then takes about half as long.
    stop : "minimum" or "lsqnonlin"
        Go on to the minimum, or stop as the paper's solver might: SciPy's trust-region method at the default
        tolerances of MATLAB's lsqnonlin. A `rule` then needs a whole descent for each α that it tries, which is slow.
    through_zero : bool
        Hold Tikhonov's law to Q(0, v) = 0, so that it cannot make mutated cells in empty tissue. The paper does not.
    max_iterations : int
        The most Jacobians to compute. With ``stop="lsqnonlin"``, the most trial laws at each α.
    progress : bool, optional
        Whether to show a progress bar. By default only a terminal gets one, as a notebook would store it.

    Examples
    --------
    >>> import mutation_lib as ml
    >>> model = ml.Model()
    >>> run = ml.simulate(model, ml.linear_law(0.3), n=33)
    >>> fit = ml.reconstruct(model, ml.add_noise(run.snapshot, 0.01), "constant", method="bayes")
    >>> print(fit.law(c1=1.0, v=0.5).round(2), fit.adequate)
    0.3 True
    """
    bayesian = checks.choice("method", method, METHODS) == "bayes"
    checks.choice("rule", rule, RULES)
    noise = checked_noise(noise)
    alpha = None if alpha is None else checks.number("alpha", alpha, above=0)
    if bayesian and alpha:
        raise ValueError('alpha belongs to method="tikhonov"; method="bayes" chooses its own scales')
    if unknown and not bayesian:
        raise ValueError('unknown constants need method="bayes"')
    if checks.choice("stop", stop, by_tikhonov.STOPS) == "lsqnonlin" and bayesian:
        raise ValueError('stop="lsqnonlin" belongs to method="tikhonov"')
    penalty, weighted = checks.choice("penalty", penalty, ORDERS), checks.flag("weighted", weighted)
    if bayesian and (penalty != "size" or weighted):
        raise ValueError('penalty and weighted belong to method="tikhonov"; method="bayes" has its own of both')
    through_zero = checks.flag("through_zero", through_zero)
    limit = checks.integer("max_iterations", max_iterations, 1)
    snapshots, first_frames = estimate_initial_states(
        with_initial_states(model, data, initial), measured_initial, noise, unknown, bayesian
    )
    stability.warn_if_unresolved(model, snapshots[0].n)
    if bayesian:
        from . import by_bayes

        solve = partial(by_bayes.solve, unknown=unknown)
    else:
        if case == "constant" and not alpha:
            alpha = TOKEN_ALPHA * Units.of(model, case).alpha
        functional: dict[str, Any] = {"through_zero": through_zero, "penalty": penalty, "weighted": weighted}
        solve = partial(by_tikhonov.solve, alpha=alpha, rule=rule, stop=stop, **functional)

    with fit_in_progress(f"case ({case}), {method}", progress) as tick:
        request = Request(model, snapshots, case, noise, d_eta, scheme, dt, start, limit, tick, first_frames)
        fit = solve(request)
        if dt is None and (bayesian or case == "constant"):  # Tikhonov's rougher laws are no guide to the steps
            fit = with_short_enough_steps(solve, request, fit)
        warn(fit)
    return fit

"""`reconstruct` by the paper's method."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from ..inverse import basis, gauss_newton, identifiability, trust_region
from ..inverse.problem import Jacobian, Problem
from ..inverse.tikhonov import Tikhonov
from ..inverse.units import Units
from ..residuals import structure
from ..residuals.noise_estimate import NoiseField
from .fit import Fit
from .request import Request, check_start, probe_rate

STOPS = ("minimum", "lsqnonlin")
MOST_KEPT_BYTES = 2**25  # of a fit's last Jacobian: enough for case (iii) from one snapshot on the paper's grid
# A fit's last Jacobian, with the signature of its problem. It halves the time of a fit that starts from that one.
_kept: WeakKeyDictionary[Fit, tuple[object, Jacobian]] = WeakKeyDictionary()


def _jacobian_of(start: Fit | None, problem: Problem) -> Jacobian | None:
    """Return the last Jacobian of an earlier fit, if it was kept and is the derivative of the same K."""
    if start is None or start not in _kept:
        return None
    signature, J = _kept[start]
    return J if signature == problem.signature else None


def solve(
    request: Request, alpha: float | None, rule: str, stop: str, through_zero: bool, penalty: str, weighted: bool
) -> Fit:
    """Minimise ‖K(m) − data‖² + α‖m‖² over the paper's finite elements: book/inverse.md, "Tikhonov regularisation"."""
    model, start = request.model, request.start
    d_eta = request.spacing(model.K_c)
    space = basis.elements(model, request.case, d_eta, through_zero or penalty != "size")
    space = replace(space, slope=request.slope)
    check_start(start, request.case, "tikhonov", space)
    problem = Problem(model, request.data, space, request.dt, rough=bool(request.first_frames), scheme=request.scheme)
    at_once = start is not None or stop == "lsqnonlin"
    method = Tikhonov(problem, Units.of(model, request.case), request.noise, alpha, rule, at_once, penalty, weighted)
    search = problem, method, start.m if start else None, request.tick, request.max_iterations
    if stop == "lsqnonlin":
        found = trust_region.minimise(*search)
    else:
        found = gauss_newton.minimise(*search, _jacobian_of(start, problem))

    m, residual = found.point
    predicted = problem.predict(m)
    rate = probe_rate(model, space.table(m), predicted, request.data)
    variance = structure.variance(residual, NoiseField.of(problem.data, request.noise, predicted))
    fit = request.fit(
        problem,
        found,
        model=model,
        d_eta=d_eta,
        m=m,
        method="tikhonov",
        rule=None if alpha else rule,
        stop=stop,
        through_zero=through_zero,
        penalty=penalty,
        weighted=weighted,
        alpha=method.alpha,
        sigma=method.sigma(found.point),
        identifiability=identifiability.of_tikhonov(space, model.K_c, found.objective, variance, rate),
        initial_error=request.first_frames.propagate(problem, found)[0] if request.first_frames else None,
    )
    if stop == "minimum" and found.converged and found.objective.J.rows.nbytes <= MOST_KEPT_BYTES:
        _kept[fit] = problem.signature, found.objective.J
    return fit

"""`reconstruct` by the Bayesian method, which is derived in book/bayes.md, "Many unknowns"."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..bayes import identifiability, prior, roughness
from ..bayes.constants import Priors
from ..bayes.estimate import estimate
from ..bayes.joint import JointProblem
from ..bayes.posterior import Bayes
from ..bayes.splines import rate_splines
from ..checks import Array
from ..residuals.counts import are_counted
from .constants import Z_95, Constant, Constants
from .fit import Fit
from .preparation import greatest_density
from .request import Request, check_start, probe_rate

AT_PRIOR = 0.8  # a constant that keeps this share of its prior's standard deviation was not measured
CONFOUNDED = 3.0  # one that is this many times as uncertain as with a known law is confounded with the law,
MEASURED = 0.25  # unless it is down to this share of the prior's all the same


def fitted_constants(priors: Priors, z: Array, covariance: Array, with_known_law: Array) -> Constants:
    """Return each constant guess·exp(deviation·z), with its 95% interval from z ± 1.96 standard deviations.

    `covariance` covers the law's unknowns and then z. `with_known_law`, of shape (constants, constants), is the
    covariance that z would have if the law were known. See book/bayes.md, "Constants that are not known".
    """
    law = len(covariance) - len(z)
    sd, least = np.sqrt(np.diag(covariance)[law:]), np.sqrt(np.diag(with_known_law))
    value, low, high = (priors.at(z + side * Z_95 * sd) for side in (0, -1, 1))
    found = Constants()
    for k, name in enumerate(priors.names):
        found[name] = Constant(
            value=value[name],
            low=low[name],
            high=high[name],
            guess=float(priors.guesses[k]),
            deviation=float(priors.deviations[k]),
            at_prior=bool(sd[k] > AT_PRIOR),
            confounded=bool(sd[k] > max(CONFOUNDED * least[k], MEASURED)),
        )
    found.covariance = covariance[law:, law:] * np.outer(priors.deviations, priors.deviations)
    found.with_law = covariance[law:, :law] * priors.deviations[:, None]
    return found


def solve(request: Request, unknown: Mapping[str, float] | None) -> Fit:
    """Find the likeliest law and constants, and their covariance.

    The minimiser's unknowns are the x of `JointProblem`. With D = ∂(m, z)/∂x, a covariance C of x becomes D·C·Dᵀ for
    (m, z), and the reduced Jacobian R becomes R·D⁻¹.
    """
    guess, start = request.model, request.start
    priors = Priors.of(guess, unknown)
    meshed = replace(guess, K_c=greatest_density(guess, request.data)) if "K_c" in priors.names else guess
    d_eta = request.spacing(meshed.K_c)
    space = replace(rate_splines(meshed, request.case, d_eta), slope=request.slope)
    check_start(start, request.case, "bayes", space)
    frames = request.first_frames
    problem = JointProblem(
        guess, request.data, space, priors, request.dt, bool(frames) or are_counted(request.data), request.scheme
    )
    first = problem.join(start.m, priors.locate(start.constants.fitted_values)) if start else None
    method = Bayes(problem, request.noise, frames.least_variance if frames else 0)
    found, covariance, off_mesh, initial_error, scatter = estimate(
        problem, method, first, frames, request.tick, request.max_iterations
    )

    x = found.point.m
    m, z = problem.split(x)
    model = problem.constants(z)[0]
    rate = probe_rate(model, space.table(m), problem.predict(x), request.data)

    # A jump in the law widens the interval if it is of the law's own size. A state is informed only if a jump to any
    # ordinary rate would not change it, as a faint signal could come wholly from states that few cells met.
    law = slice(space.size)
    occupied = roughness.occupied(space, found.objective.J, x[law])
    size, rough = np.sqrt(np.mean(x[law][occupied] ** 2)), roughness.root(space, occupied)
    added, log_odds = method.if_rough(found, roughness.JUMP * size * rough)
    covariance[law, law] += roughness.limited(added, log_odds, np.diag(covariance)[law] + off_mesh**2, occupied)
    at_worst = method.if_rough(found, max(size, prior.VAGUE.size) * rough)[0]

    # From the minimiser's unknowns to m and z.
    derivative = problem.split_derivative(x)
    covariance = derivative @ covariance @ derivative.T
    R = found.objective.linear.R @ np.linalg.inv(derivative)
    informed = identifiability.of_bayes(space, model.K_c, found.objective, R, rate)
    return request.fit(
        problem,
        found,
        model=model,
        d_eta=d_eta,
        m=m,
        method="bayes",
        rule=None,
        alpha=None,
        sigma=method.sigma(found.point),
        identifiability=identifiability.with_roughness(informed, space, model.K_c, x[law], size, at_worst),
        scales=tuple(method.scales._replace(size=method.scales.size / problem.time_unit)),
        covariance=covariance[law, law],
        off_mesh=off_mesh * derivative[0, 0],
        initial_error=initial_error,
        _scatter=scatter,
        constants=fitted_constants(priors, z, covariance, prior.constants_alone(R, problem.free)),
    )

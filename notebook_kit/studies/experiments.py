"""True laws made for a purpose, and a design carried out on them."""

from collections.abc import Mapping, Sequence

import numpy as np

from mutation_lib.bayes import designs, prior
from mutation_lib.bayes.splines import rate_splines
from mutation_lib.forward import laws
from mutation_lib.forward.model import Model
from mutation_lib.forward.noise import Noise

from .imperfect import perturbed
from .refits import quiet_fit

TYPICAL_RATE = 0.2  # of a random law: near the paper's δ0
LOG_SPREAD = 0.7  # so that its rate varies by about a factor of two
RANDOM_CELLS = 24  # of its mesh: not the 16 of a fit's, which could then hold it exactly


def on_mesh(law: laws.Law, model: Model, nodes: int = 17) -> laws.Table:
    """Return a law's interpolant on the paper's mesh. Data made from it commit the inverse crime."""
    z = np.linspace(0, model.K_c, nodes)
    return laws.Table(laws.evaluate(law, z[:, None], z), model.K_c, model.K_c)


def random_law(model: Model, seed: int) -> laws.Table:
    """Return a smooth random law of both variables: c1 × 0.2·exp(a Gaussian field of deviation 0.7)."""
    space = rate_splines(model, "iii", model.K_c / RANDOM_CELLS)
    white = np.random.default_rng(seed).standard_normal(space.size)
    field = prior.root(space, prior.VAGUE._replace(size=LOG_SPREAD)) @ white
    return space.table(TYPICAL_RATE * np.exp(field))


def design_error(
    model: Model,
    design: str,
    truths: Sequence[laws.Law],
    noise: float | Noise,
    n: int,
    seed: int,
    unknown: Mapping[str, float] | None = None,
) -> float:
    """Carry out a design for each true law, and return the rms relative error on the designs' target states.

    The `unknown` constants are `perturbed` in the data, and fitted.
    """
    c1, v = designs.target_states(model)
    errors = []
    for k, law in enumerate(truths):
        true_model = perturbed(model, unknown or {}, seed + k)
        data = designs.experiment(true_model, law, design, n).measure(noise, seed + k)
        fit = quiet_fit(model, data, "iii", noise, "bayes", unknown=unknown)
        errors.append(np.linalg.norm(fit.law(c1, v) - law(c1, v)) / np.linalg.norm(law(c1, v)))
    return float(np.sqrt(np.mean(np.square(errors))))

"""What a fit must allow for if the law changes abruptly at states that few cells met.

The evidence judges the law's smoothness where the cells were, and says nothing of other states. So a rough function,
which is 0 where most cells were, is added to the prior. See book/bayes.md, "What the interval includes".
"""

import numpy as np
from scipy.linalg import null_space

from ..checks import Array
from ..inverse.basis import Basis
from ..inverse.problem import Jacobian
from . import prior

OCCUPIED = 0.95  # of the cells: as many as the plots' orange mark holds
LENGTH = prior.LENGTHS[0]  # about the shortest that the splines can follow
JUMP = 1.5  # times the law's size where the cells were: the rough function's standard deviation far from there
MOST_ADDED = 0.5  # of an unknown's variance where the cells were, which widens an interval there by up to a half


def _most(amounts: Array) -> Array:
    """Return True for the fewest amounts that add up to OCCUPIED of the total."""
    descending = np.sort(amounts)[::-1]
    return amounts >= descending[np.searchsorted(np.cumsum(descending), OCCUPIED * amounts.sum())]


def occupied(basis: Basis, J: Jacobian, m: Array) -> Array:
    """Return True for the law's unknowns that act on most of the cells, or that make most of the mutated ones.

    Each axis is judged by itself. A law jumps at some value of c1 or of v, not along the edge of the cells' path.
    """
    cells = J.effects[: len(m)].reshape(basis.shape)
    mutated = cells * m.reshape(basis.shape)
    by_axis = [(cells.sum(axis=other), mutated.sum(axis=other)) for other in (1, 0)]
    along_c1, along_v = (_most(met) | (_most(made) & (made > 0)) for met, made in by_axis)
    return np.outer(along_c1, along_v).ravel()


def root(basis: Basis, occupied: Array) -> Array:
    """Return G, such that G Gᵀ is the covariance of a rough function of size 1, given that it is 0 where `occupied`."""
    rough = prior.root(basis, prior.Scales(1.0, LENGTH, LENGTH))
    return rough @ null_space(rough[occupied])


def limited(added: Array, log_odds: float, variance: Array, occupied: Array) -> Array:
    """Return the covariance that the rough function adds, scaled down where it would swamp the `variance`.

    A jump just beyond the occupied states also biases the law within them a little. Allowing for that in full would
    make the intervals of precise data several times too wide for every smooth law. The limit therefore rises only by
    the odds with which the data favour the rough function.
    """
    too_much = np.diag(added) / (MOST_ADDED * variance) * np.exp(-max(log_odds, 0))
    factor = np.where(occupied, np.maximum(too_much, 1) ** -0.5, 1)
    return added * np.outer(factor, factor)

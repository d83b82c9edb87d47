"""What a fit found of the constants that were unknown."""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..forward.model import ADHESION

Z_95 = 1.96  # standard deviations on either side that hold 95% of a Gaussian


class Constant(NamedTuple):
    """One fitted constant.

    Attributes
    ----------
    value, low, high : float
        The likeliest value, and the ends of its 95% interval.
    guess, deviation : float
        The prior: its centre, and the standard deviation of its logarithm.
    at_prior : bool
        Whether the data left it about as uncertain as it was.
    confounded : bool
        Whether its effect resembles that of the law, so that knowing the law would make its interval far narrower.
    """

    value: float
    low: float
    high: float
    guess: float
    deviation: float
    at_prior: bool
    confounded: bool


class Constants(dict[str, Constant]):
    """The fitted constants by name. "S_cc" and "S_cv" give arrays of their entries, such as "S_11" and "S_2v".

    Attributes
    ----------
    covariance : array
        Of the constants' logarithms, in their order.
    with_law : array
        The covariance of each logarithm (row) with each of the law's unknowns.
    """

    covariance: Array = np.zeros((0, 0))
    with_law: Array = np.zeros((0, 0))

    def __missing__(self, name: str) -> Constant:
        entries = ADHESION.get(name, ())
        if not self.keys() & entries:
            raise KeyError(f"{name} was not fitted; these were: {', '.join(self) or 'none'}")
        rows = [self.get(entry, Constant(0, 0, 0, 0, 0, False, False)) for entry in entries]
        return Constant._make(np.reshape(column, (2, -1)).squeeze() for column in zip(*rows, strict=True))

    @property
    def fitted_values(self) -> dict[str, float]:
        """The likeliest value of each."""
        return {name: found.value for name, found in self.items()}

    @property
    def remarks(self) -> str:
        """Which constants the data did not decide, in words."""
        confounded = ", ".join(name for name, found in self.items() if found.confounded)
        at_prior = ", ".join(name for name, found in self.items() if found.at_prior)
        words = f" The data cannot tell {confounded} from the law." if confounded else ""
        return words + (f" The data left {at_prior} at the prior." if at_prior else "")

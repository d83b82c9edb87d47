"""An initial state that was measured: a smooth estimate of it, and the error that this leaves in a fit.

The estimate is Wiener's filter on the frame's cosine coefficients. Random errors such as it leaves are then carried
through the model, and through the fit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.fft import dctn, idctn
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from ..checks import FIELDS, Array
from ..forward.grid import integrate
from ..forward.noise import Noise
from ..forward.snapshot import Snapshot
from ..inverse.gauss_newton import Minimum
from ..inverse.problem import Fidelity, Problem, tumours
from ..residuals import misfit, noise_estimate

DRAWS = 48  # of the estimate's error: they give a standard deviation to about a tenth
SEED = 2022  # of those draws. Any serves, and a fixed one makes a fit repeatable
ROUNDS = 3  # of estimating the noise from the signal, and the signal from the noise
NEIGHBOURS = 1.2  # the width, in modes, over which a coefficient's power is averaged to judge it
SIGNIFICANT = 2.0  # times the noise's power, which that average seldom reaches by chance
CONTINUOUS = 0.9  # a frame with this share of distinct positive values holds no counts, so its zeros were cut off
PERTURBATION = 1e-3  # of a draw: small enough for the model to answer linearly


def _modes(fields: Array) -> Array:
    return dctn(fields, 1, axes=(-2, -1))


def _fields(modes: Array) -> Array:
    return idctn(modes, 1, axes=(-2, -1))


def _gains(snr: Array) -> tuple[Array, Array]:
    """Return Wiener's gain for modes of this power ÷ the noise's, and whether each stands out of the noise."""
    nearby = ndimage.gaussian_filter(snr, NEIGHBOURS, mode="mirror")
    alone = snr > 2 * np.log(snr.size)  # the most that one of so many modes reaches by chance
    power = np.where(alone, np.maximum(snr, nearby), nearby)
    gain, kept = 1 - 1 / np.maximum(power, 1), power > SIGNIFICANT
    gain[0, 0] = kept[0, 0] = 1  # the mass is taken as it was measured
    return gain, kept


def _uncut(frame: Array, signal: Array, sd: Array) -> Array:
    """Replace each 0 by a draw of the negative value that it may stand for. Left at 0, they would add cells."""
    below = np.random.default_rng(SEED).uniform(size=frame.shape) * ndtr(-signal / sd)
    return np.where(frame == 0, np.minimum(signal + sd * ndtri(below.clip(np.finfo(float).tiny)), 0), frame)


def _not_negative(field: Array) -> Array:
    """Return the nearest field that has the same mass and no negative values."""
    if (mass := integrate(field)) <= 0 or integrate(field.clip(0)) <= mass:
        return field.clip(0)
    level = brentq(lambda level: integrate((field - level).clip(0)) - mass, 0, field.max())
    return (field - level).clip(0)


def smooth(frame: Array, given: Noise | None, seed: int) -> tuple[Array, Array]:
    """Return the estimate of one field, and draws of its error. A gap takes the nearest measured value."""
    gaps = np.isnan(frame)
    nearest = (..., *ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True))
    signal, positive = frame[nearest], frame[frame > 0]
    if not np.ptp(signal) or not misfit.roughness(frame):  # a level field, such as one of 0, was set and not measured
        return signal.clip(0), np.zeros((DRAWS, *frame.shape))
    was_cut = signal.min() == 0 and len(np.unique(positive)) > CONTINUOUS * len(positive)
    mean, measured = abs(np.nanmean(frame)), frame
    noise = given or Noise(floor=misfit.roughness(frame))
    white = noise.draw((DRAWS, *frame.shape), seed)
    for remaining in reversed(range(ROUNDS)):
        sd = np.sqrt(noise.variance(signal, mean)).clip(misfit.LEAST_MEAN * abs(signal).max())
        measured = _uncut(frame, signal, sd) if was_cut else frame
        modes, noise_modes = _modes(measured[nearest]), _modes((sd * white)[nearest])
        noise_power = np.mean(noise_modes**2, axis=0)
        gain, kept = _gains(modes**2 / np.maximum(noise_power, np.finfo(float).eps * noise_power.max()))
        signal = _fields(gain * kept * modes)
        if remaining and not given:  # one frame cannot tell correlated noise from the signal
            noise = replace(noise_estimate.estimate(measured - signal, signal), correlation=0)
    # The posterior variance of a mode is its gain times the noise's.
    return _not_negative(signal), _fields(np.sqrt(gain) * noise_modes)


class FirstFrames:
    """Snapshots whose initial states are estimated from the measured ones, with draws of each tumour's error."""

    def __init__(self, data: Sequence[Snapshot], noise: float | Noise | None) -> None:
        self.data, self._draws = list(data), list[Array]()
        given = None if noise is None else Noise.of(noise)
        for number, tumour in enumerate(tumours(data)):
            if lacking := [name for name, frame in zip(FIELDS, tumour.initial, strict=True) if np.isnan(frame).all()]:
                raise ValueError(f"the first frame holds no value of {lacking[0]}: give 0 if there was none")
            first_seed = SEED + number * len(FIELDS)
            state, draws = zip(*(smooth(u, given, first_seed + f) for f, u in enumerate(tumour.initial)), strict=True)
            self._draws.append(np.stack(draws, axis=1))
            for position in tumour.positions:
                self.data[position] = replace(data[position], initial=np.stack(state))

    def _changes(self, problem: Problem, x: Array) -> Iterator[Array]:
        """Yield the change in the prediction that each draw makes."""
        here = problem.predict(x, Fidelity.FAST)
        for draws in zip(*self._draws, strict=True):
            yield (problem.perturbed(x, [PERTURBATION * draw for draw in draws]) - here) / PERTURBATION

    def propagate(self, problem: Problem, found: Minimum) -> tuple[Array, Array]:
        """Return the standard deviation that the frames' error gives the prediction, and the covariance that it
        adds to the unknowns."""
        objective, variance, covariance = found.objective, np.zeros_like(problem.measured), 0
        root, J = objective.covariance_root(), objective.J
        for change in self._changes(problem, found.point.m):
            gradient = J.rows @ objective.linear.norm.apply(change).ravel().astype(J.rows.dtype)
            shift = root @ (root[J.visited].T @ gradient)
            variance, covariance = variance + change**2, covariance + np.outer(shift, shift)
        return np.sqrt(variance / DRAWS), np.asarray(covariance) / DRAWS

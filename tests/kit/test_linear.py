"""The matrices that the teaching notebooks work on."""

from dataclasses import replace

import numpy as np
import pytest

import mutation_lib as ml
from mutation_lib.bayes import prior
from notebook_kit.studies.linear import jacobian, whitened


def test_the_jacobian_foresees_a_small_change_of_the_law(tikhonov_fit):
    fit, step = tikhonov_fit, 1e-5 * np.linspace(1, 2, tikhonov_fit.basis.size)
    before, after = (ml.simulate(fit.model, fit.basis.table(m), n=49).final for m in (fit.m, fit.m + step))
    change = (after - before).ravel()
    np.testing.assert_allclose(jacobian(fit) @ step, change, atol=1e-3 * abs(change).max())


def test_unknowns_that_no_tissue_reaches_have_empty_columns(tikhonov_fit):
    # The least v is 0.2, which lies between the nodes 3/16 and 4/16.
    assert np.flatnonzero(~jacobian(tikhonov_fit).any(axis=0)).tolist() == [0, 1, 2]


def test_the_whitened_problem_gives_the_fits_own_scales_and_law(bayes_fit):
    R, y = whitened(bayes_fit)
    scales = prior.Scales(*bayes_fit.scales)

    def evidence(length):
        G = R @ prior.root(bayes_fit.basis, scales._replace(length_v=length))
        C = G @ G.T + np.eye(len(y))
        return -y @ np.linalg.solve(C, y) - np.linalg.slogdet(C)[1]

    assert max(prior.LENGTHS, key=evidence) == scales.length_v
    mean = prior.posterior(prior.root(bayes_fit.basis, scales), R, y)[0]
    v = np.linspace(0.7, 0.9, 5)  # where the bound m ≥ 0 plays no part
    np.testing.assert_allclose(bayes_fit.basis.at(1, v) @ mean, bayes_fit.law(1, v), rtol=0.02)


def test_a_fit_with_unknown_constants_is_refused(bayes_fit):
    with pytest.raises(ValueError, match="unknown constants"):
        jacobian(replace(bayes_fit, constants={"D1": None}))

import numpy as np
import pytest

import mutation_lib as ml
from mutation_lib.bayes.splines import rate_splines
from mutation_lib.inverse import basis
from mutation_lib.inverse.problem import Fidelity, Problem

from ..forward.test_forward import NONLOCAL, SECTORS, UNEVEN, lopsided


def small_problem(settings, space, case):
    model, u = ml.Model(**UNEVEN | settings), lopsided(21)
    data = [ml.Snapshot(u, 2.0, u), ml.Snapshot(u, 1.0, u[:, ::-1]), ml.Snapshot(u, 0.7, u)]
    return Problem(model, data, space(model, case, 0.25))


@pytest.mark.parametrize("transport", [{}, NONLOCAL | {"R": 0.5}, SECTORS | {"R": 0.5, "s": 2}])
@pytest.mark.parametrize("growth", ["logistic", "gompertz"])
@pytest.mark.parametrize("case", basis.CASES)
@pytest.mark.parametrize("space", [basis.elements, rate_splines])
def test_taylor_remainder_is_second_order(space, case, growth, transport):
    problem = small_problem(transport | {"c2_growth": growth}, space, case)
    # Q(0, v) > 0 in the paper's spaces, so this also drives c1 below zero.
    m, direction = np.random.default_rng(0).uniform(0.01, 0.1, (2, problem.basis.size))
    J, here = problem.jacobian(m, Fidelity.EXACT), problem.predict(m).ravel()
    steps = np.array([4e-3, 2e-3, 1e-3]) / np.linalg.norm(direction[J.visited] @ J.rows)
    changes = np.array([problem.predict(m + h * direction).ravel() - here for h in steps])
    remainders = changes - np.outer(steps, direction[J.visited] @ J.rows)
    np.testing.assert_allclose(-np.diff(np.log2(np.linalg.norm(changes, axis=1))), 1, atol=0.01)
    # A node that crosses a kink of the law on the way adds a first-order term, so take the typical node.
    np.testing.assert_allclose(-np.diff(np.log2(np.median(abs(remainders), axis=1))), 2, atol=0.15)
    assert np.linalg.norm(remainders[-1]) < 1e-3 * np.linalg.norm(changes[-1])


@pytest.mark.parametrize("settings", [{"D1": 0.2}, NONLOCAL | {"R": 0.5, "D1": 0.3, "c2_growth": "gompertz"}])
def test_a_fast_jacobian_differentiates_its_own_scheme_and_is_close_to_the_exact_one(settings):
    problem = small_problem(settings, basis.elements, "iii")
    assert any(segment.scheme.keep for route in problem.routes(Fidelity.FAST) for leg in route.legs for segment in leg)
    m, direction = np.random.default_rng(0).uniform(0.01, 0.1, (2, problem.size))
    fast, exact = (problem.jacobian(m, fidelity) for fidelity in (Fidelity.FAST, Fidelity.EXACT))
    up, down = (problem.predict(m + h * direction, Fidelity.FAST).ravel() for h in (1e-6, -1e-6))
    along = direction[fast.visited] @ fast.rows
    assert np.linalg.norm(along - (up - down) / 2e-6) < 2e-5 * np.linalg.norm(along)
    assert np.linalg.norm(along - direction[exact.visited] @ exact.rows) < 0.01 * np.linalg.norm(along)


def test_known_rows_are_kept_and_the_rest_computed():
    problem = small_problem({}, basis.elements, "iii")
    m = np.full(problem.size, 0.01)
    whole, coarse = problem.jacobian(m), problem.jacobian(m, Fidelity.COARSE)
    known = coarse.only(np.arange(problem.size) % 2 == 0)
    mixed = problem.jacobian(m, known=known).only(np.ones(problem.size, bool))
    np.testing.assert_equal(mixed, whole.only(np.ones(problem.size, bool)) | known)


def test_skipped_unknowns_have_no_effect():
    problem = small_problem({}, basis.elements, "iii")
    m = np.full(problem.basis.size, 0.01)
    changed = np.full_like(m, 5.0)
    changed[problem.jacobian(m).visited] = 0.01
    assert (changed == 5).any()
    np.testing.assert_array_equal(problem.predict(changed), problem.predict(m))

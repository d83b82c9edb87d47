from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

import mutation_lib as ml
from mutation_lib.inverse import linearised, weak_columns
from mutation_lib.inverse.problem import Fidelity, Problem
from mutation_lib.inverse.tikhonov import Tikhonov
from notebook_kit import studies


@given(st.integers(0, 999), st.integers(1, 12), st.integers(0, 12))
def test_the_bounded_step_is_scipys(seed, size, free):
    random, free = np.random.default_rng(seed), min(free, size)
    A, b = random.standard_normal((size + 3, size)), random.standard_normal(size + 3)
    scale = 10 ** random.uniform(-6, 0, size)
    lowest = np.r_[np.zeros(size - free), np.full(free, -np.inf)]
    expected = lsq_linear(A, b, (lowest, np.inf), method="bvls").x
    found = linearised._bounded(A * scale, b, free)
    assert found * scale == pytest.approx(expected, abs=1e-9)
    assert (found >= lowest).all()


def test_a_good_grid_recomputes_fewer_columns_for_the_same_law(monkeypatch):
    truth = ml.simulate(ml.Model(), ml.bump_law(), n=97)
    jacobian, columns = Problem.jacobian, []

    def counted(problem, m, fidelity, known=None):
        J = jacobian(problem, m, fidelity, known)
        columns[-1] += (fidelity == Fidelity.FAST) * (len(J.visited) - len(known or {}))
        return J

    def fit():
        columns.append(0)
        return ml.reconstruct(truth.model, ml.add_noise(truth.snapshot, 0.01), "iii", alpha=1e-4)

    monkeypatch.setattr(Problem, "jacobian", counted)
    quick = fit()
    monkeypatch.setattr(weak_columns, "LEAST_INFLUENCE", 0)
    monkeypatch.setattr(Tikhonov, "coarse_tolerance", 1)
    thorough = fit()
    assert 0 < columns[0] < columns[1] / 2
    assert ml.cell_error(quick.law, replace(truth, law=thorough.law)) < 0.002


def test_weak_columns_are_recomputed_where_the_coarse_grid_missed_the_tumour(monkeypatch):
    truth = ml.simulate(ml.Model(c2_growth="gompertz", t_12=0.01, t_s=0.003), ml.bump_law(kappa=1), 0.1, 65)
    quick = studies.quiet_fit(truth.model, ml.add_noise(truth.snapshot, 0.03), "iii", 0.03, alpha=1e-4)
    monkeypatch.setattr(weak_columns, "LEAST_INFLUENCE", 0)
    assert ml.cell_error(quick.law, replace(truth, law=studies.refit(quick).law)) < 0.002


def test_a_rule_that_cycles_is_held_to_one_alpha():
    truth = ml.simulate(ml.Model(), ml.linear_law(), n=49)
    assert studies.quiet_fit(truth.model, truth.snapshot, "i", 0, rule="lcurve").converged


def test_a_tiny_alpha_ends_on_an_exact_jacobian_even_from_a_good_start(tikhonov_fit, monkeypatch):
    start = studies.refit(tikhonov_fit, alpha=1e-12)
    jacobian, fidelities = Problem.jacobian, []

    def recorded(problem, m, fidelity, known=None):
        fidelities.append(fidelity)
        return jacobian(problem, m, fidelity, known)

    monkeypatch.setattr(Problem, "jacobian", recorded)
    studies.refit(start, start=start)
    assert fidelities[-1] == Fidelity.EXACT


@pytest.mark.parametrize("seed", [0, 1])
def test_a_law_that_the_mesh_cannot_hold_does_not_make_the_steps_zigzag(seed):
    """Its residual stays large, so full steps overshoot. Taken as they come, they need twice the Jacobians or more."""
    made = ml.experiment(ml.Model(), ml.TEST_LAWS["convex"], "paper", 65)
    fit = studies.quiet_fit(ml.Model(), made.measure(0.01, seed), "i", 0.01, alpha=1e-6)
    assert fit.converged
    assert fit.iterations <= 9


def test_a_start_lends_its_jacobian_and_leads_to_the_same_minimum(tikhonov_fit, truth, tmp_path):
    tikhonov_fit.save(tmp_path / "fit.nc")
    starts = None, ml.load_fit(tmp_path / "fit.nc"), tikhonov_fit
    cold, saved, live = (studies.refit(tikhonov_fit, alpha=1e-3, start=start) for start in starts)
    assert live.converged
    assert live.iterations < saved.iterations
    assert ml.cell_error(live.law, replace(truth, law=cold.law)) < 0.005


@pytest.mark.parametrize("change", ["model", "time", "initial"])
def test_a_start_lends_no_jacobian_to_another_experiment(tikhonov_fit, tmp_path, change):
    tikhonov_fit.save(tmp_path / "fit.nc")
    (data,) = tikhonov_fit.data
    changes = {
        "model": {"model": ml.Model(rho=1.9)},
        "time": {"data": replace(data, t=14.9)},
        "initial": {"data": replace(data, initial=0.98 * data.initial)},
    }[change]
    starts = ml.load_fit(tmp_path / "fit.nc"), tikhonov_fit
    saved, live = (studies.refit(tikhonov_fit, start=start, **changes) for start in starts)
    assert live.m == pytest.approx(saved.m, rel=1e-9)

"""The stabilised scheme, and the steps around a sharp switch."""

from functools import partial

import numpy as np
import pytest

import mutation_lib as ml
from mutation_lib.forward import kernels, laws, stepper
from mutation_lib.forward.schemes import Segment, chebyshev
from mutation_lib.forward.stability import StepSchedule

from .test_forward import NONLOCAL, UNEVEN, lopsided


def factor(scheme, z):
    before = now = np.ones_like(z)
    for blend in scheme.blends:
        before, now = now, blend * now * (1 + scheme.length * z) + (1 - blend) * before
    return now + scheme.keep * (1 - now)


@pytest.mark.parametrize("stages", [3, 4, 9, 40])
def test_chebyshev_is_stable_up_to_its_reach_and_no_further(stages):
    scheme = chebyshev(stages)
    assert abs(factor(scheme, -np.linspace(0, scheme.reach, 5000))).max() <= 1 + 1e-12
    assert abs(factor(scheme, np.array(-1.3 * scheme.reach))) > 1
    assert scheme.reach > 0.55 * stages**2


@pytest.mark.parametrize("settings", [{}, NONLOCAL | {"R": 0.3, "c2_growth": "gompertz"}])
@pytest.mark.parametrize("stages", [3, 6])
def test_chebyshev_is_of_second_order(stages, settings):
    model, u, table = ml.Model(**UNEVEN | settings, t_s=0.5), lopsided(33), laws.tabulate(ml.linear_law())
    best = ml.simulate(model, table, 1, initial=u, dt=1e-3).final
    finals = [stepper.finish(model, table, u, [Segment(chebyshev(stages), 0, 1, steps)]) for steps in (16, 32)]
    coarse, fine = (np.linalg.norm(final[:2] - best[:2]) for final in finals)
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.15)


def test_threads_do_not_change_a_stabilised_run(monkeypatch):
    model, u, finals = ml.Model(**UNEVEN | NONLOCAL), lopsided(150), []
    for threads in (1, 3):
        monkeypatch.setattr(kernels, "THREADS", threads)
        finals.append(stepper.finish(model, laws.tabulate(ml.bump_law()), u, [Segment(chebyshev(5), 0, 1, 7)]))
    np.testing.assert_allclose(*finals, rtol=0, atol=1e-13)


def test_stabilised_work_grows_as_n():
    work = [StepSchedule.of(ml.Model(), ml.paper_initial(n)).stabilised(0, 15)[0].evaluations for n in (129, 513)]
    assert work[1] / work[0] == pytest.approx(4, rel=0.2)


@pytest.mark.parametrize("t_12", [-1, 0.01, 2, 20])
def test_a_sharp_switch_shortens_the_steps_only_while_it_moves(t_12):
    model, u = ml.Model(t_12=t_12, t_s=0.003), ml.paper_initial(65)
    assert sum(segment.steps for segment in StepSchedule.of(model, u).segments(0, 4)) < 250
    run, best = (ml.simulate(model, ml.linear_law(), 4, initial=u, dt=dt) for dt in (None, 3e-4))
    np.testing.assert_allclose(run.final[:2], best.final[:2], atol=2e-3 * best.final[0].max())
    assert run.times[[0, -1]].tolist() == [0, 4]
    assert np.diff(run.times).max() < 0.15


@pytest.mark.parametrize("transport", ["local", "nonlocal"])
def test_simulate_by_chebyshev_takes_longer_steps_to_the_same_state(transport):
    model = ml.Model(transport=transport, t_12=1)
    heun, stabilised = (ml.simulate(model, ml.bump_law(), 3, 193, scheme=name) for name in ("heun", "chebyshev"))
    assert stabilised.dt > 3 * heun.dt
    gaps = np.linalg.norm(stabilised.final - heun.final, axis=(1, 2)) / np.linalg.norm(heun.final, axis=(1, 2))
    assert gaps.max() < 5e-4


def test_chebyshev_keeps_to_a_given_step_and_is_heun_where_it_gains_nothing():
    run = partial(ml.simulate, ml.Model(), ml.bump_law(), 1, 49)
    assert run(scheme="chebyshev", dt=0.01).dt <= 0.01
    assert np.array_equal(run(scheme="chebyshev").final, run().final)

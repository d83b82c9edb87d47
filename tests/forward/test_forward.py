"""The solver against an independent one, the NumPy transcription, and exact solutions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mutation_lib as ml
from mutation_lib.forward import grid, kernels, laws, reference, stepper
from mutation_lib.forward.schemes import SCHEMES, Segment

NONLOCAL = {"transport": "nonlocal"}
SECTORS = NONLOCAL | {"quadrature": "sectors"}
GOMPERTZ = {"c2_growth": "gompertz"}
UNEVEN = {"K_c": 1.3, "D2": 0.009, "eta2": 0.02, "S_cc": ((0.3, 0.1), (0.2, 0.15)), "S_cv": (0.1, 0.2), "t_12": 0.3}


def nothing(c1, v):
    return 0 * c1


def lopsided(n):
    """Cells at two walls, and no symmetry."""
    x, y = grid.coordinates(n)
    return np.stack(
        [0.4 * np.exp(-(x**2) - (y - 1) ** 2), 0.3 * np.exp(-((x - 3) ** 2) - (y - 4) ** 2), 0.4 + 0.1 * np.sin(x * y)]
    )


# Masses of c1, c2 and v, and peaks of c1 and c2, at T = 15, from a separately written NumPy solver.
@pytest.mark.parametrize(
    ("settings", "law", "scheme", "dt", "expected"),
    [
        ({}, "linear", "euler", 1e-3, (0.0205751, 0.0730463, 15.5229, 0.0107998, 0.0383459)),
        ({}, "bump", "euler", 1e-3, (0.0396165, 0.0540050, 15.5229, 0.0326124, 0.0181488)),
        (GOMPERTZ, "bump", "heun", 0.0125, (0.0396585, 0.0543387, 15.5219, 0.0326625, 0.0183437)),
        (NONLOCAL, "bump", "heun", 0.0125, (0.0954675, 0.0267163, 15.6433, 0.700874, 0.0383589)),
        (NONLOCAL | GOMPERTZ, "bump", "heun", 0.0125, (0.0954932, 0.0270249, 15.6427, 0.700791, 0.0394417)),
        (SECTORS, "bump", "heun", 0.025, (0.0949141, 0.0263448, 15.6485, 0.706463, 0.0394559)),
    ],
)
def test_reference_values(settings, law, scheme, dt, expected):
    run = ml.simulate(ml.Model(**settings), ml.TEST_LAWS[law], scheme=scheme, dt=dt)
    np.testing.assert_allclose([*run.masses[-1], *run.final[:2].max(axis=(1, 2))], expected, rtol=1e-4)


@pytest.mark.parametrize("scheme", ["euler", "heun"])
@pytest.mark.parametrize("growth", [{}, GOMPERTZ])
@pytest.mark.parametrize("transport", [{}, NONLOCAL | {"R": 0.3}, NONLOCAL | {"R": 0.9}, SECTORS | {"R": 0.3, "s": 2}])
def test_compiled_equals_numpy(transport, growth, scheme):
    model, u = ml.Model(**UNEVEN | transport | growth), lopsided(40)
    table = laws.tabulate(ml.TEST_LAWS["ridge"], 1.3, 1.3)
    run = ml.simulate(model, table, T=0.5, initial=u, scheme=scheme, dt=0.05)
    np.testing.assert_allclose(run.final, reference.solve(model, table, u, 0.5, 10, scheme), rtol=0, atol=1e-13)


@pytest.mark.parametrize("settings", [{}, NONLOCAL, SECTORS | {"s": 2}])
def test_threads_do_not_change_the_answer(settings, monkeypatch):
    finals = []
    for threads in (1, 3):
        monkeypatch.setattr(kernels, "THREADS", threads)
        finals.append(
            ml.simulate(ml.Model(**settings | UNEVEN), ml.bump_law(), 1, initial=lopsided(150), frames=3).final
        )
    np.testing.assert_allclose(*finals, rtol=0, atol=1e-13)


def test_a_failing_thread_stops_the_others():
    def job(thread, meet):
        if thread == 1:
            raise KeyError("the cause")
        meet()

    with pytest.raises(KeyError, match="the cause"):
        stepper.together(job, 3)


def manufactured_error(model, n, steps, scheme, discrete=False):
    """Force the compiled right-hand side so that cosines solve it; `discrete` leaves only the error in time."""
    x, y = grid.coordinates(n)
    k, table = np.pi / 2, laws.tabulate(lambda c1, v: 0.3 * c1 * v, model.K_c, model.K_c)
    base, size, rate = np.array([[0.2, 0.1, 0.4], [0.1, -0.05, 0.2], [-1, 0.5, -2]])[..., None, None]
    wave, slope2 = (
        np.cos(k * x) * np.cos(k * y),
        k**2 * ((np.sin(k * x) * np.cos(k * y)) ** 2 + (np.cos(k * x) * np.sin(k * y)) ** 2),
    )

    def compiled(u, t):
        return stepper.finish(model, table, u, [Segment(SCHEMES["euler"], t, t + 1, 1)]) - u

    def exact(t):
        return base + size * np.exp(rate * t) * wave

    def forcing(t):
        (c1, c2, v), (a1, a2, av) = exact(t), size * np.exp(rate * t)
        room, Q = 1 - (c1 + c2 + v) / model.K_c, model.omega(t) * 0.3 * c1 * v
        f = [
            -2 * k**2 * D * a * wave - eta * av * (a * slope2 - 2 * k**2 * c * wave) + model.mu_c * c * room + source
            for c, a, D, eta, source in ((c1, a1, model.D1, model.eta1, -Q), (c2, a2, model.D2, model.eta2, Q))
        ] + [model.mu_v * model.K_c * np.maximum(room, 0) - model.rho * (c1 + c2) * v]
        return rate * (exact(t) - base) - (compiled(exact(t), t) if discrete else np.array(f))

    u, dt = exact(0), 1 / steps
    for t in dt * np.arange(steps):
        guess = u + dt * (compiled(u, t) + forcing(t))
        u = guess if scheme == "euler" else (u + guess + dt * (compiled(guess, t + dt) + forcing(t + dt))) / 2
    return abs(u - exact(1)).max()


def test_second_order_in_space():
    errors = [manufactured_error(ml.Model(**UNEVEN), n, 600, "heun") for n in (17, 33, 65)]
    np.testing.assert_allclose(-np.diff(np.log2(errors)), 2, atol=0.1)


@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("heun", 2)])
def test_order_in_time_when_forced(scheme, order):
    errors = [manufactured_error(ml.Model(**UNEVEN), 17, steps, scheme, discrete=True) for steps in (20, 40, 80)]
    np.testing.assert_allclose(-np.diff(np.log2(errors)), order, atol=0.1)


@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("heun", 2)])
def test_order_in_time_of_simulate(scheme, order):
    """One Fourier mode diffuses and mutates, which has a closed form on the grid."""
    model, (x, _) = ml.Model(mu_c=0, rho=0, mu_v=0, t_12=1, t_s=1), grid.coordinates(17)
    u = np.stack([0.3 + 0.2 * np.cos(np.pi * x), 0 * x, 0.5 + 0 * x])
    switched = 1.5 + np.log(np.cosh(2) / np.cosh(1)) / 2
    decay = 4 * model.D1 * (np.sin(np.pi / 8) / 0.25) ** 2
    exact = np.exp(-0.3 * switched) * (0.3 + 0.2 * np.exp(-3 * decay) * np.cos(np.pi * x))
    runs = [ml.simulate(model, ml.linear_law(), 3, initial=u, scheme=scheme, dt=dt) for dt in (0.1, 0.05, 0.025)]
    np.testing.assert_allclose(-np.diff(np.log2([abs(run.final[0] - exact).max() for run in runs])), order, atol=0.1)


@pytest.mark.parametrize("K_c", [1, 2.5])
def test_fisher_kpp_wave(K_c):
    model, (x, _) = ml.Model(D1=0.001, D2=0.001, mu_c=1, mu_v=0, K_c=K_c), grid.coordinates(257)

    def wave(t):
        return K_c / (1 + np.exp(((x - 1.5) / 0.001**0.5 - 5 / 6**0.5 * t) / 6**0.5)) ** 2

    run = ml.simulate(model, nothing, T=8, initial=[wave(0), 0 * x, 0 * x], dt=0.01, frames=2)
    assert abs(run.final[0] - wave(8)).max() < 3e-3 * K_c
    assert abs(wave(0) - wave(8)).max() > 0.8 * K_c


@pytest.mark.parametrize("settings", [{}, NONLOCAL | {"R": 0.2}, SECTORS | {"R": 0.2, "s": 3}])
def test_mass_is_conserved_with_cells_at_the_wall(settings):
    run = ml.simulate(ml.Model(**UNEVEN | settings, mu_c=0), ml.linear_law(), T=2, initial=lopsided(97))
    np.testing.assert_allclose(run.masses[:, :2].sum(axis=1), run.masses[0, :2].sum(), rtol=1e-12)
    assert run.masses[-1, 0] < 0.9 * run.masses[0, 0]


@given(st.floats(0.3, 4))
def test_carrying_capacity_only_rescales_densities(K_c):
    u, scaled = lopsided(17), ml.Model(K_c=K_c, rho=2 / K_c, eta1=0.0285 / K_c, eta2=0.0285 / K_c, t_12=0)
    one = ml.simulate(ml.Model(t_12=0), ml.linear_law(), 1, initial=u, dt=0.05).final
    np.testing.assert_allclose(
        ml.simulate(scaled, ml.linear_law(), 1, initial=K_c * u, dt=0.05).final, K_c * one, atol=1e-12
    )


@pytest.mark.parametrize("name", ["bump", "saturating", "ridge"])
def test_the_table_stands_for_the_analytic_law(name):
    model, law = ml.Model(t_12=1), ml.TEST_LAWS[name]
    run = ml.simulate(model, law, T=3, n=33, dt=0.05)
    np.testing.assert_allclose(run.final, reference.solve(model, law, run.states[0], 3, 60, "heun"), atol=1e-6)


def test_a_law_holds_beyond_the_carrying_capacity():
    model, u, law = ml.Model(K_c=0.3, t_12=0), lopsided(17), ml.TEST_LAWS["convex"]
    run = ml.simulate(model, law, T=1, initial=u, dt=0.05)
    np.testing.assert_allclose(run.final, reference.solve(model, law, u, 1, 20, "heun"), atol=1e-7)


def test_any_python_function_is_a_law():
    def scalar(c1, v):
        return 0.3 * c1 * math.exp(-v) if v > 0.2 else 0.0

    vectorised = laws.tabulate(lambda c1, v: 0.3 * c1 * np.exp(-v) * (v > 0.2))
    np.testing.assert_allclose(laws.tabulate(scalar).values, vectorised.values)


def test_the_bump_takes_its_limit_at_one():
    np.testing.assert_allclose(ml.bump([0.2, 0.5, 0.75, 1]), [0, 0, np.exp(4 - 1 / 0.1875), 1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dt": 0.04}, "unstable"),
        ({"n": 17}, "too coarse"),
        ({"n": 5000}, "limit of 1025"),
        ({"T": 1e9}, "past the limit"),
        ({"n": 1025, "frames": 1000}, "past the limit of 4 GB"),
        ({"T": -1}, "T must be greater"),
        ({"scheme": "rk4"}, "scheme must be one of"),
        ({"initial": np.zeros((3, 9, 10))}, "shape"),
        ({"initial": np.full((3, 9, 9), np.nan)}, "NaN"),
        ({"initial": np.ones((3, 9, 9)), "n": 33}, "but n = 33"),
        ({"law": lambda c1, v: c1 - v}, "not negative"),
        ({"law": lambda c1, v: np.sqrt(v - 0.5)}, "finite"),
        ({"law": lambda c1, v: 1e308, "n": 33}, "non-finite"),
    ],
)
def test_bad_runs_name_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ml.simulate(ml.Model(), **{"law": ml.bump_law()} | options)


@pytest.mark.parametrize(
    "setting",
    [{"D1": -1}, {"K_c": 0}, {"rho": "2"}, {"mu_c": np.nan}, {"transport": "far"}, {"S_cc": (1, 2)}, {"s": 2.5}],
)
def test_bad_constants_are_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        ml.Model(**setting)


def test_a_law_that_takes_absent_cells_warns():
    with pytest.warns(UserWarning, match="cells that are not there"):
        ml.simulate(ml.Model(), lambda c1, v: 0.3 * v, n=33)

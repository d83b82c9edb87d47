"""Situations in which a fit or a run can give a wrong number without any sign of it."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import mutation_lib as ml
from mutation_lib.bayes import roughness
from mutation_lib.fitting import scores
from mutation_lib.forward import kernels
from mutation_lib.inverse.units import pace
from mutation_lib.residuals import structure
from mutation_lib.residuals.noise_estimate import NoiseField
from notebook_kit import studies
from notebook_kit.pictures.imperfect import _with_law

PAPER = ml.Model()
STILL = ml.Model(D1=0.05, D2=0.05, eta1=0, eta2=0, switch=False, reactions={"c1": "0", "c2": "0", "v": "0"})


def uniform(c1, v, n=9):
    return np.multiply.outer([c1, 0, v], np.ones((n, n)))


def test_the_law_follows_an_ecm_above_the_capacity_and_a_fit_warns_of_it():
    model = replace(STILL, reactions={"c1": "0", "c2": "0", "v": "0.5"})
    run = ml.simulate(model, ml.parse_law("0.1*c1*v"), 4, initial=uniform(0.5, 0), through=[2])
    assert run.final[0, 0, 0] == pytest.approx(0.5 * np.exp(-0.1 * 0.5 * 4**2 / 2), rel=2e-3)
    with pytest.warns(ml.FitWarning, match="outside the law's range"):
        ml.reconstruct(model, [run.at(2), run.snapshot], "ii", 0.01)


@pytest.mark.parametrize("stimulus", ["v", "1*v"])
def test_a_stimulus_far_below_the_capacity(stimulus):
    model = replace(STILL, K_c=5000, stimulus=stimulus)
    run = ml.simulate(model, ml.parse_law("0.4*c1*exp(-3*v)"), 2, initial=uniform(2000, 0.5))
    assert run.final[0, 0, 0] == pytest.approx(2000 * np.exp(-0.8 * np.exp(-1.5)), rel=2e-3)
    with pytest.warns(ml.FitWarning, match="reaches only 0.5"):
        ml.reconstruct(model, run.snapshot, "ii", 0.01)


@pytest.mark.parametrize("case", ["i", "ii", "iii", "constant"])
def test_tikhonovs_law_is_the_same_in_other_units(case):
    made, hours, cells = ml.experiment(PAPER, ml.linear_law(0.1), "broad", 33), 168, 0.002
    (data,) = made.measure(0.01)
    rates = {name: getattr(PAPER, name) / hours for name in ("D1", "D2", "mu_c", "mu_v", "delta_0")}
    rates |= {name: getattr(PAPER, name) / hours / cells for name in ("rho", "eta1", "eta2")}
    other = replace(PAPER, K_c=cells, t_12=10 * hours, t_s=3 * hours, **rates)
    fit = ml.reconstruct(PAPER, data, case, 0.01)
    again = ml.reconstruct(other, ml.Snapshot(cells * data.fields, hours * data.t, cells * data.initial), case, 0.01)
    truth = replace(made.runs[0], law=fit.law)
    assert ml.cell_error(lambda c1, v: again.law(cells * c1, cells * v) * hours / cells, truth) < 0.05


@pytest.mark.parametrize("edits", [{}, {"t_12": 0.01, "t_s": 0.003}, {"D1": 0.05, "D2": 0.05, "mu_v": 0, "rho": 0}])
def test_a_few_edited_constants_keep_the_papers_units(edits):
    assert pace(replace(PAPER, **edits)) == 1


def test_tikhonovs_method_sees_correlated_noise(broad):
    data = broad.measure(ml.Noise(floor=0.002, correlation=1.2), 5)
    assert ml.reconstruct(PAPER, data, "ii", None).sigma == pytest.approx(0.002, rel=0.3)


def test_the_weights_do_not_discount_a_place_that_fits_badly():
    residual = np.zeros((1, 3, 33, 33))
    residual[0, 1, 10:14, 10:14] = 1
    noise = NoiseField.of([ml.Snapshot(np.ones((3, 33, 33)), 1)], 0.01, np.ones_like(residual))
    variance = structure.even_variance(residual, noise, np.ones_like(residual))[0]
    assert np.ptp(variance[1]) == 0 and variance[1].min() > 100 * variance[0].max()


def replated(model, law):
    """With accurate steps, on a grid twice as fine."""
    times = (10.5, 12, 15)
    run = ml.simulate(model, law, 15, initial=ml.crossed_initial(65), start=10, through=times, dt=0.01, frames=2)
    run = replace(run, states=run.states[..., ::2, ::2].copy())
    return ml.Experiment([run.at(t) for t in times], [run])


@pytest.mark.parametrize("dt", [0.01, None], ids=["the minimiser alone", "with the error of the steps"])
def test_the_interval_of_a_precise_rate_holds(dt):
    made = replated(PAPER, ml.linear_law(0.25))
    fits = (ml.reconstruct(PAPER, made.measure(0.005, seed), "constant", 0.005, "bayes", dt=dt) for seed in range(16))
    assert sum(low < 0.25 < high for low, high in (fit.interval(1, 0) for fit in fits)) >= 13


def test_the_interval_of_a_constant_allows_for_the_laws_mesh():
    model = ml.Model(parameters={"a": 1}, reactions={"c2": "a*mu_c*c2*(1 - (c1 + c2 + v)/K_c)"})
    made = replated(replace(model, parameters={"a": 1.4}), ml.bump_law(kappa=0.45))
    fits = (ml.reconstruct(model, made.measure(0.003, k), "ii", None, "bayes", unknown={"a": 0.5}) for k in range(6))
    assert sum(fit.constants["a"].low < 1.4 < fit.constants["a"].high for fit in fits) >= 5


def test_faint_mutants_in_the_first_frame_are_not_taken_for_mutation():
    model, first = ml.Model(D1=0.03, D2=0.03, switch=False, mu_v=0), ml.broad_initial(33) * [[[1]], [[0]], [[0]]]
    first[1] = 0.015 * first[0]
    last, false_rates = ml.simulate(model, ml.linear_law(0), 6, initial=first).final, 0
    for seed in range(6):
        noise = np.random.default_rng(seed).normal(0, 0.01, (2, 3, 33, 33)) * [[[1]], [[1]], [[0]]]
        data = ml.Snapshot(last + noise[1], 6, first + noise[0])
        false_rates += (
            ml.reconstruct(model, data, "constant", None, "bayes", measured_initial=True).interval(1, 0)[0] > 0
        )
    assert false_rates <= 1


@pytest.mark.parametrize("text", ["0.2*c1*(v > 0.68)", "0.2*c1/(1 + exp((v - 0.5)/0.03))", "0.2*c1*(v < 0.48)"])
def test_a_steep_law_is_within_the_interval_or_its_state_is_not_informed(text):
    made = ml.experiment(PAPER, ml.parse_law(text), "paper", 49)
    fit = studies.quiet_fit(PAPER, made.measure(0.01), "ii", 0.01, "bayes")
    c1, v = scores.box_states(made.runs)
    (low, high), true = fit.interval(c1, v), scores.true_values(made.runs, c1, v)
    far_outside = np.maximum(low - true, true - high) > 0.1 * np.maximum(true, fit.law(c1, v))
    assert (far_outside & fit.informed(c1, v)).mean() < 0.04


@pytest.mark.parametrize(
    ("text", "least"),
    [("0.2*c1*(v > 0.71)", 0.85), ("0.2*c1*(v > 0.76)", 0.97)],
    ids=["the data favour a rough law", "the fit bends at one place only"],
)
def test_the_interval_widens_where_the_data_show_a_step(text, least):
    made = ml.experiment(PAPER, ml.parse_law(text), "paper", 49)
    fit = studies.quiet_fit(PAPER, made.measure(0.01), "ii", 0.01, "bayes")
    c1, v = scores.box_states(made.runs)
    (low, high), true = fit.interval(c1, v), scores.true_values(made.runs, c1, v)
    held = (low <= true + 1e-9) & (true <= high)
    assert held[fit.informed(c1, v) & (c1 > 0)].mean() > least


def test_the_allowance_for_jumps_adds_little_to_a_smooth_law_in_case_iii(monkeypatch):
    made = ml.experiment(PAPER, ml.parse_law("0.3*c1*v**2"), "broad", 49)

    def half_width():
        return scores.half_width(studies.quiet_fit(PAPER, made.measure(0.01), "iii", 0.01, "bayes"), made.runs)

    with_allowance = half_width()
    monkeypatch.setattr(roughness, "limited", lambda added, *_: 0 * added)
    assert 1 < with_allowance / half_width() < 1.35


def test_a_tissue_with_a_sharper_front_than_the_models_gives_a_falling_law(tmp_path):
    edges, times = np.linspace(0, 3000, 101), [0, 6, 15, 30]
    x, h = (edges[1:] + edges[:-1]) / 2, 30

    def rates(t, u):  # the cells spread by pressure, which the fitted model lacks
        c1, c2 = u = u.reshape(2, -1)
        push = np.diff(c1 + c2)
        flux = 200 * np.diff(u) + 3e4 * (u[:, :-1] * push.clip(max=0) + u[:, 1:] * push.clip(0))
        Q, B = 0.5 * c1 * (1 - (c1 + c2) / 0.7).clip(0), 0.4 * c2 * (1 - (c1 + c2) / 0.8).clip(0)
        return (np.diff(np.pad(flux, [(0, 0), (1, 1)])) / h**2 + [2 * B - Q, Q - B]).ravel()

    first = np.outer([0.25, 0.15], 1 / (1 + np.exp((x - 1200) / 60))).ravel()
    states = solve_ivp(rates, (0, 30), first, t_eval=times, rtol=1e-4, atol=1e-8).y.T.reshape(4, 2, -1)[..., ::4]
    states = (states * np.random.default_rng(0).normal(1, 0.02, states.shape)).round(4)
    rows = (pd.DataFrame({"t": t, "x": x[::4], "c1": c1, "c2": c2}) for t, (c1, c2) in zip(times, states, strict=True))
    pd.concat(rows).to_csv(tmp_path / "a.csv", index=False)
    B = "0.4*c2*max(1 - (c1 + c2)/0.8, 0)"
    cycle = {"reactions": {"c1": f"2*{B}", "c2": f"-{B}", "v": "0"}, "stimulus": "c1 + c2", "switch": False}
    model, data = ml.Model(L=2880, D1=1300, D2=1300, **cycle), ml.load_profiles(tmp_path / "a.csv", "strip", matrix=0)
    fit = studies.quiet_fit(model, data, "ii", None, "bayes", measured_initial=True)
    assert fit.converged
    assert fit.law(1, np.array([0.4, 0.55, 0.7])) == pytest.approx([0.21, 0.11, 0], abs=0.07)


def test_abs_of_zero_is_positive():
    assert ml.parse_law("c1*exp(-0.01/abs(v - 0.5))")(1.0, 0.5) == 0


def test_a_refit_keeps_the_unknown_constants_and_the_measured_frame():
    made = ml.experiment(ml.Model(switch=False, D1=0.02, D2=0.02), ml.linear_law(), "broad", 25, T=3)
    (data,) = made.measure(ml.Noise(floor=0.005))
    data = replace(data, initial=data.initial + np.random.default_rng(0).normal(0, 0.005, data.initial.shape))
    options = {"unknown": {"D1": 0.3}, "measured_initial": True}
    fit = studies.quiet_fit(ml.Model(switch=False, D1=0.025, D2=0.02), data, "constant", None, "bayes", **options)
    again = studies.refit(fit)
    assert again.constants == fit.constants
    np.testing.assert_array_equal(again.initial_error, fit.initial_error)


def test_the_size_of_a_law_is_taken_at_its_stimulus():
    fit = ml.load_fit(Path(__file__).parents[1] / "data/fit_v4.nc")  # its stimulus is c1 + c2
    other_ecm = replace(fit, predicted=fit.predicted * [[[1]], [[1]], [[0]]])
    np.testing.assert_array_equal(_with_law(other_ecm)[1], _with_law(fit)[1])


def test_the_kernels_take_no_value_from_outside_the_folder_on_which_their_cache_is_keyed():
    sources = "".join(path.read_text("utf-8") for path in Path(kernels.__file__).parent.glob("*.py"))
    assert {line for line in sources.splitlines() if line.startswith("from ..")} == {"from ...checks import Array"}


def test_a_profile_does_not_become_an_image_unnoticed_and_survives_an_old_pickle():
    (snapshot, _) = ml.load_fit(Path(__file__).parents[1] / "data/fit_v4_profiles.nc").data
    with pytest.warns(UserWarning, match="count as an image"):
        replace(snapshot, fields=np.ones_like(snapshot.fields))
    vars(snapshot).update(_profile=vars(snapshot).pop("_measurement"), _uncut=snapshot.initial - 1)
    loaded = pickle.loads(pickle.dumps(snapshot))
    assert loaded._measurement.geometry == "strip" and loaded._initial_as_read.min() < 0

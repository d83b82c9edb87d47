"""One description of noise, as it is drawn, estimated and weighed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mutation_lib as ml
from mutation_lib.fitting import scores
from mutation_lib.residuals import noise_estimate

MODEL = ml.Model()
KINDS = [
    ml.Noise(floor=0.003),
    ml.Noise(counting=2e-4),
    ml.Noise(speckle=0.05),
    ml.Noise(floor=0.003, correlation=1.5),
    ml.Noise(floor=0.002, counting=1e-4, correlation=0.8),
]


def test_a_number_is_the_papers_noise_draw_for_draw(truth):
    gamma = np.random.default_rng(5).standard_normal(truth.final.shape)
    expected = truth.final + 0.03 * truth.snapshot.means[:, None, None] * gamma
    for noise in (0.03, ml.Noise(delta=0.03), {"delta": 0.03}):
        np.testing.assert_array_equal(ml.add_noise(truth.snapshot, noise, 5).fields, expected)


@given(st.floats(0.8, 3))
def test_correlation_keeps_the_variance_and_has_its_area(width):
    noise = ml.Noise(correlation=width)
    drawn = noise.draw((2000, 4, 2), seed=0)
    assert drawn.std() == pytest.approx(1, rel=0.05)  # at the walls too
    assert np.mean(drawn[..., 0] * drawn[..., 1]) == pytest.approx(np.exp(-1 / (4 * width**2)), abs=0.07)
    assert noise.area == pytest.approx(4 * np.pi * width**2, rel=0.03)


@pytest.mark.parametrize("noise", KINDS, ids=repr)
def test_noise_is_estimated_through_a_smooth_error_and_a_hole(noise):
    u = ml.broad_initial(129)
    residual = ml.add_noise(ml.Snapshot(u, 1), noise, 1).fields[0] - 1.2 * u[0]
    residual[20:40, 50:60] = np.nan
    found, signal = noise_estimate.estimate(residual, u[0]), np.array([[0.05, 0.4]])
    np.testing.assert_allclose(found.variance(signal, 0) ** 0.5, noise.variance(signal, 0) ** 0.5, rtol=0.15)
    assert found.correlation == pytest.approx(noise.correlation, abs=0.15)


@pytest.mark.parametrize("told", [True, False])
@pytest.mark.parametrize("noise", KINDS[1:4], ids=repr)
def test_real_noise_passes_the_verdict_with_honest_intervals(broad, noise, told):
    fit = ml.reconstruct(MODEL, broad.measure(noise, 2), "ii", noise if told else None, "bayes")
    assert fit.adequate
    assert scores.coverage(fit, broad.runs) > 0.8
    assert scores.half_width(fit, broad.runs) < 0.15


def test_correlated_noise_does_not_excuse_a_wrong_model(broad):
    with pytest.warns(ml.FitWarning, match="has structure"):
        ml.reconstruct(ml.Model(mu_c=0.3), broad.measure(KINDS[3]), "ii", None, "bayes")


def test_correlation_costs_a_design_what_more_noise_would():
    correlated = ml.Noise(floor=0.003, correlation=1)
    noises = (correlated, ml.Noise(floor=0.003 * correlated.area**0.5), ml.Noise(floor=0.003))
    blurred, louder, plain = (ml.expected_uncertainty(MODEL, "broad", "ii", noise, n=33) for noise in noises)
    assert blurred == pytest.approx(louder, rel=1e-6)
    assert blurred > 1.2 * plain


@pytest.mark.parametrize(
    ("noise", "cause"), [({"floor": -1}, "floor must be"), ({"flor": 1}, "part of the noise"), ("1%", "noise must be")]
)
def test_bad_noise_is_named(truth, noise, cause):
    with pytest.raises(ValueError, match=cause):
        ml.reconstruct(MODEL, truth.snapshot, noise=noise)

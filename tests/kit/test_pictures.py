"""The teaching pictures draw what they are given."""

import numpy as np
import pandas as pd

from notebook_kit.pictures.charts import ranking
from notebook_kit.pictures.descent import gauss_newton_steps
from notebook_kit.pictures.ill_posed import singular_vectors
from notebook_kit.pictures.priors import evidence_curve
from notebook_kit.studies.linear import jacobian


def test_singular_vectors_are_drawn_alike_whatever_their_signs(tikhonov_fit):
    left, s, right = np.linalg.svd(jacobian(tikhonov_fit), full_matrices=False)
    for sign in (1, -1):
        law, tissue, _ = singular_vectors(tikhonov_fit, sign * left, s, sign * right, [1]).axes
        np.testing.assert_allclose(law.lines[-1].get_ydata(), abs(right[0]), atol=1e-3)
        assert tissue.images[0].get_array().max() == 1  # more mutation makes more mutants


def test_the_evidence_curve_shows_the_likeliest_length_between_the_extremes():
    evidence, v = pd.Series({0.1: -5.0, 0.2: -4.0, 0.4: -1.0, 0.8: -90.0}), np.linspace(0, 1, 3)
    rates = {length: (np.full(3, length), np.ones(3)) for length in evidence.index}
    curve, *fits = evidence_curve(evidence, v, rates, v).axes
    assert curve.lines[0].get_ydata().tolist() == [-4, -3, 0, -89]
    assert [ax.lines[1].get_ydata()[0] for ax in fits] == [0.1, 0.4, 0.8]


def test_the_descent_is_drawn_with_its_first_unknown_across():
    def cost(m):
        return m**2 @ [1, 9]

    path = np.array([[3.0, 1.0], [-1.0, -1.0], [0.0, 0.0]])
    first, whole = gauss_newton_steps(cost, cost, path, path[::2]).axes
    np.testing.assert_array_equal(first.lines[-1].get_xydata(), path[:2])
    np.testing.assert_array_equal(whole.lines[-2].get_xydata(), path)
    contours = whole.collections[0]
    np.testing.assert_allclose(cost(contours.get_paths()[1].vertices), contours.levels[1], rtol=0.02)


def test_a_narrow_ranking_has_enough_ticks_to_be_read():
    (ax,) = ranking(pd.DataFrame({"bayes": [0.006, 0.044]}), "cell error").axes
    low, high = ax.get_xlim()
    assert sum(low <= tick <= high for tick in ax.get_xticks()) >= 2

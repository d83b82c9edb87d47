"""Pictures of ill-posedness: in a toy of two unknowns, and in case (ii)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from mutation_lib.checks import Array
from mutation_lib.fitting.fit import Fit
from mutation_lib.forward.snapshot import Snapshot
from mutation_lib.forward.solver import Run
from mutation_lib.plots.fields import image
from mutation_lib.plots.style import (
    BLUE,
    CONTOUR_GREY,
    FIT_LINE,
    GREEN,
    RED,
    SIGNED,
    STAR,
    TRUE_LINE,
    blank,
    canvas,
    fit_title,
    legend_below,
    series,
    short,
)
from mutation_lib.plots.view import line_view

MISFIT_LEVELS = np.array([2, 8, 20, 40])  # of the toy's contours, in units of the noise: the first hugs the valley
MARGIN = 1.15  # the toy's axes reach this much farther than its farthest solution
CROWDED = 0.06  # of an axis: a point of the L-curve this near the last labelled one gets no label
NOTE: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8.5}
DOTS: dict[str, Any] = {"marker": ".", "markersize": 4, "linestyle": ""}


def _valley(ax: Any, A: Array, d: Array, noise: float, centre: Array, reach: float) -> None:
    """Draw the contours of ‖Am − d‖ on a square about `centre`."""
    m1, m2 = np.meshgrid(*np.linspace(centre - reach, centre + reach, 400).T)
    misfit = np.linalg.norm(np.stack([m1, m2], axis=-1) @ A.T - d, axis=-1)
    ax.contour(m1, m2, misfit, noise * MISFIT_LEVELS, colors=CONTOUR_GREY, linewidths=0.8)
    ax.set(xlabel="$m_1$", ylabel="$m_2$", aspect="equal")


def toy_problem(
    A: Array, true: Array, noise: float, plain: Array, penalised: Array, path: dict[float, Array]
) -> Figure:
    """Show solutions of Am = d for two unknowns, on the contours of the misfit to exact data.

    `plain` and `penalised` hold a row for each noisy d. `path` holds Tikhonov's solution for one d, by α.
    """
    figure, ((left, right),) = canvas(1, 2, 4.4, sharex=True, sharey=True)
    alphas, points = np.array(list(path)), np.array(list(path.values()))
    reach = MARGIN * abs(np.vstack([plain, points]) - true).max()
    for ax, title in ((left, "least squares"), (right, "with Tikhonov's penalty")):
        _valley(ax, A, A @ true, noise, true, reach)
        ax.plot(*true, **STAR, zorder=5, label="true $m$")
        ax.set_title(title, fontsize=10)
        ax.label_outer()
    left.plot(*plain.T, **DOTS, color=RED, label="α = 0")
    right.plot(*penalised.T, **DOTS, color=BLUE, label="a fixed α > 0")
    right.plot(*points.T, color=GREEN, linewidth=2, label="one data set, as α grows")
    for end in (alphas.argmin(), alphas.argmax()):
        right.scatter(*points[end], color=GREEN, zorder=4)
        right.annotate(f"α = {alphas[end]:g}", points[end], (-8, -8), **NOTE, ha="right", backgroundcolor="w")
    levels = ", ".join(f"{level:g}" for level in noise * MISFIT_LEVELS)
    contour = Line2D([], [], color=CONTOUR_GREY, linewidth=0.8, label=f"misfit {levels}")
    legend_below(figure, [contour, *left.lines, *right.lines[1:]])
    return figure


def twin_laws(truth: Run, twin: Run, data: Snapshot, fit: Fit) -> Figure:
    """Show two laws of case (ii), and their mutants along the middle of the tissue. `fit` gives the noise."""
    figure, ((laws, mutants, gap),) = canvas(1, 3, 3.2)
    view, middle, x = line_view(fit, truth), data.n // 2, np.linspace(0, truth.model.L, data.n)
    twin_line: dict[str, Any] = {"color": RED, "linewidth": 2.4, "label": "its twin"}
    for run, style in ((truth, TRUE_LINE), (twin, twin_line)):
        laws.plot(view.x, view.values(run.law), **style)
        mutants.plot(x, run.final[1, :, middle], **style)
    view.frame(laws, "two laws")
    mutants.set(xlabel="$x$", ylabel="$c_2$")
    mutants.set_title("their mutated cells", fontsize=10)

    sigma = fit.sigma[0, 1]
    gap.plot(x, (data.fields - truth.final)[1, :, middle] / sigma, **DOTS, color="0.45", label="noisy data")
    gap.plot(x, (twin.final - truth.final)[1, :, middle] / sigma, **twin_line)
    gap.axhline(0, **TRUE_LINE)
    gap.set(xlabel="$x$", ylabel="($c_2$ − true $c_2$) ÷ noise")
    gap.set_title("the difference, magnified", fontsize=10)
    legend_below(figure, [*laws.lines, gap.lines[0], view.cell_mark])
    return figure


def singular_vectors(fit: Fit, left: Array, s: Array, right: Array, shown: Sequence[int]) -> Figure:
    """Show pairs of singular vectors of a fit's Jacobian, as `numpy.linalg.svd` gives them. Counts from 1."""
    if fit.case not in ("i", "ii"):
        raise ValueError("this picture needs a fit of case (i) or (ii)")
    figure, axes = canvas(2, len(shown), 4.1, sharey="row", height_ratios=[1, 1.1])
    v = np.linspace(0, fit.basis.top, fit.basis.size)
    for (law, tissue), k in zip(axes.T, shown, strict=True):
        change = right[k - 1]
        sign = np.sign(change[abs(change).argmax()])  # a pair's sign is arbitrary, and differs between machines
        law.axhline(0, color="0.7", linewidth=0.8)
        law.plot(v, sign * change, color=BLUE, marker=".")
        law.set(xlabel="ECM density $v$" if fit.case == "ii" else "cell density $c_1$", xticks=[0, v[-1] / 2, v[-1]])
        law.set_title(f"$s_{{{k}}}$ = {s[k - 1]:.1e}", fontsize=10)
        mutants = sign * left[:, k - 1].reshape(fit.predicted.shape)[0, 1]
        drawn = image(tissue, mutants / abs(mutants).max(), fit.model.L, -1, 1, SIGNED)
        tissue.set_xlabel("$x$")
    axes[0, 0].set_ylabel("in the law\nchange of $m$")
    axes[1, 0].set_ylabel("in the snapshot\n$y$")
    figure.colorbar(drawn, ax=axes[1], label="change of $c_2$ ÷ its peak", ticks=[-1, 0, 1], shrink=0.85)
    return figure


def filter_factors(s: Array, factors: dict[float, Array]) -> Figure:
    """Show singular values, and beside them the share of each pattern that each α keeps."""
    figure, ((values, kept),) = canvas(1, 2, 3.4, sharex=True)
    k = np.arange(1, len(s) + 1)
    values.semilogy(k, s, "ko", markersize=4)
    for place, (alpha, factor) in enumerate(factors.items()):
        values.axhline(alpha**0.5, color=series(place)["color"], linewidth=1.2)
        kept.plot(k, factor, markersize=4, label=f"α = {short(alpha)}", **series(place))
    values.set_title(r"singular values, with a line at each $\sqrt{\alpha}$", fontsize=10)
    kept.set_title("filter factors", fontsize=10)
    for ax, name in ((values, "$s_k$"), (kept, r"$s_k^2\,/\,(s_k^2 + \alpha)$")):
        ax.set(xlabel="mode $k$", ylabel=name, xticks=k[::2])
        ax.grid(alpha=0.3)
    legend_below(figure, kept.lines)
    return figure


def _label_alphas(ax: Any, alphas: list[float], points: Array) -> None:
    """Name the points of a curve on logarithmic axes, but for those that would overlap."""
    places, last = np.log(points) / np.ptp(np.log(points), axis=0), np.inf
    for alpha, point, place in zip(alphas, points, places, strict=True):
        if np.linalg.norm(place - last) > CROWDED:
            ax.annotate(short(alpha), point, (7, 4), **NOTE)
            last = place


def l_curve(fits: dict[float, Fit], corner: float, truth: Run) -> Figure:
    """Show the size of each fit against its residual, with the fits at the curve's two ends and at its corner."""
    view = line_view(fits[corner], truth)
    figure = blank(4.8)
    marked = {"top end": min(fits), "corner": corner, "right end": max(fits)}
    axes = figure.subplot_mosaic([["curve", name] for name in marked], width_ratios=[1.4, 1])
    curve, points = axes["curve"], np.array([(fit.residual_norm, np.linalg.norm(fit.m)) for fit in fits.values()])
    curve.loglog(*points.T, color="0.3", marker=".")
    _label_alphas(curve, list(fits), points)
    curve.set(xlabel=r"residual $\|K(m) - d\|$", ylabel=r"size $\|m\|$")
    curve.set_title("the L-curve, labelled with α", fontsize=10)
    curve.margins(0.18, 0.06)
    for axis in (curve.xaxis, curve.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
    curve.minorticks_off()

    for place, (name, alpha) in enumerate(marked.items()):
        ax, style = axes[name], series(place)
        curve.plot(*points[list(fits).index(alpha)], markersize=8, **style)
        ax.plot(view.x, view.values(truth.law), **TRUE_LINE)
        ax.plot(view.x, view.values(fits[alpha].law), **FIT_LINE | {"color": style["color"]})
        view.frame(ax, fit_title(name, alpha))
    for name in ("top end", "corner"):
        axes[name].set_xlabel("")
    legend_below(figure, [axes["corner"].lines[0], view.cell_mark])
    return figure

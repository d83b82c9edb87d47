"""Fits of a known law, in the panels of the paper's figures."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mutation_lib.fitting import scores
from mutation_lib.fitting.fit import Fit
from mutation_lib.forward.solver import Run
from mutation_lib.plots import regions
from mutation_lib.plots.style import (
    FIT_LINE,
    HEADING,
    SIGNED,
    TRUE_LINE,
    blank,
    canvas,
    fit_title,
    legend_below,
    parts,
    peak_note,
    percent,
    rough,
    series,
)
from mutation_lib.plots.view import BAND, UNREACHED, VEIL, View, listed

ERROR_RANGE = 0.4  # of the true law's peak where the cells were: on this scale a few per cent still show
SHARED_SCALE = 1.4  # curves share the true law's scale unless a fit passes its peak by this factor


def _errors(fit: Fit, truth: Run) -> str:
    box, cell = scores.box_error(fit.law, truth), scores.cell_error(fit.law, truth)
    return f"error: box {percent(box)}, cell {percent(cell)}"


def _context(ax: Any, plane: View, path: View, truth: Run) -> None:
    """Map the true law, with the cells' band and the path along it."""
    true = plane.values(truth.law)
    ax.figure.colorbar(plane.surface(ax, true, 0, true.max() or 1))
    plane.fade_unreached(ax)
    plane.frame(ax, "true law $Q$, and the white path\nthat the other panels follow")
    path.trace(ax)


def _curves(view: View, fits: dict[str, Fit], truth: Run, plane: View | None = None) -> Figure:
    """The true law, as a curve or on a `plane`, and then each fit on it."""
    rows = math.ceil((len(fits) + 1) / 2)
    figure, axes = canvas(rows, 2, 0.7 + 2.3 * rows)
    first, *others = axes.flat
    true = view.values(truth.law)
    if plane is None:
        first.plot(view.x, true, **TRUE_LINE)
        view.frame(first, "true law")
    else:
        _context(first, plane, view, truth)
    for ax, (name, fit) in zip(others, fits.items(), strict=False):
        ax.plot(view.x, true, **TRUE_LINE)
        ax.plot(view.x, view.values(fit.law), **FIT_LINE)
        view.frame(ax, f"{fit_title(name, fit.alpha)}\n{_errors(fit, truth)}")
    for unused in others[len(fits) :]:
        unused.remove()

    panels = ([] if plane else [first]) + others[: len(fits)]
    tops = [ax.get_ylim()[1] for ax in panels]
    shared = max((top for top in tops if top <= SHARED_SCALE * true.max()), default=0)
    for ax, top in zip(panels, tops, strict=True):
        ax.set_ylim(-0.04 * max(top, shared), max(top, shared))
    marks = [*others[0].get_legend_handles_labels()[0], view.cell_mark]
    legend_below(figure, [*marks, UNREACHED] if plane else marks)
    return figure


def _cut(ax: Any, view: View, fits: dict[str, Fit], truth: Run, along: str, at: float) -> None:
    """Draw every law along a line of the plane on which the other variable is `at`."""
    if along == "c1":
        x = view.c1_axis
        c1, v = x, np.full_like(x, at)
        occupied = view.occupied[:, abs(view.v_axis - at).argmin()]
        ax.set(title=f"along $c_1$, at $v$ = {rough(at)}", xlabel="cell density $c_1$")
    else:
        x = view.v_axis
        c1, v = np.full_like(x, at), x
        occupied = view.occupied[abs(view.c1_axis - at).argmin()]
        ax.set(title=f"along $v$, at $c_1$ = {rough(at)}", xlabel="ECM density $v$")
    whole_height = {"transform": ax.get_xaxis_transform(), "zorder": 0}
    ax.fill_between(x, 0, 1, occupied > 0.5, **BAND, **whole_height)
    ax.fill_between(x, 0, 1, c1 > np.interp(v, view.v_axis, view.reach), **VEIL, **whole_height)
    ax.plot(x, scores.true_values(truth, c1, v), **TRUE_LINE)
    for k, (name, fit) in enumerate(fits.items()):
        # Each line is thinner than the last, so that fits that agree can all be seen.
        ax.plot(x, fit.law(c1, v), color=series(k)["color"], linewidth=3.2 * 0.6**k, label=name)
    ax.set(xlim=(x[0], x[-1]), ylim=(-0.04 * ax.get_ylim()[1], None), ylabel="$Q$")
    ax.title.set_fontsize(10)


def _surfaces(view: View, fits: dict[str, Fit], truth: Run) -> Figure:
    """Figures 4, 5, 7 and 8: the true law above the fits. We add two cuts, and the error of each fit."""
    figure = blank(6.9)
    upper, lower = parts(figure, 2, 1, height_ratios=(1, 1.9))
    true = view.values(truth.law)
    top = true.max() or 1
    most = ERROR_RANGE * (true.max(where=view.occupied > 0.5, initial=0) or top)

    def paint(ax: Any, title: str, *colouring: Any) -> Any:
        mesh = view.surface(ax, *colouring)
        view.fade_unreached(ax)
        view.frame(ax, title)
        return mesh

    law_ax, along_c1, along_v = upper.subplots(1, 3)
    paint(law_ax, "true law, and the cuts", true, 0, top)
    c1, v = regions.typical_state(truth)
    law_ax.axhline(v, color="w", linestyle=":", linewidth=1.2)
    law_ax.axvline(c1, color="w", linestyle=":", linewidth=1.2)
    _cut(along_c1, view, fits, truth, "c1", at=v)
    _cut(along_v, view, fits, truth, "v", at=c1)

    fit_axes, error_axes = lower.subplots(2, len(fits), squeeze=False, sharex=True, sharey=True)
    for fit_ax, error_ax, (name, fit) in zip(fit_axes, error_axes, fits.items(), strict=True):
        values = view.values(fit.law)
        title = fit_title(name, fit.alpha) + peak_note(values.max(), top)
        law_mesh = paint(fit_ax, title, values, 0, top)
        error_mesh = paint(error_ax, "", values - true, -most, most, SIGNED)
        error_ax.set_title(_errors(fit, truth), fontsize=9)
        fit_ax.label_outer()
        error_ax.label_outer()
    lower.colorbar(law_mesh, ax=fit_axes, label="$Q$, true and fitted", extend="max", aspect=12, pad=0.02)
    lower.colorbar(error_mesh, ax=error_axes, label="fit − true law", extend="both", aspect=12, pad=0.02)
    legend_below(figure, [*along_c1.get_legend_handles_labels()[0], view.cell_mark, UNREACHED])
    return figure


def paper_panels(fits: dict[str, Fit], truth: Run, title: str = "") -> Figure:
    """Show the true law and then its fits, as the paper does, each with its errors.

    Orange marks the states that hold 95% of the cells' time with the switch open. In case (iii) the states that no
    tissue reached are faded, and two cuts cross at the median state at which cells mutated. The error maps are
    scaled to the true law inside the orange outline, which can be far smaller than its peak.
    """
    view = View(listed(fits), truth)
    figure = _surfaces(view, fits, truth) if view.along == "plane" else _curves(view, fits, truth)
    figure.suptitle(title, **HEADING)
    return figure


def along_band(fits: dict[str, Fit], truth: Run, title: str = "") -> Figure:
    """Show a map of the true law, and then each fit along the middle of the band of states that the cells occupy.

    The path passes through the cells' mean c1 at every v that the tissue reached. A law of one variable needs no path,
    and is drawn as by `paper_panels`.
    """
    plane = View(listed(fits), truth)
    if plane.along != "plane":
        return paper_panels(fits, truth, title)
    path = View(listed(fits), truth, along="v")
    figure = _curves(path, fits, truth, plane)
    figure.suptitle(title, **HEADING)
    return figure

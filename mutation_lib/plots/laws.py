"""Pictures of any fit, with what it knows of its own limits, always over the whole accessible region."""

import math
from typing import Any

from matplotlib.figure import Figure

from .._released import forwarder
from ..checks import Array
from ..fitting import scores
from ..fitting.fit import Fit
from .style import BLUE, FIT_LINE, HEADING, TRUE_LINE, canvas, fit_title, legend_below, peak_note
from .view import UNINFORMED, View

__getattr__ = forwarder(__name__)


def _panels(count: int, **options: Any) -> tuple[Figure, list[Any]]:
    """Return a figure with so many panels, in rows of two or three."""
    columns = 3 if count in (3, 5, 6) else min(count, 2)
    rows = math.ceil(count / columns)
    row_height = 2.7 if count > 1 else 3.6
    figure, axes = canvas(rows, columns, 0.4 + rows * row_height, **options)
    for unused in axes.flat[count:]:
        unused.remove()
    return figure, list(axes.flat[:count])


def _curves(view: View, fits: dict[str, Fit], true: Array | None) -> Figure:
    figure, axes = _panels(len(fits))
    hatched = False
    for ax, (name, fit) in zip(axes, fits.items(), strict=True):
        if true is not None:
            ax.plot(view.x, true, **TRUE_LINE)
        ax.plot(view.x, view.values(fit.law), **FIT_LINE)
        if fit.covariance is not None:
            ax.fill_between(view.x, *view.interval(fit), color=BLUE, alpha=0.2, linewidth=0, label="95% interval")
        hatched |= view.hatch_uninformed(ax, fit)
        view.frame(ax, fit_title(name, fit.alpha))
    lines = axes[-1].get_legend_handles_labels()[0]
    legend_below(figure, [*lines, view.cell_mark, *([UNINFORMED] if hatched else [])])
    return figure


def _surfaces(view: View, fits: dict[str, Fit], true: Array | None) -> Figure:
    panels: list[tuple[str, Array, Fit | None]] = [] if true is None else [("true law", true, None)]
    for name, each in fits.items():
        panels.append((fit_title(name, each.alpha), view.values(each.law), each))
        if len(fits) == 1 and each.covariance is not None:
            low, high = view.interval(each)
            panels += [("95% interval, lower end", low, each), ("95% interval, upper end", high, each)]

    figure, axes = _panels(len(panels))
    _, lead, lead_fit = panels[0]
    # Where the data say nothing a fit can be huge, and its scale would leave the rest black.
    informed = lead if lead_fit is None else lead[lead_fit.informed(view.c1, view.v)]
    top = informed.max(initial=0) or lead.max() or 1
    for ax, (title, values, fit) in zip(axes, panels, strict=True):
        mesh = view.surface(ax, values, 0, top)
        if fit is not None:
            view.hatch_uninformed(ax, fit)
        view.frame(ax, title + peak_note(values.max(), top))
    figure.colorbar(mesh, ax=axes, label=view.name, extend="max", shrink=0.9, aspect=25)
    legend_below(figure, [view.cell_mark, UNINFORMED])
    return figure


def reconstructions(
    fits: dict[str, Fit], truth: scores.Truth | None = None, per_cell: bool = False, title: str = ""
) -> Figure:
    """Show fits of one case, with the true law if it is known. Bayesian fits get their interval.

    The orange mark holds 95% of the cells' time with the switch open. `per_cell` shows Q/c1 against log c1.
    """
    first = next(iter(fits.values()))
    view = View(first, first.runs if truth is None else truth, per_cell)
    true = None if truth is None else view.values(scores.as_runs(truth)[0].law)
    figure = _surfaces(view, fits, true) if first.case == "iii" else _curves(view, fits, true)
    figure.suptitle(title, **HEADING)
    return figure


def draws(fit: Fit, truth: scores.Truth | None = None, count: int = 20, seed: int = 0) -> Figure:
    """Show a Bayesian fit of case (i) or (ii) with laws drawn from its posterior."""
    if fit.case == "iii":
        raise ValueError("draws are plotted for cases (i) and (ii); use reconstructions for case (iii)")
    view = View(fit, fit.runs if truth is None else truth)
    figure = reconstructions({"fit and posterior draws": fit}, truth)
    for law in fit.draws(count, seed):
        figure.axes[-1].plot(view.x, view.values(law), color=BLUE, linewidth=0.5, alpha=0.5)
    return figure

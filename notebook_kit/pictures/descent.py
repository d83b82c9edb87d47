"""A minimiser's steps, on the contours of a cost with two unknowns."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mutation_lib.checks import Array
from mutation_lib.plots.style import BLUE, CONTOUR_GREY, GREEN, RED, STAR, canvas, legend_below

Cost = Callable[[Array], Array]  # of points whose last axis holds m1 and m2

SAMPLES = 250  # along each axis, at which a cost is evaluated
PADDING = 0.15  # of the paths' extent, on every side
LEVELS = 4.0 ** np.arange(-3, 2)  # of the contours, as multiples of the cost at the start
LEAST_ARROW = 0.08  # of the paths' extent: a shorter step has no room for an arrow's head
LABEL_BOX = {"facecolor": "w", "linewidth": 0, "pad": 1}


def _contours(ax: Any, cost: Cost, plane: Array, levels: Array, colour: str, label: str) -> Line2D:
    """Draw a cost on the points of `plane`, and return its mark for a legend."""
    ax.contour(*plane.T, cost(plane).T, levels, colors=colour, linewidths=0.8)
    return Line2D([], [], color=colour, linewidth=0.8, label=label)


def _steps(ax: Any, path: Array, extent: float, colour: str, marker: str, label: str) -> Line2D:
    """Draw a path with an arrow for each step, and return its mark for a legend."""
    arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.5}
    for before, after in pairwise(path):
        if np.linalg.norm(after - before) > LEAST_ARROW * extent:
            ax.annotate("", after, before, arrowprops=arrow)
    (line,) = ax.plot(*path.T, color=colour, marker=marker, markersize=4, linewidth=1.5, label=label)
    return line


def gauss_newton_steps(cost: Cost, bowl: Cost, undamped: Array, damped: Array) -> Figure:
    """Show the first Gauss–Newton step on the quadratic `bowl` that it minimises, and then two whole descents.

    Both paths have a row for each point, and begin at the same one. The damped one ends at the minimum.
    """
    figure, ((first, whole),) = canvas(1, 2, 4.4, sharex=True, sharey=True)
    points = np.vstack([undamped, damped])
    extent = np.ptp(points, axis=0).max()
    centre, reach = (points.min(axis=0) + points.max(axis=0)) / 2, (0.5 + PADDING) * extent
    plane = np.stack(np.meshgrid(*np.linspace(centre - reach, centre + reach, SAMPLES).T), axis=-1)
    levels = cost(damped[0]) * LEVELS
    for ax, title in ((first, "the first step, to the minimum of $q$"), (whole, "all the steps")):
        true = _contours(ax, cost, plane, levels, CONTOUR_GREY, r"cost $\Phi$")
        (minimum,) = ax.plot(*damped[-1], **STAR, zorder=5, label="minimum")
        ax.annotate("start", damped[0], (0, 9), textcoords="offset points", ha="center", bbox=LABEL_BOX)
        ax.set(xlabel="$m_1$", ylabel="$m_2$", aspect="equal")
        ax.set_title(title, fontsize=10)
        ax.label_outer()
    quadratic = _contours(first, bowl, plane, levels, BLUE, "approximation $q$")
    _steps(first, undamped[:2], extent, RED, "o", "undamped")
    paths = [_steps(whole, undamped, extent, RED, "o", "undamped"), _steps(whole, damped, extent, GREEN, "s", "damped")]
    legend_below(figure, [true, quadratic, *paths, minimum])
    return figure

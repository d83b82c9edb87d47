"""How a law is drawn: on which states, in which units, and with which marks."""

from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.patches import Patch

from ..checks import Array
from ..fitting import scores
from ..fitting.fit import Fit
from ..forward import laws
from . import regions
from .style import DENSITY, ORANGE

PIXELS = 160  # along each axis: ten or more to a cell of the law's mesh
LOG_RANGE = 500  # a logarithmic axis of c1 reaches down by this factor, to the tumour's thin fringe

BAND: dict[str, Any] = {"color": ORANGE, "alpha": 0.2, "linewidth": 0}
VEIL: dict[str, Any] = {"facecolor": (0.93, 0.93, 0.93, 0.72), "edgecolor": "0.55", "linewidth": 0.6}
HATCH: dict[str, Any] = {"facecolor": (1, 1, 1, 0.5), "edgecolor": "0.65", "hatch": "//", "linewidth": 0}
SWATCH: dict[str, Any] = HATCH | {"hatch": "/////"}  # a legend is too small to show the sparse hatch
UNREACHED = Patch(**VEIL, label="never reached by any tissue")
UNINFORMED = Patch(**SWATCH, label="not informed by the data")


class View:
    """The accessible region of some runs. A law is shown on it as m in case (ii), and else as Q or as Q/c1."""

    def __init__(self, fit: Fit, runs: scores.Truth, per_cell: bool = False) -> None:
        self.case, self.runs = fit.case, runs
        (c_low, c_high), (v_low, v_high) = scores.accessible_box(runs)
        c_high, v_high = max(c_high, 1e-6), v_high + 1e-12  # an axis needs a length, even if its field is flat
        self.log = per_cell and fit.case != "ii"
        self.c1_axis = (
            np.geomspace(c_high / LOG_RANGE, c_high, PIXELS) if per_cell else np.linspace(c_low, c_high, PIXELS)
        )
        self.v_axis = np.linspace(v_low, v_high, PIXELS)

        self.c1: Array
        self.v: Array
        if fit.case == "i":
            self.c1, self.v = self.c1_axis, np.full(PIXELS, self.v_axis.mean())
        elif fit.case == "ii":
            self.c1, self.v = np.full(PIXELS, c_high / 2), self.v_axis
        else:
            self.c1, self.v = np.meshgrid(self.c1_axis, self.v_axis, indexing="ij")

        if fit.case == "ii":
            self.x, self.name, self.unit = self.v_axis, "$m(v)$", fit.model.delta_0 * self.c1
        elif per_cell:
            self.x, self.name, self.unit = self.c1_axis, "$Q/c_1$", self.c1
        else:
            self.x, self.name, self.unit = self.c1_axis, "$Q$", np.ones_like(self.c1)

    def values(self, law: laws.Law) -> Array:
        """Return a law as it is drawn."""
        return laws.evaluate(law, self.c1, self.v) / self.unit

    def interval(self, fit: Fit) -> tuple[Array, Array]:
        """Return the ends of a Bayesian fit's interval as they are drawn."""
        low, high = fit.interval(self.c1, self.v)
        return low / self.unit, high / self.unit

    def surface(self, ax: Any, values: Array, low: float, high: float, cmap: str = DENSITY) -> Any:
        """Colour the plane of case (iii)."""
        return ax.pcolormesh(self.c1, self.v, values, cmap=cmap, vmin=low, vmax=high, shading="gouraud")

    def frame(self, ax: Any, title: str) -> None:
        """Label the axes, and mark in orange where the cells were."""
        ax.set_title(title, fontsize=10)
        ax.set_xlabel("ECM density $v$" if self.case == "ii" else "cell density $c_1$")
        ax.set_ylabel("ECM density $v$" if self.case == "iii" else self.name)
        ax.set(xscale="log" if self.log else "linear", xlim=(self.x[0], self.x[-1]))
        if self.case == "iii":
            # A rim of zeros closes the outline where it meets the frame.
            c1, v, inside = np.pad(self.c1, 1, "edge"), np.pad(self.v, 1, "edge"), np.pad(self.occupied, 1)
            ax.contour(c1, v, inside, [0.5], colors=ORANGE, linewidths=1.8, zorder=3).set_clip_on(False)
            ax.set_ylim(self.v_axis[0], self.v_axis[-1])
        else:
            ax.axvspan(*self._occupied_range, **BAND, zorder=0)

    def fade_unreached(self, ax: Any) -> None:
        """Veil the states of case (iii) that no tissue reached."""
        ax.fill_betweenx(self.v_axis, self.reach, self.c1_axis[-1], **VEIL)

    def hatch_uninformed(self, ax: Any, fit: Fit) -> bool:
        """Hatch the states that a fit's data do not inform, and return whether there are any."""
        blind = ~fit.informed(self.c1, self.v)
        if self.case == "iii":
            ax.contourf(self.c1, self.v, blind, [0.5, 1.5], colors=[HATCH["facecolor"]], hatches=["//"]).set(**HATCH)
        else:
            ax.fill_between(self.x, 0, 1, blind, **HATCH, transform=ax.get_xaxis_transform(), zorder=-1)
        return bool(blind.any())

    @property
    def cell_mark(self) -> Patch:
        """The orange mark, for a legend."""
        style = {"color": ORANGE, "fill": False, "linewidth": 1.8} if self.case == "iii" else BAND
        return Patch(**style, label=regions.CELL_LABEL)

    @cached_property
    def occupied(self) -> Array:
        """Over 1/2 where the cells were, indexed [c1, v]."""
        return regions.occupied(self.runs, self.c1_axis, self.v_axis)

    @cached_property
    def reach(self) -> Array:
        """The greatest c1 that the tissue reached, at each v."""
        return regions.reached(self.runs, self.c1_axis, self.v_axis)

    @cached_property
    def _occupied_range(self) -> Array:
        return regions.occupied_range(self.runs, "v" if self.case == "ii" else "c1")

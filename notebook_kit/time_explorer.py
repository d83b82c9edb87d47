"""A slider over the time of the snapshot: the tumour, the states visited so far, and the reconstruction."""

import base64
import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from PIL import Image

from mutation_lib.checks import Array
from mutation_lib.fitting import scores
from mutation_lib.fitting.fit import Fit
from mutation_lib.forward.solver import Run
from mutation_lib.plots.style import DENSITY, short

from . import sliders

DECADES = [-3, -2, -1, 0]  # of c1 on the plane of states: from the tumour's thin fringe to full tissue
STATE_PIXELS = (48, 30)  # along v and c1: any finer, and the gaps between the tissue's nodes would show
TIME_DECADES = 3  # below its peak, the cells' time in a state is still coloured
VISITED = (0.75, 0.75, 0.75, 1)  # the grey of a state with less
COLOURS = 64  # in a picture: no eye tells more apart, and few keep the page small


def _picture(rgba: Array) -> str:
    """Return colours, indexed [across, up], as the address of an image that is held in the page."""
    pixels = (255 * np.rot90(rgba[..., :3])).round().astype(np.uint8)
    png = io.BytesIO()
    Image.fromarray(pixels).quantize(COLOURS).save(png, "png", optimize=True)
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def _field(values: Array) -> dict[str, str]:
    peak = values.max()
    return {"image": _picture(colormaps[DENSITY](values / (peak or 1))), "peak": f"{peak:.2g}"}


def time_spent(truth: Run, v: Array) -> Array:
    """Return ∬ ω c1 dx dt in each pixel of the plane of states, indexed [v, log c1]."""
    cells, ecm, weight = scores.visits(truth)
    shown = cells > 10.0 ** DECADES[0]
    ranges = [(v[0], v[-1]), (DECADES[0], DECADES[-1])]
    return np.histogram2d(ecm[shown], np.log10(cells[shown]), STATE_PIXELS, ranges, weights=(weight * cells)[shown])[0]


def _states(spent: Array, visited: Array) -> str:
    level = 1 + np.log10(spent / (spent.max() or 1), out=np.full_like(spent, -np.inf), where=spent > 0) / TIME_DECADES
    colours = np.ones((*spent.shape, 4))
    colours[visited] = VISITED
    colours[level > 0] = colormaps["YlOrRd"](0.2 + 0.8 * level[level > 0])  # its palest fifth is lost on white
    return _picture(colours)


def _frames(series: list[tuple[Fit, Run]], v: Array) -> Iterator[dict[str, Any]]:
    visited = np.zeros(STATE_PIXELS, bool)  # gathered over the runs, as a long one keeps few early states
    for fit, truth in series:
        spent = time_spent(truth, v)
        visited |= spent > 0
        setting = f"The switch is {truth.model.omega(fit.data[0].t):.1%} open."
        yield sliders.described(fit, truth, v) | {
            "fields": [_field(values) for values in fit.data[0].fields],
            "states": _states(spent, visited),
            "setting": f"{setting} α = {short(fit.alpha)}." if fit.alpha else setting,
        }


def time_explorer(fits: dict[tuple[str, float], Fit], truths: dict[tuple[str, float], Run]) -> None:
    """Display fits of one law of case (ii), and the runs that made their data, by (name of the switch, time)."""
    clocks, times = list(dict.fromkeys(clock for clock, _ in fits)), sorted({T for _, T in fits})
    runs = list(truths.values())
    v = sliders.axis(runs)
    frames = [list(_frames([(fits[clock, T], truths[clock, T]) for T in times], v)) for clock in clocks]
    controls = {
        "time": sliders.Slider("Time of the snapshot", [f"T = {T:g}" for T in times]),
        "clock": sliders.Slider("Mutation switch", clocks),
    }
    sliders.show("time_explorer", controls, sliders.true_law(runs[0], v) | {"decades": DECADES, "frames": frames})

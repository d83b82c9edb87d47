"""The large statistical trials: `python -m tests.benchmarks.trials book/trials.txt`.

The method's rules of thumb were set on other laws: the named ones in the tests, and stepped laws of seeds from 100.
"""

import sys
import time
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import mutation_lib as ml
from mutation_lib.files import atomic
from mutation_lib.fitting import scores
from notebook_kit import studies
from notebook_kit.studies.imperfect import SteppedLaw, scored

from .report import table

MODEL, CAMERA = ml.Model(), ml.Noise(floor=0.003)
OF_CELLS = [
    "0.4*c1/(1 + 25*c1)",
    "0.5*c1*exp(-15*c1)",
    "0.05*c1 + 1.5*c1**2",
    "0.02*c1 + 3*c1**4",
    "0.2*c1*(1.1 + tanh((c1 - 0.2)/0.05))",
    "0.25*c1/(1 + (c1/0.08)**4)",
    "0.15*c1",
]
OF_MATRIX = [
    "0.4*c1*v**4",
    "0.3*c1*exp(-4*v)",
    "0.2*c1*(1.1 + tanh((v - 0.5)/0.05))",
    "0.3*c1*exp(-((v - 0.4)/0.15)**2)",
    "0.1*c1*(1 + 0.5*v)",
    "0.3*c1*v/(0.1 + v)",
    "0.4*c1*v/(1 + 8*c1)",
]
QUANTILES = 2000  # states that stand for where the cells were


def row(name, trials):
    means = trials[["cell error", "law coverage", "constants' coverage", "half-width"]].mean()
    error, of_law, of_constants, width = means
    constants = "–" if np.isnan(of_constants) else f"{of_constants:.0%}"
    return name, len(trials), f"{error:.1%}", f"{of_law:.0%}", constants, f"{width:.1%}", trials["false alarms"].sum()


def with_floor(u, random):
    present = u.any(axis=(1, 2), keepdims=True)  # there are no mutants to image at first
    return u + 0.02 * present * random.standard_normal(u.shape)


def first_frames():
    """A broad tumour with an open switch on 49² nodes, whose frames at 0, 0.5, 2 and 5 are all as noisy."""
    model, design = ml.Model(switch=False), (ml.Culture(ml.broad_initial, (0.5, 2, 5)),)
    cameras = {"floor of 0.02": with_floor, "counts of 60": lambda u, random: random.poisson(60 * u.clip(0)) / 60}
    trials, seconds = {name: [] for name in cameras}, np.zeros(2)
    for seed in range(20):
        case = ("i", "ii")[seed % 2]
        made = ml.experiment(model, SteppedLaw.draw(case, seed), design, 49)
        for name, measure in cameras.items():
            random = np.random.default_rng(seed)
            data = [replace(each, fields=measure(each.fields, random)) for each in made.exact]
            measured = {"initial": measure(data[0].initial, random), "measured_initial": True}
            for k, options in enumerate(({}, measured)):
                start = time.process_time()
                fit = ml.reconstruct(model, data, case, None, "bayes", **options)
                seconds[k] += time.process_time() - start
            trials[name].append(scored(fit, made.runs))
    return [row(f"noisy first frame, {name}", pd.DataFrame(each)) for name, each in trials.items()], seconds


def adhesion():
    """Nine constants are off by up to 25%, on 129² nodes."""
    model, camera = ml.Model(transport="nonlocal"), {"floor": CAMERA}
    unknown = dict.fromkeys(["D1", "D2", "mu_c", "rho", "mu_v", "S_cc", "S_cv"], 0.25)
    three = studies.imperfect_trials(model, camera, unknown, range(8), 129, ("i", "ii"), "broad, three late")
    best = studies.imperfect_trials(model, camera, unknown, range(9, 12), 129, refine=3)
    return [row("adhesion, three snapshots", three), row("adhesion, each case once, data from 385²", best)]


def informed(fit, runs):
    """Count the informed states and the narrow intervals among them, and find the cells' share at such states."""
    c1, v = scores.box_states(runs)
    rate = scores.true_values(runs, c1, v) / c1
    low, high = fit.interval(c1, v)
    flagged = fit.informed(c1, v)
    narrow = (high - low) / 2 < c1 * np.maximum(rate, rate.mean()) / 2
    cells, matrix, weight = scores.visits(runs)
    time_spent = np.cumsum(weight * cells)
    some = np.searchsorted(time_spent, (np.arange(QUANTILES) + 0.5) / QUANTILES * time_spent[-1])
    return flagged.sum(), narrow[flagged].sum(), fit.informed(cells[some], matrix[some]).mean()


def cases():
    """Each law under the paper's noise of 1%, and under a camera's floor, on 49² nodes."""
    rows, maps = [], []
    for design in ("paper", "broad", "replated"):
        answers = []
        for (seed, law), noise in product(enumerate(OF_CELLS + OF_MATRIX), (0.01, CAMERA)):
            made = ml.experiment(MODEL, ml.parse_law(law), design, 49)
            found = ml.compare_cases(MODEL, made.measure(noise, seed))
            answer = found.depends_on_matrix
            answers.append(None if answer is None else answer == (law in OF_MATRIX))
            maps.append(informed(found.fits["iii"], made.runs))
        rows.append((design, *map(answers.count, (True, None, False))))
    flagged, narrow, cells = np.transpose(maps)
    laws = "Seven laws of c1 alone and seven of v"
    title = f"Does mutation depend on the ECM? {laws}, each under 1% noise and under a floor of {CAMERA.floor:g}"
    return table(title, "design | right | cannot tell | wrong", rows) + (
        f"\nIn the fits of case (iii), {cells.mean():.0%} of the cells are at informed states. That test uses the"
        " fitted law. With the true law in its place, the interval still counts as narrow at"
        f" {narrow.sum() / flagged.sum():.1%} of those states.\n"
    )


def main(path):
    warnings.simplefilter("ignore", ml.FitWarning)  # the tables count them
    noisy, (plain, measured) = first_frames()
    header = "trial | fits | cell-weighted error | law coverage | constants' coverage | half-width | false alarms"
    intervals = table("Means over random laws", header, noisy + adhesion())
    cost = f"A fit with a noisy first frame takes {measured / plain:.1f} times as long as one with the exact state.\n"
    with atomic(path) as file:
        file.write_text("\n".join([intervals, cost, cases()]), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1])

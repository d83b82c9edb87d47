"""Whether intervals hold where they are hardest to get right: `python -m tests.benchmarks.intervals FILE`."""

import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import mutation_lib as ml
from mutation_lib.fitting import scores
from notebook_kit.studies import quiet_fit

from .report import on_each_core, table, write

MODEL, NODES, NOISES = ml.Model(), 49, (0.01, ml.Noise(floor=0.003))
# The values of v at which a steep law changes. Neither these nor the seeds were used to set the allowance for jumps.
EDGES, FIRST_SEED = np.arange(0.445, 0.9, 0.04).round(3), 1000
STEEP = {
    "rising step": "0.3*c1*(v > {})",
    "falling step": "0.3*c1*(v < {})",
    "rising sigmoid": "0.3*c1/(1 + exp(({} - v)/0.03))",
    "falling sigmoid": "0.3*c1/(1 + exp((v - {})/0.03))",
}
SMOOTH = ["0.3*c1*bump(v, 0.5)", "0.3*c1*bump(v, 1)", "0.3*c1*v**2", "0.3*c1*exp(-2*v)", "0.2*c1"]
SMOOTH += ["0.3*c1*exp(-((v - 0.65)/0.2)**2)"]
SEEDS, FORECASTS = 30, 100
SEVEN = ("D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v")
QUANTILES = 500  # states that stand for where the cells were
ADVANTAGE = {"c2": "advantage*mu_c*c2*(1 - (c1 + c2 + v)/K_c)"}


def of_law(case, design, kind, text, seed):
    made, rows = ml.experiment(MODEL, ml.parse_law(text), design, NODES), []
    c1, v = scores.box_states(made.runs)
    cells, ecm, weight = scores.visits(made.runs)
    time_spent = np.cumsum(weight * cells)
    some = np.searchsorted(time_spent, (np.arange(QUANTILES) + 0.5) / QUANTILES * time_spent[-1])
    for noise in NOISES:
        fit = quiet_fit(MODEL, made.measure(noise, seed), case, noise, "bayes")
        (low, high), true = fit.interval(c1, v), scores.true_values(made.runs, c1, v)
        informed = fit.informed(c1, v) & (c1 > 0)
        row = {"case": case, "design": design, "kind": kind, "law": text, "passed": fit.adequate and fit.converged}
        row |= {"informed": informed.sum(), "held": (informed & (low <= true + 1e-9) & (true <= high)).sum()}
        row |= {"cells": fit.informed(cells[some], ecm[some]).mean(), "width": scores.half_width(fit, made.runs)}
        rows.append(row)
    return rows


def laws():
    steep = [(kind, text.format(edge)) for (kind, text), edge in product(STEEP.items(), EDGES)]
    all_laws = steep + [("smooth", text) for text in SMOOTH]
    settings = [("ii", "paper"), ("ii", "broad"), ("iii", "paper")]
    jobs = [(*setting, *law, seed) for setting in settings for seed, law in enumerate(all_laws, FIRST_SEED)]
    return pd.DataFrame([row for rows in on_each_core(of_law, jobs).values() for row in rows])


def report_laws(fits):
    rows = []
    for (case, design, kind), each in fits.groupby(["case", "design", "kind"], sort=False):
        passed = each[each.passed]
        shares = passed.held.sum() / passed.informed.sum(), passed.cells.mean()
        rows.append(
            (
                f"({case})",
                design,
                kind,
                f"{len(passed)} of {len(each)}",
                *map("{:.0%}".format, shares),
                f"{passed.width.median():.1%}",
            )
        )
    header = "case | design | law | fits that pass | coverage of informed states | cells at informed states"
    header += " | half-width"
    return table("Laws of the ECM, under 1% noise and under a floor of 0.003", header, rows)


def of_constant(name, text):
    """The replated design, from accurate steps on a grid twice as fine."""
    guess = ml.Model(parameters={"advantage": 1}, reactions=ADVANTAGE) if name == "advantage" else MODEL
    model, true = (replace(guess, parameters={name: 1.5}), 1.5) if name == "advantage" else (MODEL, 0.3)
    first, times = ml.crossed_initial(2 * NODES - 1), (10.5, 12, 15)
    run = ml.simulate(model, ml.parse_law(text), 15, initial=first, start=10, through=times, dt=0.01, frames=2)
    run = replace(run, states=run.states[..., ::2, ::2].copy())
    made, ends = ml.Experiment([run.at(t) for t in times], [run]), []
    for data in (made.measure(0.01, seed) for seed in range(SEEDS)):
        if name == "advantage":
            ends.append(quiet_fit(guess, data, "ii", None, "bayes", unknown={name: 0.5}).constants[name][1:3])
        else:
            ends.append(quiet_fit(guess, data, "constant", 0.01, "bayes").interval(1, 0))
    low, high = np.transpose(ends) / true
    return name, f"`{text}`", f"{np.mean((low <= 1) & (high >= 1)):.0%}", f"{np.mean(high - low) / 2:.2%}"


def constants():
    jobs = [("advantage", "0.3*c1*bump(v, 0.5)"), ("advantage", "0.3*c1*v**2"), ("rate", "0.3*c1")]
    title = f"One number from the replated design, at 1% noise, over {SEEDS} seeds"
    return table(title, "unknown | law | coverage | half-width", on_each_core(of_constant, jobs).values())


def forecast(seed):
    """Fit a young tumour with seven constants about 12% off, and predict its masses at five times its age."""
    guess, law, random = ml.Model(switch=False), ml.parse_law("0.1*c1*v**2"), np.random.default_rng(seed)
    true = replace(guess, **{name: getattr(guess, name) * np.exp(0.12 * random.normal()) for name in SEVEN})
    data = ml.experiment(true, law, "broad", NODES, T=3).measure(ml.Noise(floor=0.03), seed)
    fit = quiet_fit(guess, data, "ii", None, "bayes", unknown=dict.fromkeys(SEVEN, 0.25))
    runs = [ml.simulate(true, law, 15, initial=ml.broad_initial(2 * NODES - 1), frames=2), *fit.forecast(15, 150, seed)]
    later, *predicted = ([run.masses[-1, :2].sum(), run.masses[-1, 1]] for run in runs)
    low, high = np.percentile(predicted, [2.5, 97.5], axis=0) / later
    return (low <= 1) & (high >= 1), (high - low) / 2


def forecasts():
    held, width = np.mean(list(on_each_core(forecast, [(seed,) for seed in range(FORECASTS)]).values()), axis=0)
    rows = [(name, f"{held[k]:.0%}", f"{width[k]:.1%}") for k, name in enumerate(["all cells", "mutated cells"])]
    return table(
        f"Forecasts with seven unknown constants, over {FORECASTS} seeds", "mass | coverage | half-width", rows
    )


if __name__ == "__main__":
    write(sys.argv[1], f"{report_laws(laws())}\n{constants()}\n{forecasts()}")

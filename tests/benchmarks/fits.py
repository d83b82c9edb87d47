"""Whole fits beside those of the first release, the cost of unknown constants, and one Jacobian beside JAX's."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

import numpy as np

import mutation_lib as ml
from mutation_lib.inverse import basis
from mutation_lib.inverse.problem import Fidelity, Problem
from notebook_kit import studies

from . import one_fit, peers
from .report import table, timed

ROOT, RELEASE = Path(__file__).parents[2], "cddecd6"
JOBS = [
    ("local", "ii", "tikhonov", 129),
    ("local", "iii", "tikhonov", 129),
    ("local", "iii", "bayes", 129),
    ("nonlocal", "iii", "tikhonov", 129),
    ("local", "iii", "tikhonov", 257),
]
ROUNDS = 2
SEVEN = dict.fromkeys(["D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v"], 0.25)


def fit_with(library, job, folder):
    """Return the seconds, the peak GB and the fit, from a fresh process that imports this copy of the library."""
    command = [sys.executable, "-P", one_fit.__file__, *map(str, job), saved := folder / "fit.nc"]
    seconds, memory = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(library)}).split()
    assert (fit := ml.load_fit(saved)).converged
    return float(seconds), float(memory), fit


def beside_the_release():
    rows, seconds = [], {}
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", RELEASE, "mutation_lib"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder := Path(name), filter="data")
        for job in JOBS:
            # The two take turns, so that a slow spell of the machine falls on both.
            rounds = [[fit_with(library, job, folder) for library in (folder, ROOT)] for _ in range(ROUNDS)]
            (before, _, old), (now, memory, new) = (min(runs, key=itemgetter(0)) for runs in zip(*rounds, strict=True))
            seconds[job] = now
            assert new.alpha == old.alpha
            transport, case, method, n = job
            law = ml.cell_error(new.law, replace(one_fit.truth(transport, case, n), law=old.law))
            residual = abs(new.residual_norm / old.residual_norm - 1)
            speed = f"{now:.1f}", f"{before:.1f}", f"{before / now:.1f}", f"{memory:.2f}"
            rows.append((f"{transport} ({case}), {method}", n, *speed, f"{residual:.0e}", f"{law:.2%}"))
    header = f"fit | n | seconds | in {RELEASE} | times as fast | peak GB | change in residual | change in law"
    growth = seconds["local", "iii", "tikhonov", 257] / seconds["local", "iii", "tikhonov", 129]
    title = "One fit in the long reading at 1% noise, with the choice of α or of the scales"
    return (
        table(title, header, rows)
        + f"\nFrom 129² to 257² nodes, the time of local case (iii) grows {growth:.1f}-fold.\n"
    )


def unknown_constants():
    """Each fit gets data that suit it: the plain one's constants are right, and the other's are off."""
    model, rows = ml.Model(), []
    for case, design in (("ii", "broad"), ("iii", "replated")):
        seconds = []
        for unknown in ({}, SEVEN):
            made = ml.experiment(studies.perturbed(model, unknown, 0), ml.bump_law(), design, 129)
            data = made.measure(ml.Noise(floor=0.003))
            seconds.append(
                timed(studies.quiet_fit, model, data, case, None, "bayes", unknown=unknown, progress=False)[0]
            )
        rows.append((f"({case}), {design}", *(f"{each:.1f}" for each in seconds), f"{seconds[1] / seconds[0]:.1f}"))
    return table(
        "A Bayesian fit on 129² nodes (seconds)", "case, design | plain | seven unknown constants | ratio", rows
    )


def jacobian():
    model, u = ml.Model(), ml.paper_initial(129)
    problem = Problem(model, [ml.Snapshot(u, 15, u)], basis.elements(model, "ii", 0.0625))
    m = ml.bump(np.linspace(0, 1, problem.size)) + 1e-3
    ((segment,),) = problem.routes(Fidelity.EXACT)[0].legs
    theirs, reference = timed(peers.jacobian_with_jax(model, u, m, segment.dt, segment.steps), m)
    rows = [("`jax.jacfwd`: Heun, double precision", f"{theirs:.2f}", 1, "–")]
    kinds = (("the same scheme and precision", Fidelity.EXACT, 1e-6), ("as most fits use it", Fidelity.FAST, 1e-2))
    for name, fidelity, tolerance in kinds:
        seconds, J = timed(problem.jacobian, m, fidelity, repeats=3)
        dense = np.zeros_like(reference)
        dense[J.visited] = J.rows
        assert (gap := np.linalg.norm(dense - reference) / np.linalg.norm(reference)) < tolerance, gap
        rows.append((f"ours: {name}", f"{seconds:.2f}", f"{theirs / seconds:.1f}", f"{gap:.0e}"))
    return table(
        "One Jacobian of local case (ii) on 129² nodes", "by | seconds | times as fast | relative difference", rows
    )

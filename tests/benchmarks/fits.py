"""Whole fits, and one Jacobian beside JAX's and beside finite differences."""

from dataclasses import replace

import numpy as np

import mutation_lib as ml
from mutation_lib.forward import reference
from mutation_lib.inverse import basis
from mutation_lib.inverse.problem import Fidelity, Problem
from notebook_kit import studies

from . import peers
from .report import in_fresh_process, peak_gb, table, timed

SEVEN = dict.fromkeys(["D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v"], 0.25)
ROOM = "(1 - (c1 + c2 + v)/K_c)"
PAPERS_TERMS = {"c1": f"mu_c*c1*{ROOM}", "c2": f"mu_c*c2*{ROOM}", "v": f"-rho*(c1 + c2)*v + mu_v*K_c*max({ROOM}, 0)"}


def compile_kernels(transport):
    """Return the seconds of a first small run and of a first small fit, which compile or load the kernels."""
    model = ml.Model(transport=transport, R=0.3)
    forward, run = timed(ml.simulate, model, ml.bump_law(), 1, 33)
    return forward, timed(studies.quiet_fit, model, run.snapshot, "i", alpha=1, progress=False)[0]


def _measured(model, *args, **options):
    compile_kernels(model.transport)
    seconds, fit = timed(studies.quiet_fit, model, *args, **options, progress=False)
    assert fit.converged
    return seconds, peak_gb()


def _papers_experiment(transport, case, method, n):
    run = ml.simulate(ml.Model(transport=transport), ml.bump_law(), n=n, frames=2)
    return _measured(run.model, ml.add_noise(run.snapshot, 0.01), case, 0.01, method)


def _replated(unknown, n):
    """The data come from a model whose `unknown` constants are off."""
    made = ml.experiment(studies.perturbed(ml.Model(), unknown, 0), ml.bump_law(), "replated", n)
    return _measured(ml.Model(), made.measure(ml.Noise(floor=0.003)), "iii", None, "bayes", unknown=unknown)


def whole_fits(n):
    jobs = {
        "local (ii), Tikhonov": (_papers_experiment, "local", "ii", "tikhonov", n),
        "local (iii), Tikhonov": (_papers_experiment, "local", "iii", "tikhonov", n),
        f"local (iii), Tikhonov, on {2 * n - 1}² nodes": (_papers_experiment, "local", "iii", "tikhonov", 2 * n - 1),
        "nonlocal (iii), Tikhonov": (_papers_experiment, "nonlocal", "iii", "tikhonov", n),
        "local (iii), Bayes": (_papers_experiment, "local", "iii", "bayes", n),
        "replated (iii), Bayes": (_replated, {}, n),
        "replated (iii), Bayes, seven unknown constants": (_replated, SEVEN, n),
    }
    rows = []
    for name, job in jobs.items():
        seconds, memory = in_fresh_process(*job)
        rows.append((name, f"{seconds:.1f}", f"{memory:.2f}"))
    return table(
        f"One fit, on {n}² nodes unless stated, with the choice of α or of the scales", "fit | seconds | peak GB", rows
    )


def formulas(n):
    rows = []
    for nodes in (n // 4 + 1, n):
        run = ml.simulate(ml.Model(), ml.bump_law(), n=nodes)
        data = ml.add_noise(run.snapshot, 0.01)
        # The best of four leaves out the first fit's compiling.
        (built_in, plain), (written, own) = (
            timed(studies.quiet_fit, ml.Model(reactions=terms), data, "ii", 0.01, "bayes", progress=False, repeats=4)
            for terms in (None, PAPERS_TERMS)
        )
        assert (gap := ml.cell_error(own.law, replace(run, law=plain.law))) < 1e-3, gap
        rows.append((f"{nodes}²", f"{built_in:.2f}", f"{written:.2f}", f"{written / built_in:.1f}", f"{gap:.0e}"))
    header = "nodes | built in (s) | as formulas (s) | times as slow | relative difference of the laws"
    return table("A Bayesian fit of case (ii), with the paper's reaction terms written as formulas", header, rows)


def jacobian(n):
    model, u = ml.Model(), ml.paper_initial(n)
    problem = Problem(model, [ml.Snapshot(u, 15, u)], basis.elements(model, "ii", 0.0625))
    m = ml.bump(np.linspace(0, 1, problem.size)) + 1e-3
    ((segment,),) = problem.routes(Fidelity.EXACT)[0].legs
    theirs, expected = timed(peers.jacobian_with_jax(model, u, m, segment.dt, segment.steps), m)
    rows = [("`jax.jacfwd`: Heun's steps, double precision", f"{theirs:.2f}", 1, "–")]
    kinds = (("the same steps and precision", Fidelity.EXACT, 1e-6), ("as most fits use it", Fidelity.FAST, 1e-2))
    for name, fidelity, tolerance in kinds:
        seconds, J = timed(problem.jacobian, m, fidelity, repeats=3)
        dense = np.zeros_like(expected)
        dense[J.visited] = J.rows
        assert (gap := np.linalg.norm(dense - expected) / np.linalg.norm(expected)) < tolerance, gap
        rows.append((f"this library: {name}", f"{seconds:.2f}", f"{theirs / seconds:.1f}", f"{gap:.0e}"))
    header = "by | seconds | times as fast as JAX | relative difference from JAX"
    return table(f"One Jacobian of local case (ii) on {n}² nodes", header, rows)


def finite_differences(n, steps):
    """Time the NumPy solver on a trial law. Finite differences take one such run for each unknown, and one more."""
    model, minutes = ml.Model(), {}
    for case in ("ii", "iii"):
        space = basis.elements(model, case, 0.0625)
        trial = space.table(np.full(space.size, 1e-3))
        tenth_of_a_run = timed(reference.solve, model, trial, ml.paper_initial(n), 1.5, steps // 10)[0]
        minutes[case] = (space.size + 1) * 10 * tenth_of_a_run / 60
    return (
        f"By finite differences of the NumPy solver, with the paper's {steps:,} Euler steps, one Jacobian would take "
        f"{minutes['ii']:.1f} minutes in case (ii) and {minutes['iii']:.0f} in case (iii). That is extrapolated from a "
        "tenth of one run, and is not a timing of the authors' code.\n"
    )

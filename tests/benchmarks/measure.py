"""Measure speed and memory in one run, and write them as Markdown."""

import platform
import re
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import mutation_lib as ml
from mutation_lib.files import atomic
from mutation_lib.forward import kernels, reference
from mutation_lib.forward.kernels import step
from mutation_lib.inverse import basis
from notebook_kit import studies
from notebook_kit.studies.verification import difference

from . import cells, fits, peers
from .report import table, timed

MODEL, N, DT, STEPS = ml.Model(), 129, 1e-3, 15_000
LAWS = {
    "linear": lambda xp, c1, v: 0.3 * c1,
    "bump": lambda xp, c1, v: 0.3 * c1 * xp.exp(4 - 1 / xp.maximum(0.25 - (1 - v) ** 2, 1e-2)),
}


def compilation():
    rows = []
    for transport in ("local", "nonlocal"):
        model = ml.Model(transport=transport, R=0.3)
        seconds, run = timed(ml.simulate, model, ml.bump_law(), 1, 33)
        rows.append(
            (
                transport,
                f"{seconds:.0f}",
                f"{timed(studies.quiet_fit, model, run.snapshot, 'i', alpha=1, progress=False)[0]:.0f}",
            )
        )
    return table("Compiling, once (seconds)", "model | forward | Jacobian", rows)


def forward(name):
    def law(c1, v):
        return LAWS[name](np, c1, v)

    u, rows = ml.paper_initial(N), []
    ours, run = timed(ml.simulate, MODEL, law, initial=u, scheme="euler", dt=DT, repeats=9)
    solvers = {"NumPy": (lambda: lambda u: reference.solve(MODEL, law, u, 15, STEPS), 1, 1e-5)}
    solvers["JAX"] = lambda: peers.with_jax(MODEL, LAWS[name], N, DT, STEPS), 5, 1e-5
    seconds = {"this library": ours}
    rows.append(("this library", f"{ours:.2f}", f"{ours / STEPS / N**2 * 1e9:.1f}", 1, "–", "see above"))
    for peer, (prepare, repeats, tolerance) in solvers.items():
        compiling, solve = timed(prepare)
        seconds[peer], final = timed(solve, u, repeats=repeats)
        gap = difference(final, run.final).max()
        assert gap < tolerance, f"{peer} disagrees by {gap}"
        rows.append(
            (
                peer,
                f"{seconds[peer]:.2f}",
                f"{seconds[peer] / STEPS / N**2 * 1e9:.1f}",
                f"{seconds[peer] / ours:.1f}",
                f"{gap:.0e}",
                f"{compiling:.0f}",
            )
        )
    header = "solver | seconds | ns per node and step | times ours | relative difference | compiling (s)"
    return table(f"The paper's forward scheme, {name} law", header, rows), seconds


def machine_limit(seconds):
    """Count the arithmetic in the compiled loops, and set it against the rate of a large matrix product."""
    rows, flops = [], 0
    for loop in (step._find_cells, step._interpolate, step.update):
        local = next(s for s in loop.signatures if loop is not step.update or str(s[2]) == str(s[6]) == "none")
        body = max(
            re.split(r"\n(?=\.LBB)", loop.inspect_asm(local)), key=lambda block: len(re.findall(r"pd\s.*[yz]mm", block))
        )
        vector = re.findall(r"v(add|sub|mul|max|min|round|fn?m\w+?)pd\s.*[yz]mm", body)
        scalar = re.findall(r"v(add|sub|mul|max|min|round|fn?m\w+?)sd\s", body)
        flops += sum(1 + name.startswith("f") for name in vector)
        rows.append((f"`{loop.py_func.__name__}`", len(vector), len(scalar)))
    a = np.ones((2000, 2000))
    peak = 2 * 2000**3 / timed(np.matmul, a, a, repeats=5)[0]
    return table("Arithmetic instructions in each inner loop (counted on x86 only)", "loop | vector | scalar", rows) + (
        f"\nThat is {flops} operations for each node and step. At the {peak / 1e9:.0f} GFlop/s of a matrix product "
        f"they would take {flops / peak * 1e9:.2f} ns. The solver takes {seconds / STEPS / N**2 * 1e9:.2f} ns.\n"
    )


def papers_recipe():
    """One iteration of SciPy's least squares with finite differences in case (i), on a tenth of the time span."""
    space, u, calls = basis.elements(MODEL, "i", 0.0625), ml.paper_initial(N), []
    data = ml.simulate(MODEL, ml.linear_law(), 1.5).final

    def residuals(m):
        calls.append(m)
        return np.r_[(reference.solve(MODEL, space.table(m), u, 1.5, STEPS // 10) - data).ravel(), 1e-5**0.5 * m]

    seconds = timed(least_squares, residuals, np.full(space.size, 1e-3), max_nfev=1)[0]
    return (
        f"**A plain version of the paper's method** (SciPy's least squares, finite differences, NumPy) took "
        f"{seconds:.0f} s for the {len(calls)} solves of one iteration of case (i), up to t = 1.5. "
        f"*By extrapolation* to T = 15, one iteration at one α takes {seconds / 6:.0f} minutes in case (i), "
        f"and {seconds / 360 * 290 / len(calls):.1f} hours in case (iii). These are not the authors' timings.\n"
    )


def scaling():
    rows = []
    for n in (65, 129, 257, 513):
        seconds, run = timed(ml.simulate, MODEL, ml.bump_law(), n=n, frames=2, repeats=1 if n > 300 else 3)
        rows.append((n, steps := round(15 / run.dt), f"{seconds:.2f}", f"{seconds / steps / n**2 * 1e9:.1f}"))
    return table(
        "The default forward scheme (Heun, two stages a step)", "n | steps | seconds | ns per node and step", rows
    )


def main(path):
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = name[1] if name else platform.machine()
    parts = [
        f"Measured on {kernels.THREADS} cores of an {processor}, with Python {platform.python_version()}.\n",
        compilation(),
    ]
    linear, seconds = forward("linear")
    of_solver = [linear, forward("bump")[0], machine_limit(seconds["this library"]), scaling()]
    parts += [fits.beside_the_release(), fits.unknown_constants(), fits.jacobian(), papers_recipe(), *of_solver]
    parts.append("**A table of a million cells** loads in {:.1f} s and {:.2f} GB.\n".format(*cells.million_cells()))
    print(text := "\n".join(parts))
    with atomic(path) as temporary:
        temporary.write_text(text, "utf-8")

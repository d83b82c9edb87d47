"""Time one fit and save it: `python one_fit.py TRANSPORT CASE METHOD N FILE`. It runs under every release."""

import re
import resource
import sys
import time
from pathlib import Path

import mutation_lib as ml
from notebook_kit import studies


def peak_gb():
    """Return the most memory that this process has held."""
    status = Path("/proc/self/status")  # on Linux, ru_maxrss would include the parent's peak
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def truth(transport, case, n, frames=61):
    law = ml.linear_law() if case == "i" else ml.bump_law()
    return ml.simulate(ml.Model(transport=transport), law, n=n, frames=frames)


def main(transport, case, method, n, path):
    small = ml.simulate(ml.Model(transport=transport, R=0.3), ml.bump_law(), 1, 33)
    studies.quiet_fit(small.model, small.snapshot, "i", alpha=1, progress=False)  # compiles, or loads the cache
    run = truth(transport, case, int(n), frames=2)
    data, start = ml.add_noise(run.snapshot, 0.01), time.perf_counter()
    fit = studies.quiet_fit(run.model, data, case, 0.01, method, progress=False)
    print(time.perf_counter() - start, peak_gb())
    fit.save(path)


if __name__ == "__main__":
    main(*sys.argv[1:])

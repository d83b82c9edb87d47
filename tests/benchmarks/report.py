"""Timing, memory, and Markdown tables."""

import multiprocessing
import re
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def timed(function, *args, repeats=1, **options):
    times = []
    for _ in range(repeats):
        start, result = time.perf_counter(), function(*args, **options)
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_gb():
    """Return the most memory that this process has held."""
    status = Path("/proc/self/status")  # on Linux, ru_maxrss would include the parent's peak
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def in_fresh_process(function, *args):
    """Call a function where no earlier call has taken memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(function, *args).result()


def table(title, header, rows):
    lines = [f"**{title}**\n", f"| {header} |", "|---" * (header.count("|") + 1) + "|"]
    return "\n".join(lines + ["| " + " | ".join(map(str, row)) + " |" for row in rows]) + "\n"

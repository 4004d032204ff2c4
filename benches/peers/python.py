"""NumPy and SciPy as peers. Reads "request items", and prints the seconds that one run takes."""

import functools
import sys
import time

import numpy as np

rng = np.random.Generator(np.random.SFC64(1))  # NumPy's fastest


@functools.cache
def job(request, items):
    out = np.empty(items)
    return {
        "uniform": lambda: rng.random(out=out),
        "normal": lambda: rng.standard_normal(out=out),
        "exponential": lambda: rng.standard_exponential(out=out),
    }[request]


for line in sys.stdin:
    request, items = line.split()
    run = job(request, int(items))
    runs, start = 0, time.perf_counter()
    while runs == 0 or time.perf_counter() - start < 0.01:
        run()
        runs += 1
    print((time.perf_counter() - start) / runs, flush=True)

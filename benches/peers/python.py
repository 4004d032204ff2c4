"""NumPy and SciPy as peers. Reads "request items", and prints the seconds that one run takes."""

import functools
import math
import sys
import time

import numpy as np
from scipy.stats.sampling import NumericalInversePolynomial

rng = np.random.Generator(np.random.SFC64(1))  # NumPy's fastest


class Density:
    def pdf(self, y):
        return y * math.exp(-y * y)


@functools.cache
def job(request, items):
    out = np.empty(items)
    inputs = 10 * np.arange(1, items + 1) / items
    weights = np.arange(1, 1001) ** -0.5
    weights /= weights.sum()
    inverse = NumericalInversePolynomial(Density(), domain=(0, 3), center=0.7, u_resolution=1e-10, random_state=rng)
    return {
        "uniform": lambda: rng.random(out=out),
        "normal": lambda: rng.standard_normal(out=out),
        "exponential": lambda: rng.standard_exponential(out=out),
        "gamma": lambda: rng.standard_gamma(2.5, out=out),
        "beta": lambda: rng.beta(5, 2, items),
        "poisson-4": lambda: rng.poisson(4, items),
        "poisson-100": lambda: rng.poisson(100, items),
        "binomial": lambda: rng.binomial(100, 0.3, items),
        "categorical": lambda: rng.choice(1000, items, p=weights),
        "numeric-inverse": lambda: inverse.rvs(items),
        "exp": lambda: np.exp(inputs, out=out),
        "ln": lambda: np.log(inputs, out=out),
    }[request]


for line in sys.stdin:
    request, items = line.split()
    run = job(request, int(items))
    runs, start = 0, time.perf_counter()
    while runs == 0 or time.perf_counter() - start < 0.01:
        run()
        runs += 1
    print((time.perf_counter() - start) / runs, flush=True)

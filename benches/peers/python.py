"""The peers in Python. Reads "request items", and prints the seconds that one run takes."""

import functools
import math
import sys
import time

import numpy as np
from scipy.integrate import qmc_quad
from scipy.stats import qmc
from scipy.stats.sampling import NumericalInversePolynomial

import jobs
import populations
import risk

rng = np.random.Generator(np.random.SFC64(1))  # NumPy's fastest


class Density:
    def pdf(self, y):
        return y * math.exp(-y * y)


def sobol_points(dimension, items):
    engine = qmc.Sobol(dimension, rng=rng)

    def run():
        if engine.num_generated >= 2**29:
            engine.reset()
        engine.random(items // dimension)

    return run


def dense_chain(states):
    weights = rng.random((states, states))
    return weights / weights.sum(axis=1, keepdims=True)


def gth(items):
    from quantecon import gth_solve

    gth_solve(dense_chain(3))  # compiles it
    return functools.partial(gth_solve, dense_chain(math.isqrt(items)))


def simulate(items):
    from quantecon import MarkovChain

    run = functools.partial(MarkovChain(dense_chain(1000)).simulate_indices, items, init=0, random_state=rng)
    run()  # compiles it, and builds its tables
    return run


def pagerank(items):
    import igraph

    nodes = items // 10
    edges = (nodes * rng.random((items, 2)) ** [2, 5]).astype(np.int64) * 7_654_321 % nodes
    return functools.partial(igraph.Graph(nodes, edges, directed=True).pagerank, implementation="prpack")


def summary(items):
    import arviz
    from scipy.signal import lfilter

    series = lfilter([1], [1, -0.5], rng.standard_normal((4, 1000, items // 4000)), axis=1)
    run = functools.partial(arviz.summary, arviz.convert_to_dataset(series))
    run()  # compiles its helpers
    return run


@functools.cache
def job(request, items):
    if make := {"gth": gth, "simulate": simulate, "pagerank": pagerank, "summary": summary}.get(request):
        return make(items)
    if request.startswith("sobol-"):
        return sobol_points(int(request.removeprefix("sobol-")), items)
    if request.startswith("normals-"):
        return jobs.normal_points(rng, int(request.removeprefix("normals-")), items)
    if request.startswith("slice-"):
        return jobs.slice_function(rng, *request.split("-")[1:], items)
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


def genz(family, scales, shifts):
    """The integrand on points in rows."""
    top, squares, cut = np.prod(scales**2), scales**2, shifts[:2]

    def product_peak(x):
        terms = x - shifts
        terms *= terms
        terms *= squares
        terms += 1
        return top / functools.reduce(np.multiply, terms.T)

    return [
        lambda x: np.cos(2 * np.pi * shifts[0] + x @ scales),
        product_peak,
        lambda x: (1 + x @ scales) ** (-1 - len(scales)),
        lambda x: np.exp(np.square(x - shifts) @ -squares),
        lambda x: np.exp(np.abs(x - shifts) @ -scales),
        lambda x: np.exp(x @ scales) * ((x[:, 0] <= cut[0]) & (x[:, len(cut) - 1] <= cut[-1])),
    ][family]


def integrate(evaluations, method, seed, family, dimension, *numbers):
    """The seconds and the value of one integration."""
    import vegas

    evaluations, dimension = int(evaluations), int(dimension)
    function = genz(int(family), *np.array(numbers, dtype=float).reshape(2, dimension))
    own = np.random.Generator(np.random.SFC64(np.random.SeedSequence(int(seed))))
    start = time.perf_counter()
    if method.startswith("vegas"):
        # Five short iterations train the grid, and two long ones give the answer.
        integrand = vegas.lbatchintegrand(function)
        run = vegas.Integrator(dimension * [[0, 1]], ran_array_generator=own.random, adapt_to_errors=method != "vegas")
        run(integrand, nitn=5, neval=evaluations // 25)
        value = run(integrand, nitn=2, neval=evaluations * 2 // 5).mean
    else:
        engine = (qmc.Sobol if method == "sobol" else qmc.Halton)(dimension, rng=own)
        by_columns = lambda x: function(np.atleast_2d(x.T))
        value = qmc_quad(by_columns, np.zeros(dimension), np.ones(dimension), n_points=evaluations // 8, qrng=engine).integral
    return time.perf_counter() - start, float(value)


def anneal(dimension, name, bound, seed):
    """The seconds and the least value of one search."""
    from scipy.optimize import dual_annealing

    # On ten numbers, plain Python is quicker than NumPy.
    def rastrigin(x):
        return sum([10 + v * v - 10 * math.cos(math.tau * v) for v in x.tolist()])

    def ackley(x):
        x = x.tolist()
        waves = sum([math.cos(math.tau * v) for v in x]) / len(x)
        return 20 + math.e - 20 * math.exp(-0.2 * math.hypot(*x) / math.sqrt(len(x))) - math.exp(waves)

    bounds = int(dimension) * [(-float(bound), float(bound))]
    start = time.perf_counter()
    found = dual_annealing({"Rastrigin": rastrigin, "Ackley": ackley}[name], bounds, rng=int(seed))
    return time.perf_counter() - start, float(found.fun)


for line in sys.stdin:
    request, items, *rest = line.split()
    if measure := {"genz": integrate, "anneal": anneal, "asian": jobs.asian, "populations": populations.run, "risk": risk.run}.get(request):
        print(*measure(items, *rest), flush=True)
        continue
    run = job(request, int(items))
    runs, start = 0, time.perf_counter()
    while runs == 0 or time.perf_counter() - start < 0.01:
        run()
        runs += 1
    print((time.perf_counter() - start) / runs, flush=True)

"""Shortfalls, Sobol indices and the bootstrap, in NumPy, SALib, OpenTURNS and SciPy.

Each function returns the error of one run. `python.py` serves them.
"""

import importlib
import math
import time

import numpy as np
from scipy import special, stats
from scipy.linalg.blas import dtrmm

ISHIGAMI = np.array([0.313905191, 0.442411145, 0, 0.557588855, 0.442411145, 0.243683664])


def loans(form, scenarios, seed):
    """Scenarios are made in batches that stay in the cache."""
    rng, threshold = np.random.Generator(np.random.SFC64(seed)), special.ndtri(0.01)
    factor = np.asfortranarray(np.linalg.cholesky(0.2 + 0.8 * np.eye(100))) if form == "FullMatrix" else None
    batch = 16_384 if form == "FactorAndBinomial" else 1_024
    normals, defaults = np.empty((1_024, 100)), np.empty(scenarios, dtype=np.int64)
    for first in range(0, scenarios, batch):
        if form == "FullMatrix":
            dtrmm(1.0, factor, rng.standard_normal(out=normals).T, lower=1, overwrite_b=1)
            counts = np.count_nonzero(normals < threshold, axis=1)
        else:
            scores = rng.normal(threshold / math.sqrt(0.8), 0.5, batch)
            if form == "OneFactor":
                counts = np.count_nonzero(rng.standard_normal(out=normals) < scores[:, None], axis=1)
            else:
                counts = rng.binomial(100, special.ndtr(scores))
        defaults[first : first + batch] = counts
    shares = np.bincount(defaults) / scenarios
    quantile = np.searchsorted(shares.cumsum(), 0.99)
    return quantile + shares @ np.maximum(np.arange(len(shares)) - quantile, 0) / 0.01 - 11.79765


def ishigami(x):
    square = x[:, 2] * x[:, 2]
    return np.sin(x[:, 0]) * (1 + 0.1 * square * square) + 7 * np.sin(x[:, 1]) ** 2


def salib_indices(points, seed):
    """The replicates give the error, so the bootstrap of each is cut to the least that runs."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {"num_vars": 3, "names": list("xyz"), "bounds": [[-math.pi, math.pi]] * 3}
    values = ishigami(sample(problem, points, calc_second_order=False, seed=seed))
    found = analyze(problem, values, calc_second_order=False, num_resamples=2)
    return [*found["S1"], *found["ST"]]


def openturns_indices(points, seed):
    """OpenTURNS's own design is plain sampling. Its low-discrepancy one is far more accurate."""
    import openturns as ot

    ot.RandomGenerator.SetSeed(seed)
    design = ot.LowDiscrepancyExperiment(ot.SobolSequence(), ot.JointDistribution([ot.Uniform(-math.pi, math.pi)] * 3), points)
    design.setRandomize(True)
    inputs = ot.SobolIndicesExperiment(design, False).generate()
    found = ot.SaltelliSensitivityAlgorithm(inputs, ot.Sample(ishigami(np.asarray(inputs))[:, None]), points)
    return [*found.getFirstOrderIndices(), *found.getTotalOrderIndices()]


def indices(peer):
    def error(replicates, evaluations, seed):
        count = int(replicates)
        found = np.mean([peer(evaluations // 5 // count, 64 * seed + i) for i in range(count)], axis=0)
        return math.sqrt(np.mean((found - ISHIGAMI) ** 2))

    return error


def bootstrap(name, resamples, seed):
    """Returns the standard error of the statistic. Batches of resamples stay in the cache."""
    data = -np.log((np.arange(1_000) * 37 % 1_000 + 0.5) / 1e3)
    statistic, rng = {"mean": np.mean, "median": np.median}[name], np.random.Generator(np.random.SFC64(seed))
    return stats.bootstrap((data,), statistic, n_resamples=resamples, batch=64, vectorized=True, rng=rng).standard_error


def run(job, form, size, seed):
    if package := {"salib": "SALib.analyze.sobol", "openturns": "openturns"}.get(job):
        importlib.import_module(package)
    function = {"loans": loans, "salib": indices(salib_indices), "openturns": indices(openturns_indices), "bootstrap": bootstrap}[job]
    start = time.perf_counter()
    error = function(form, int(size), int(seed))
    return time.perf_counter() - start, float(error)

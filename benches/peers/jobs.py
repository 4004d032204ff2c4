"""Whole jobs, and functions of slices, in NumPy, SciPy and QMCPy. `python.py` serves them."""

import math
import time

import numpy as np
from scipy import special
from scipy.linalg.blas import dtrmm
from scipy.stats import qmc

DATES, RATE, VOLATILITY = 64, 0.05, 0.3


def scipy_prices(paths, replicates, seed):
    """The price from each replicate, by Sobol points and principal components."""
    times = np.arange(1, DATES + 1) / DATES
    variances, vectors = np.linalg.eigh(np.minimum.outer(times, times))
    factor = (VOLATILITY * vectors * np.sqrt(variances))[:, ::-1].T.copy()
    weights = 100 * np.exp((RATE - VOLATILITY**2 / 2) * times) / DATES
    rng = np.random.Generator(np.random.SFC64(seed))
    for _ in range(replicates):
        points = qmc.Sobol(DATES, rng=rng).random(paths)
        points += 2.0**-31  # A coordinate can be 0, whose quantile is infinite.
        growths = special.ndtri(points, out=points) @ factor
        means = np.exp(growths, out=growths) @ weights
        yield math.exp(-RATE) * np.maximum(means - 100, 0).mean()


def qmcpy_prices(points, paths, replicates, seed):
    import qmcpy

    sampler = {"nets": qmcpy.DigitalNetB2, "lattices": qmcpy.Lattice}[points](DATES, replications=replicates, seed=seed)
    option = qmcpy.FinancialOption(
        sampler, "ASIAN", "CALL", VOLATILITY, 100, 100, RATE, decomp_type="PCA", asian_mean_quadrature_rule="RIGHT"
    )
    # A replicate at a time stays in the cache. Lattices do best with the tent transform.
    transform = "BAKER" if points == "lattices" else "NONE"
    return [option.f(one, periodization_transform=transform).mean() for one in sampler(paths)]


def asian(paths, peer, replicates, seed):
    """The seconds and the standard error of one price."""
    replicates = int(replicates)
    arguments = int(paths) // replicates, replicates, int(seed)
    start = time.perf_counter()
    prices = list(scipy_prices(*arguments) if peer == "scipy" else qmcpy_prices(peer, *arguments))
    seconds, error = time.perf_counter() - start, np.std(prices, ddof=1) / math.sqrt(replicates)
    assert abs(np.mean(prices) - 8.04488) < 10 * error
    return seconds, float(error)


def normal_points(rng, dimension, items):
    """A triangular product in place, with a factor that is already known, is NumPy's and SciPy's fastest way."""
    factor = np.asfortranarray(np.linalg.cholesky(0.5 * (1 + np.eye(dimension))))
    points, mean = np.empty((items // dimension, dimension)), np.ones(dimension)

    def run():
        rng.standard_normal(out=points)
        dtrmm(1.0, factor, points.T, lower=1, overwrite_b=1)
        np.add(points, mean, out=points)

    return run


def slice_function(rng, family, function, items):
    """The bare ufuncs, and formulas for the log densities, are faster than `scipy.stats`."""
    out, p = np.empty(items), rng.random(items)
    draws = {"normal": rng.normal(size=items), "gamma": rng.gamma(2.5, size=items), "beta": rng.beta(5, 2, items)}
    x = draws.get(family, rng.standard_t(5, items))
    gamma_constant, t_constant = -math.lgamma(2.5), math.lgamma(3) - math.lgamma(2.5) - 0.5 * math.log(5 * math.pi)
    return {
        ("normal", "quantile"): lambda: special.ndtri(p, out=out),
        ("normal", "cdf"): lambda: special.ndtr(x, out=out),
        ("normal", "density"): lambda: -0.5 * x * x - 0.5 * math.log(math.tau),
        ("gamma", "quantile"): lambda: special.gammaincinv(2.5, p, out=out),
        ("gamma", "cdf"): lambda: special.gammainc(2.5, x, out=out),
        ("gamma", "density"): lambda: 1.5 * np.log(x) - x + gamma_constant,
        ("beta", "quantile"): lambda: special.betaincinv(5, 2, p, out=out),
        ("beta", "cdf"): lambda: special.betainc(5, 2, x, out=out),
        ("beta", "density"): lambda: 4 * np.log(x) + np.log1p(-x) + math.log(30),
        ("t", "quantile"): lambda: special.stdtrit(5, p, out=out),
        ("t", "cdf"): lambda: special.stdtr(5, x, out=out),
        ("t", "density"): lambda: t_constant - 3 * np.log1p(0.2 * x * x),
    }[family, function]

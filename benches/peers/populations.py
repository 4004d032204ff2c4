"""Evidence, rare events, filters and ensembles, in dynesty, OpenTURNS, particles and emcee.

Each function returns the seconds of one run, its estimate and its evaluations. `python.py` serves them.
"""

import math
import time
import warnings

import numpy as np


def egg_box(x):
    return (2 + math.cos(0.5 * x[0]) * math.cos(0.5 * x[1])) ** 5


def shells(x):
    # On five numbers, plain Python is quicker than NumPy.
    first, *others = x.tolist()
    rest = sum([v * v for v in others])
    a, b = [-50 * (math.sqrt((first - centre) ** 2 + rest) - 2) ** 2 for centre in (-3.5, 3.5)]
    return max(a, b) + math.log1p(math.exp(-abs(a - b))) - 0.5 * math.log(0.01 * math.tau)


def nested(job, bounds, seed):
    """dynesty has no batch interface. A fixed enlargement of its ellipsoids is cheaper than its default."""
    import dynesty

    problem = {"egg": (egg_box, lambda u: 10 * math.pi * u, 2), "shells": (shells, lambda u: 12 * u - 6, 5)}[job]
    options = {"default": {}, "enlarged": {"bootstrap": 0, "enlarge": 1.25}}[bounds]
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        sampler = dynesty.NestedSampler(*problem, rstate=np.random.default_rng(seed), **options)
        sampler.run_nested(print_progress=False)
    return time.perf_counter() - start, sampler.results.logz[-1], sampler.ncall


def subset(job, dimension, seed):
    """A symbolic function runs in C++, and a block is a whole level."""
    import openturns as ot

    ot.TBB.Disable()
    ot.Log.Show(ot.Log.NONE)
    ot.RandomGenerator.SetSeed(seed)
    names = [f"x{i}" for i in range(int(dimension))]
    formula, level = {
        "sum": ("+".join(names), 5 * math.sqrt(len(names))),
        "greatest": (f"max({','.join(names)})", 5),
        "branches": ("-min(3 + 0.1 * (x0 - x1)^2 - abs(x0 + x1) / sqrt(2), 7 / sqrt(2) - abs(x0 - x1))", 0),
    }[job]
    function = ot.SymbolicFunction(names, [formula])
    start = time.perf_counter()
    score = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(len(names))))
    algorithm = ot.SubsetSampling(ot.ThresholdEvent(score, ot.Greater(), level))
    algorithm.setMaximumOuterSampling(1)
    algorithm.setBlockSize(10_000)
    algorithm.run()
    estimate = algorithm.getResult().getProbabilityEstimate()
    return time.perf_counter() - start, estimate, function.getEvaluationCallsNumber()


def bootstrap(count, steps, seed):
    """A Feynman-Kac model in bare NumPy is quicker than one from the package's distributions."""
    import particles

    rng, observations = np.random.Generator(np.random.SFC64(seed)), 2 * np.sin(np.arange(int(steps)))
    np.random.seed(seed)

    class Model(particles.FeynmanKac):
        def M0(self, N):
            return self.M(0, rng.standard_normal(N))

        def M(self, t, xp):
            return 0.9 * xp + rng.standard_normal(len(xp))

        def logG(self, t, xp, x):
            return -0.5 * ((observations[t] - x) ** 2 + math.log(math.tau))

    particles.SMC(fk=Model(len(observations)), N=16, collect="off").run()  # This compiles the resampling.
    start = time.perf_counter()
    run = particles.SMC(fk=Model(len(observations)), N=int(count), collect="off")
    run.run()
    return time.perf_counter() - start, run.logLt, int(count) * len(observations)


def ensemble(move, dimension, seed):
    """Many walkers share the cost of a step. The estimate is the root mean square of the coordinates' means."""
    import emcee

    np.random.seed(seed)
    walkers, dimension = 256, int(dimension)
    moves = {"stretch": emcee.moves.StretchMove, "evolution": emcee.moves.DEMove}[move]()
    start = time.perf_counter()
    ln_density = lambda x: -0.5 * np.einsum("ij,ij->i", x, x)
    sampler = emcee.EnsembleSampler(walkers, dimension, ln_density, vectorize=True, moves=moves)
    sampler.run_mcmc(np.random.normal(size=(walkers, dimension)), 2_000)
    means = sampler.get_chain(flat=True).mean(axis=0)
    return time.perf_counter() - start, math.sqrt(np.mean(means**2)), 2_000 * walkers


def run(peer, first, second, seed):
    function = {"dynesty": nested, "openturns": subset, "particles": bootstrap, "emcee": ensemble}[peer]
    return map(float, function(first, second, int(seed)))

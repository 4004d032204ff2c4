"""Makes reference.csv from mpmath: python3 reference.py > reference.csv

Each row has a law, its parameters, a point, and there the logarithms of the density, the CDF and
the survival function. SciPy only suggests the points; whatever they are, mpmath values them.
"""

import math
import warnings

from mpmath import mp, mpf, exp, log, log1p, expm1, sqrt, pi, loggamma as lg
from scipy import stats

mp.dps = 400  # Enough to subtract a tail of 1e-300 from 1.
TAILS = [1e-300, 1e-100, 1e-20, 1e-6, 0.02, 0.3, 0.499]
warnings.simplefilter("ignore")


def by_quadrature(ln_f, s, mode):
    """Both tails of a log-concave density on the real line, by walking away from the mode."""
    way, start = (1 if s > mode else -1), ln_f(s)
    with mp.workdps(60):
        total, at, step = 0, s, mpf(2) ** -60
        while ln_f(at) > start - 70:
            while step < 1 and ln_f(at) - ln_f(at + 2 * way * step) < 4:
                step *= 2
            total += abs(mp.quad(lambda t: exp(ln_f(t) - start), [at, at + way * step], method="gauss-legendre", maxdegree=4))
            at += way * step
    tail = total * exp(start)
    return (1 - tail, tail) if way > 0 else (tail, 1 - tail)


def gamma_tails(a, x):
    if a <= 1000:
        return mp.gammainc(a, 0, x, regularized=True), mp.gammainc(a, x, regularized=True)
    constant = lg(a)
    return by_quadrature(lambda s: a * s - exp(s) - constant, log(x), log(a))


def ln_beta(a, b):
    return lg(a) + lg(b) - lg(a + b)


def beta_tails(a, b, x, y):
    if max(a, b) > 1000:
        constant = ln_beta(a, b)
        return by_quadrature(lambda s: a * s - (a + b) * log1p(exp(s)) - constant, log(x / y), log(a / b))
    if x > y:
        return beta_tails(b, a, y, x)[::-1]
    lower = mp.betainc(a, b, 0, x, regularized=True)
    return lower, 1 - lower


def ln_choose(n, k):
    return lg(n + 1) - lg(k + 1) - lg(n - k + 1)


def lower(p):
    return p, 1 - p


def symmetric(z, far):
    return (far, 1 - far) if z < 0 else (1 - far, far)


def hazard(h):
    return -expm1(-h), exp(-h)


def normal(x, m, s):
    z = (x - m) / s
    return -z * z / 2 - log(s * sqrt(2 * pi)), symmetric(z, mp.ncdf(-abs(z)))


def student_t(x, n):
    beyond = beta_tails(n / 2, mpf(0.5), n / (n + x * x), x * x / (n + x * x))[0]
    return -(n + 1) / 2 * log1p(x * x / n) - log(n) / 2 - ln_beta(n / 2, mpf(0.5)), symmetric(x, beyond / 2)


def gamma(x, a, s):
    return (a - 1) * log(x) - x / s - lg(a) - a * log(s), gamma_tails(a, x / s)


def triangular(x, a, m, b):
    side, length = (x - a, m - a) if x < m else (b - x, b - m)
    return log(2 * side / length / (b - a)), symmetric(x - m, side * side / length / (b - a))


def semicircle(x, c, r):
    with mp.workdps(800):  # Near an end, the arcsine loses a further hundred digits.
        z = (x - c) / r
        return log(2 * sqrt(1 - z * z) / pi / r), lower((z * sqrt(1 - z * z) + mp.asin(z)) / pi + 0.5)


def pert_shapes(a, m, b):
    return 1 + 4 * (m - a) / (b - a), 1 + 4 * (b - m) / (b - a)


def pert(x, a, m, b):
    (p, q), y, rest = pert_shapes(a, m, b), (x - a) / (b - a), (b - x) / (b - a)
    return (p - 1) * log(y) + (q - 1) * log(rest) - ln_beta(p, q) - log(b - a), beta_tails(p, q, y, rest)


def reduced(x, m, s, k):
    return log1p(k * (x - m) / s) / k if k else (x - m) / s


def extreme_value(x, m, s, k):
    y = reduced(x, m, s, k)
    return -(1 + k) * y - exp(-y) - log(s), hazard(exp(-y))[::-1]


def hypergeometric(k, total, marked, drawn):
    ln_mass = lambda k: ln_choose(marked, k) + ln_choose(total - marked, drawn - k) - ln_choose(total, drawn)
    way = 1 if k > marked * drawn / total else -1
    j = k + (way > 0)
    term, tail = exp(ln_mass(j)), 0
    while term > tail * mpf(10) ** -30:
        tail, i = tail + term, min(j, j + way)
        above, below = (marked - i) * (drawn - i), (i + 1) * (total - marked - drawn + i + 1)
        term, j = term * (above / below if way > 0 else below / above), j + way
    return ln_mass(k), symmetric(way, tail)


# The name, the parameters, SciPy's law, and the exact log density and tails.
LAWS = [
    ("uniform", [(0, 1), (-3e200, 5e200)], lambda a, b: stats.uniform(a, b - a),
     lambda x, a, b: (-log(b - a), lower((x - a) / (b - a)))),
    ("normal", [(0, 1), (3e-200, 1e-200), (-1e200, 1e199)], stats.norm, normal),
    ("log_normal", [(0, 1), (-300, 5), (2, 1e-3)], lambda m, s: stats.lognorm(s, scale=math.exp(m)),
     lambda x, m, s: (normal(log(x), m, s)[0] - log(x), normal(log(x), m, s)[1])),
    ("exponential", [(1,), (1e-200,), (1e200,)], lambda s: stats.expon(0, s),
     lambda x, s: (-x / s - log(s), hazard(x / s))),
    ("laplace", [(0, 1), (1e-200, 3e-200), (-7, 1e200)], stats.laplace,
     lambda x, m, s: (-abs(x - m) / s - log(2 * s), symmetric(x - m, exp(-abs(x - m) / s) / 2))),
    ("cauchy", [(0, 1), (0, 1e-200), (5, 1e100)], stats.cauchy,
     lambda x, m, s: (-log(pi * s * (1 + ((x - m) / s) ** 2)), symmetric(x - m, mp.atan2(s, abs(x - m)) / pi))),
    ("gamma", [(1e-200, 1), (1e-8, 1e100), (0.01, 1), (0.5, 3), (1, 1), (2.5, 1e-200), (9.5, 2), (300, 1), (9999, 1), (1e5, 1), (1e14, 1)],
     lambda a, s: stats.gamma(a, 0, s), gamma),
    ("chi_square", [(1,), (7,), (1e6,)], stats.chi2, lambda x, n: gamma(x, n / 2, mpf(2))),
    ("beta", [(1e-100, 1e-90), (1e-8, 2), (0.01, 0.02), (0.5, 0.5), (1, 1), (5, 2), (0.9, 40), (9.9, 10.1), (300, 800), (0.5, 1e6),
              (3, 1e40), (1e7, 2), (12, 1e12), (1e6, 3e6), (9e7, 2e8), (2e8, 5e9), (1e14, 3e14)], stats.beta,
     lambda x, a, b: ((a - 1) * log(x) + (b - 1) * log1p(-x) - ln_beta(a, b), beta_tails(a, b, x, 1 - x))),
    ("student_t", [(1e-3,), (0.5,), (1,), (2,), (4.5,), (30,), (1e4,), (1e12,)], stats.t, student_t),
    ("weibull", [(0.02, 1), (1, 1e-200), (2.5, 3), (1e4, 1e200)], lambda k, s: stats.weibull_min(k, 0, s),
     lambda x, k, s: (log(k / x) + k * log(x / s) - (x / s) ** k, hazard((x / s) ** k))),
    ("rayleigh", [(1,), (1e-100,), (1e200,)], lambda s: stats.rayleigh(0, s),
     lambda x, s: (log(x / s / s) - (x / s) ** 2 / 2, hazard((x / s) ** 2 / 2))),
    ("gumbel", [(0, 1), (3e-200, 1e-200), (-40, 1e100)], stats.gumbel_r,
     lambda x, m, s: (-(x - m) / s - exp(-(x - m) / s) - log(s), hazard(exp(-(x - m) / s))[::-1])),
    ("pareto", [(1, 3), (1e-200, 0.02), (1e200, 1e6)], lambda m, a: stats.pareto(a, 0, m),
     lambda x, m, a: (log(a / x) - a * log(x / m), hazard(a * log(x / m)))),
    ("triangular", [(0, 1, 4), (0, 0, 1), (-1e200, 0, 0), (0, 1e-12, 1)], lambda a, m, b: stats.triang((m - a) / (b - a), a, b - a), triangular),
    ("semicircle", [(0, 1), (1e200, 1e200)], stats.semicircular, semicircle),
    ("pert", [(2, 3, 10), (0, 0, 1), (-1e200, -3e199, 0)], lambda a, m, b: stats.beta(*pert_shapes(a, m, b), a, b - a), pert),
    ("generalised_extreme_value", [(0, 1, 0), (0, 1, 0.25), (3, 2, -0.25), (0, 1e-100, 1e-9), (-5, 1e100, 2)],
     lambda m, s, k: stats.genextreme(-k, m, s), extreme_value),
    ("generalised_pareto", [(0, 1, 0), (0, 1, 0.25), (3, 2, -0.25), (0, 1e-100, 1e-9), (0, 1e100, 2)], lambda m, s, k: stats.genpareto(k, m, s),
     lambda x, m, s, k: (-(1 + k) * reduced(x, m, s, k) - log(s), hazard(reduced(x, m, s, k)))),
    ("bernoulli", [(0.3,), (1e-300,)], stats.bernoulli, lambda k, p: (log1p(-p), lower(1 - p))),
    ("binomial", [(20, 0.4), (100, 0.3), (900, 0.999), (16e6, 3.1444753148558566e-10), (2**31, 1e-100), (1e6, 0.5), (1e15, 0.3)],
     lambda n, p: stats.binom(int(n), p),
     lambda k, n, p: (ln_choose(n, k) + k * log(p) + (n - k) * log1p(-p), beta_tails(k + 1, n - k, p, 1 - p)[::-1])),
    ("geometric", [(0.4,), (1e-12,), (0.999999,)], stats.geom,
     lambda k, p: (log(p) + (k - 1) * log1p(-p), hazard(-k * log1p(-p)))),
    ("negative_binomial", [(1e-9, 0.5), (0.5, 1e-6), (3, 0.4), (500, 0.9), (1e9, 0.25)], stats.nbinom,
     lambda k, r, p: (ln_choose(k + r - 1, k) + r * log(p) + k * log1p(-p), beta_tails(r, k + 1, p, 1 - p))),
    ("hypergeometric", [(15, 5, 3), (500, 400, 300), (1e6, 3e5, 1e4), (1e12, 40, 5e11), (1e8, 5e7, 2e7)],
     lambda *sizes: stats.hypergeom(*map(int, sizes)), hypergeometric),
    ("poisson", [(1e-100,), (0.01,), (4,), (100,), (1e4,), (1e9,), (1e15,)], stats.poisson,
     lambda k, m: (k * log(m) - m - lg(k + 1), gamma_tails(k + 1, m)[::-1])),
    ("discrete_uniform", [(1, 6), (-1e14, 1e14)], lambda a, b: stats.randint(a, b + 1),
     lambda k, a, b: (-log(b - a + 1), lower((k - a + 1) / (b - a + 1)))),
]


def points(law):
    low, high = law.support()
    if isinstance(law.dist, stats.rv_discrete):
        # SciPy's discrete quantiles can take hours, so these are steps from the mean.
        mean, sd = law.mean(), law.std()
        steps = [z * sd for z in (-36, -20, -8, -1.7, -0.2, 0, 1e-5, 0.6, 2.1, 9, 21, 36, 600)] + [1, 2, 10, 100]
        return sorted({float(k) for k in [low] + [math.floor(mean + step) for step in steps] if low <= k < high})
    found = [x for p in TAILS for x in (law.ppf(p), law.isf(p))] + [1e-300, 1e-30, 0.6, 1.9, 30, 1e200]
    return sorted({float(x) for x in found if low < x < high and not 0 < abs(x) < 1e-305})


for name, parameter_sets, scipy_law, exact in LAWS:
    for parameters in parameter_sets:
        law = scipy_law(*parameters)
        for x in points(law):
            if law.std() > 0 and abs(x - law.mean()) > 1e3 * law.std() + 1e3 and name not in ("pareto", "student_t", "log_normal", "weibull", "generalised_pareto", "generalised_extreme_value"):
                continue
            try:
                ln_density, tails = exact(mpf(x), *map(mpf, parameters))
            except OverflowError:
                continue
            if min(tails) > mpf(10) ** -305:
                values = [float(x), float(ln_density), *(float(log(tail)) for tail in tails)]
                print(name, " ".join(f"{p:.17g}" for p in parameters), *values, sep=",", flush=True)

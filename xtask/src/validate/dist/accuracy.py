"""Makes accuracy.csv from mpmath: python3 accuracy.py > accuracy.csv

A row has a function, an argument, the result rounded to a float, and one more number. For an elementary
function, that is what the rounding lost, in units in the last place. For a quantile or a CDF, it is the
condition number: the relative change in the result for a relative change in the argument, or in its smaller tail.
"""

import math
import random

from mpmath import mp, mpf

mp.dps = 60
random.seed(1)
uniform = random.uniform
signed = lambda low, high: random.choice([-1, 1]) * math.exp(uniform(low, high))

ELEMENTARY = {
    "exp": (mp.exp, [lambda: uniform(-1, 1), lambda: uniform(-708, 709)]),
    "exp_m1": (mp.expm1, [lambda: uniform(-1, 1), lambda: signed(-50, 6)]),
    "ln": (mp.log, [lambda: uniform(0.5, 2), lambda: abs(signed(-740, 709))]),
    "ln_1p": (mp.log1p, [lambda: uniform(-1, 1), lambda: abs(signed(-50, 50))]),
    "pow 61.3": (lambda x: x ** mpf(61.3), [lambda: uniform(0.5, 2), lambda: abs(signed(-11, 11))]),
    "erfc": (mp.erfc, [lambda: uniform(-2, 2), lambda: uniform(2, 26)]),
    "sin": (mp.sin, [lambda: uniform(-7, 7), lambda: signed(-5, 13)]),
}
for name, (function, arguments) in ELEMENTARY.items():
    for x in [argument() for argument in arguments for _ in range(40)]:
        exact = function(mpf(x))
        print(name, x, float(exact), f"{float((exact - float(exact)) / math.ulp(float(exact))):.3f}", sep=",")


def gamma(a):
    tails = lambda x: (mp.gammainc(a, 0, x, regularized=True), mp.gammainc(a, x, regularized=True))
    return tails, lambda x: x ** (a - 1) * mp.exp(-x) / mp.gamma(a), lambda s: mp.exp(s), (-740, 10)


def beta(a, b):
    tails = lambda x: (mp.betainc(a, b, 0, x, regularized=True), mp.betainc(b, a, 0, 1 - x, regularized=True))
    density = lambda x: x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b)
    return tails, density, lambda s: 1 / (1 + mp.exp(-s)), (-740, 100)


def symmetric(far, density, reach):
    tails = lambda x: (far(x), 1 - far(x)) if x < 0 else (1 - far(x), far(x))
    return tails, density, mp.sinh, (-reach, reach)


def student_t(n):
    far = lambda x: mp.betainc(n / 2, 0.5, 0, n / (n + x * x), regularized=True) / 2
    return symmetric(far, lambda x: (1 + x * x / n) ** (-(n + 1) / 2) / mp.sqrt(n) / mp.beta(n / 2, 0.5), 700)


# Each has its two tails, its density, a map from a variable for the bisection, and that variable's range.
DISTRIBUTIONS = {
    "normal": symmetric(lambda x: mp.ncdf(-abs(x)), mp.npdf, 5),
    **{f"gamma {a}": gamma(mpf(a)) for a in (0.3, 2.5, 400)},
    **{f"beta {a} {b}": beta(mpf(a), mpf(b)) for a, b in ((0.5, 0.8), (5, 2), (40, 300))},
    **{f"t {n}": student_t(mpf(n)) for n in (1.5, 5, 60)},
}
for name, (tails, density, place, (first, last)) in DISTRIBUTIONS.items():
    shapes = [lambda: uniform(0, 1), lambda: abs(signed(-30, 0)), lambda: abs(signed(-690, 0)), lambda: 1 - abs(signed(-36, 0))]
    for p in [shape() for shape in shapes for _ in range(10)]:
        low, high = mpf(first), mpf(last)
        for _ in range(85):
            middle = (low + high) / 2
            lower, upper = tails(place(middle))
            low, high = (middle, high) if (lower < p if p < 0.5 else upper > 1 - mpf(p)) else (low, middle)
        exact = place(low)
        x = float(exact)
        if 1e-300 < abs(x) < 1e300 and x != 1:
            print(f"quantile {name}", p, x, f"{float(min(p, 1 - p) / abs(exact * density(exact))):.2g}", sep=",")
            cdf = tails(mpf(x))[0]
            print(f"cdf {name}", x, float(cdf), f"{float(abs(x * density(mpf(x))) / cdf):.2g}", sep=",")

"""Writes truncations.json: for a law and a window, the logarithm of the window's probability, and both tails given the window at some points.

They are differences of the tails in make-laws.py, in mpmath, whose exponents do not underflow. Run: python3 make-truncations.py
"""
import importlib

from mpmath import exp, inf, log, mp, mpf, ncdf, sqrt

laws = importlib.import_module('make-laws')
STEPS = [0.002, 0.03, 0.2, 0.5, 1, 1.5, 2.5, 4, 7]
SHARES = [0.001, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 0.999]


def above(low, scale):
    return low, inf, [low + scale * step for step in STEPS]


def below(high, scale):
    return -inf, high, [high - scale * step for step in STEPS]


def between(low, high):
    return low, high, [low + (high - low) * share for share in SHARES]


CASES = [
    ('Normal', (0, 1), above(6, 0.16)), ('Normal', (0, 1), above(40, 0.025)), ('Normal', (0, 1), above(1e4, 1e-4)),
    ('Normal', (5, 2), below(-300, 0.013)), ('Normal', (0, 1), between(-0.5, 2)), ('Normal', (0, 1), between(50, 50.000001)),
    ('Normal', (-1e9, 1), above(0, 1e-9)), ('Normal', (0, 1), between(-0.01, 0.02)),
    ('LogNormal', (0, 1), above(1e40, 1e38)), ('LogNormal', (1, 0.5), between(0, 1e-3)), ('LogNormal', (0, 30), between(1e-5, 7)),
    ('Exponential', (2,), above(1e4, 0.5)), ('Exponential', (1e-9,), between(1, 2)), ('Uniform', (-2, 5), between(1, 1.25)),
    ('Laplace', (1, 0.4), between(0, 3)), ('Laplace', (1, 0.4), below(-1000, 0.4)), ('DoubleExponential', (0.3, 10, 4), between(-0.02, 0.01)),
    ('Gamma', (2.5, 1), above(1e5, 1)), ('Gamma', (0.1, 3), above(1e5, 0.3)), ('Gamma', (500, 2), below(1, 0.002)),
    ('Gamma', (0.01, 1), (0, 0.5, [1e-250, 1e-100, 1e-30, 1e-10, 1e-3, 0.1])), ('Gamma', (1e-12, 1), (1e-200, inf, [1e-190, 1e-100, 1e-10, 0.1, 1, 3])),
    ('Gamma', (1e12, 1), above(1.0001e12, 1e4)), ('ChiSquared', (3,), between(0.5, 4)),
    ('Beta', (2, 5), between(1 - 1e-9, 1)), ('Beta', (300, 1.5), below(1e-3, 3e-6)), ('Beta', (0.5, 0.5), between(0.01, 0.7)),
    ('Beta', (0.2, 0.3), between(0.999999, 1)), ('Beta', (1e-6, 1e-6), (1e-100, 0.9999, [1e-90, 1e-30, 1e-5, 0.5, 0.999])),
    ('StudentT', (3,), above(1e100, 1e100)), ('StudentT', (0.05,), below(-5, 1e9)), ('StudentT', (400,), above(200, 0.5)), ('StudentT', (2.5,), between(-0.1, 0.15)),
    ('F', (5, 12), above(1e80, 2e79)), ('F', (1, 1), between(0, 1e-40)), ('F', (20, 30), between(0.9, 1.01)),
    ('InverseGaussian', (1, 3), above(1e4, 0.7)), ('InverseGaussian', (1, 3), below(1e-3, 7e-7)), ('InverseGaussian', (5, 1e-3), between(1e-4, 4e-4)),
    ('Weibull', (1.5, 2), above(1000, 0.06)), ('Weibull', (0.5, 1), between(0, 1e-20)), ('Pareto', (2, 3.5), above(1e200, 3e199)), ('Pareto', (1, 0.05), between(0, 9)),
    ('NoncentralChiSquared', (4.5, 30), above(3000, 2.2)), ('NoncentralChiSquared', (1, 2), above(1e6, 2)), ('NoncentralChiSquared', (0.16, 7), between(0, 0.5)),
    ('NoncentralChiSquared', (0, 6), (0, 0.3, [0, 0.01, 0.1, 0.2, 0.29])), ('NoncentralChiSquared', (0, 1), above(5, 2)), ('NoncentralChiSquared', (2, 1), between(0, 0.2)),
    ('NoncentralChiSquared', (1, 1e14), below(1, 2e-7)), ('NoncentralChiSquared', (1, 1e6), between(999900, 1000200)), ('NoncentralChiSquared', (3, 9), between(8, 9.5)),
    ('Cauchy', (2, 0.5), above(1e200, 1e200)), ('Cauchy', (2, 0.5), between(1.9, 2.05)), ('Cauchy', (0, 1), between(-40, -3)),
    ('Logistic', (-1, 3), below(-1e4, 3)), ('Logistic', (0, 1), between(-0.1, 0.2)), ('Gumbel', (0.5, 2), above(5000, 2)), ('Gumbel', (0, 1), below(-10, 4.5e-5)),
    ('Triangular', (-1, 0.5, 4), between(3.9, 4)), ('Triangular', (-1, 0.5, 4), between(0.45, 0.6)), ('Triangular', (0, 0, 2), between(-1, 0.05)),
    ('Poisson', (3,), (500, inf, [500, 501, 502])), ('Poisson', (3,), (0.5, 4, [1, 2, 3])), ('Poisson', (1e4,), (-inf, 5000, [4990, 4995, 4998, 4999])),
    ('Poisson', (1e12,), above(1.0001e12, 1e4)), ('Poisson', (1e15,), between(1e15 - 1e6, 1e15 + 3e7)), ('Poisson', (1e6,), between(990000, 1000500)),
    ('ShiftedPoisson', (2.5, 1.5), (300, inf, [300, 301])), ('ShiftedPoisson', (1000, 900), between(3, 40)),
    ('Binomial', (1000, 0.3), (990, inf, [990, 991])), ('Binomial', (1e12, 0.25), below(2.499e11, 1900)), ('Binomial', (20, 0.3), (5, 9, [5, 6, 7, 8])),
    ('Categorical', (0.125, 0, 0.5, 2**-14, 0.375 - 2**-14), (1, 3, [2])), ('Geometric', (0.3,), above(1e6, 3)), ('Geometric', (1e-12,), above(1e15, 1e12)),
    ('NegativeBinomial', (2.5, 0.4), above(1e9, 2)), ('NegativeBinomial', (0.3, 0.02), above(1, 20)), ('NegativeBinomial', (0.3, 0.02), above(1e6, 50)),
    ('NegativeBinomial', (0.5, 1e-5), between(0, 30000)), ('NegativeBinomial', (1e6, 0.3), above(2.5e6, 50)),
]


def InverseGaussian(mean, shape):
    """The tails in make-laws.py stop 50 deviations out."""
    def tails(x):
        with mp.workdps(200):
            r = sqrt(shape / x)
            mirror = exp(2 * shape / mean) * ncdf(-r * (x / mean + 1))
            return ncdf(r * (x / mean - 1)) + mirror, ncdf(r * (1 - x / mean)) - mirror
    return None, None, None, tails


def row(name, parameters, window):
    low, high, points = window
    law = globals().get(name) or getattr(laws, name)
    is_discrete = law in laws.DISCRETE
    law_tails = law(*map(mpf, parameters))[3]
    least = parameters[0] if name in ('Uniform', 'Triangular', 'Pareto') else \
        -inf if name in ('Normal', 'Laplace', 'DoubleExponential', 'StudentT', 'Cauchy', 'Logistic', 'Gumbel') else 0

    def tails(x):
        return (mpf(0), mpf(1)) if x < least or (x == least and not is_discrete and parameters[0] != 0) or x == -inf else \
            (mpf(1), mpf(0)) if x == inf or (name == 'Beta' and x == 1) else law_tails(mpf(x))

    def chance(start, stop):
        return stop[0] - start[0] if start[0] < 0.5 else start[1] - stop[1]
    before = (mpf(0), mpf(1)) if low <= least else tails(mp.ceil(low) - 1 if is_discrete else low)
    after = tails(high)
    total = chance(before, after)
    points = sorted({float(int(x) if is_discrete else x) for x in points if x >= least})
    return {
        'Law': f"{name}({', '.join(map(repr, parameters))})", 'Low': end(low), 'High': end(high), 'LogChance': float(log(total)),
        'Points': [{'X': x, 'Cdf': float(chance(before, at) / total), 'Survival': float(chance(at, after) / total)} for x in points for at in [tails(x)]],
    }


def end(x):
    return float(x) if abs(x) < inf else 'Infinity' if x > 0 else '-Infinity'


laws.write('truncations.json', [row(*case) for case in CASES])

"""Writes laws.json: moments, and the log density and both tails at points from the body to the far tails.

Everything comes from textbook formulas in mpmath at 60 digits or more. Run: python3 make-laws.py
"""
import json
import pathlib
import struct

from mpmath import (atan2, besseli, betainc, euler, exp, expm1, gamma, gammainc, hyp1f1, inf, log, loggamma, mp, mpf, nan, ncdf,
                    npdf, pi, quad, sqrt)

mp.dps = 60
HALF = mpf(1) / 2
LEVELS = [1e-200, 1e-30, 1e-9, 1e-5, 1e-3, 0.02, 0.15, 0.35]
SCORES = [-30, -8, -4.2, -3, -2, -1, -0.3, 0, 0.5, 1, 2, 3, 4.2, 8, 30]


def by_quadrature(log_density, x, mode, curvature, end):
    """Both tails of a bell too narrow for mpmath's series: the far one by quadrature, the other as its complement."""
    sign, top = (-1 if x < mode else 1), log_density(x)
    scale = 1 / (abs(mp.diff(log_density, x)) + sqrt(curvature))
    reach = min(200, (x if sign < 0 else end - x) / scale)
    knots = [k for k in (0, 3, 8, 20, 60) if k < reach] + [reach]
    with mp.workdps(30):
        def scaled(s):
            with mp.workdps(80):
                return exp(log_density(x + sign * scale * s) - top)
        area = quad(scaled, knots, method='gauss-legendre')
    far = area * scale * exp(top)
    return (far, 1 - far) if sign < 0 else (1 - far, far)


def log_gamma_density(a, x):
    return (a - 1) * log(x) - x - loggamma(a)


def log_beta_density(a, b, x):
    return (a - 1) * log(x) + (b - 1) * log(1 - x) + loggamma(a + b) - loggamma(a) - loggamma(b)


def gamma_tails(a, x):
    if a == 0:
        return mpf(1), mpf(0)
    if x < a / 2 or (a <= 5000 and x < a + 20):
        with mp.workdps(150):
            lower = exp(log_gamma_density(a + 1, x)) * hyp1f1(1, a + 1, x)
        return lower, 1 - lower
    if a > 5000:
        return by_quadrature(lambda t: log_gamma_density(a, t), x, a - 1, a / x**2, inf)
    if x > 1e5:
        upper = exp(log_gamma_density(a, x)) * quad(lambda s: (1 + s / x)**(a - 1) * exp(-s), [0, inf])
        return 1 - upper, upper
    return gammainc(a, 0, x, regularized=True), gammainc(a, x, inf, regularized=True)


def beta_tails(a, b, x, y):
    if min(a, b) > 5000:
        return by_quadrature(lambda t: log_beta_density(a, b, t), x, (a - 1) / (a + b - 2), a / x**2 + b / y**2, 1)
    if x > y:
        return beta_tails(b, a, y, x)[::-1]
    with mp.workdps(320):
        lower = betainc(a, b, 0, x, regularized=True)
        return lower, 1 - lower


# Each law gives its mean, its variance, its log density and its two tails.

def Normal(mean, sd):
    return mean, sd**2, lambda x: log(npdf(x, mean, sd)), lambda x: (ncdf(x, mean, sd), ncdf(-x, -mean, sd))


def LogNormal(mu, sigma):
    _, _, density, tails = Normal(mu, sigma)
    mean = exp(mu + sigma**2 / 2)
    return mean, mean**2 * expm1(sigma**2), lambda x: density(log(x)) - log(x), lambda x: tails(log(x))


def Uniform(low, high):
    width = high - low
    return (low + high) / 2, width**2 / 12, lambda x: -log(width), lambda x: ((x - low) / width, (high - x) / width)


def DoubleExponential(p, up, down):
    mean, q = p / up - (1 - p) / down, 1 - p
    return (mean, 2 * p / up**2 + 2 * q / down**2 - mean**2,
            lambda x: log(p * up) - up * x if x >= 0 else log(q * down) + down * x,
            lambda x: (1 - p * exp(-up * x), p * exp(-up * x)) if x >= 0 else (q * exp(down * x), 1 - q * exp(down * x)))


def Laplace(location, scale):
    _, variance, density, tails = DoubleExponential(HALF, 1 / scale, 1 / scale)
    return location, variance, lambda x: density(x - location), lambda x: tails(x - location)


def Weibull(k, scale):
    mean = scale * gamma(1 + 1 / k)

    def tails(x):
        hazard = min((x / scale)**k, 10**6)
        return -expm1(-hazard), exp(-hazard)
    return mean, scale**2 * gamma(1 + 2 / k) - mean**2, lambda x: log(k / scale) + (k - 1) * log(x / scale) - (x / scale)**k, tails


def Exponential(rate):
    return Weibull(mpf(1), 1 / rate)


def Pareto(scale, a):
    return (scale * a / (a - 1) if a > 1 else inf, scale**2 * a / ((a - 1)**2 * (a - 2)) if a > 2 else inf,
            lambda x: log(a * scale**a / x**(a + 1)), lambda x: (1 - (scale / x)**a, (scale / x)**a))


def Gamma(a, rate):
    return a / rate, a / rate**2, lambda x: log_gamma_density(a, rate * x) + log(rate), lambda x: gamma_tails(a, rate * x)


def ChiSquared(df):
    return Gamma(df / 2, HALF)


def Beta(a, b):
    return a / (a + b), a * b / ((a + b)**2 * (a + b + 1)), lambda x: log_beta_density(a, b, x), lambda x: beta_tails(a, b, x, 1 - x)


def F(m, n):
    def density(x):
        return (m * log(m * x) + n * log(n) - (m + n) * log(m * x + n)) / 2 - log(x) - log(mp.beta(m / 2, n / 2))
    return (n / (n - 2) if n > 2 else inf, 2 * n**2 * (m + n - 2) / (m * (n - 2)**2 * (n - 4)) if n > 4 else inf,
            density, lambda x: beta_tails(m / 2, n / 2, m * x / (m * x + n), n / (m * x + n)))


def StudentT(df):
    def tails(x):
        far = beta_tails(df / 2, HALF, df / (df + x**2), x**2 / (df + x**2))[0] / 2
        return (far, 1 - far) if x < 0 else (1 - far, far)
    return (0 if df > 1 else nan, df / (df - 2) if df > 2 else inf if df > 1 else nan,
            lambda x: loggamma((df + 1) / 2) - loggamma(df / 2) - log(pi * df) / 2 - (df + 1) / 2 * log(1 + x**2 / df), tails)


def InverseGaussian(mean, shape):
    def tails(x):
        r = sqrt(shape / x)
        z = r * (x / mean - 1)
        if abs(z) > 50:
            return (0, 1) if z < 0 else (1, 0)
        mirror = exp(2 * shape / mean) * ncdf(-z - 2 * r)
        return ncdf(z) + mirror, ncdf(-z) - mirror
    return mean, mean**3 / shape, lambda x: log(shape / (2 * pi * x**3)) / 2 - shape * (x - mean)**2 / (2 * mean**2 * x), tails


def NoncentralChiSquared(df, lam):
    def tails(x):
        if df == 1:
            with mp.workdps(200):
                return ncdf(sqrt(x) - sqrt(lam)) - ncdf(-sqrt(x) - sqrt(lam)), ncdf(sqrt(lam) - sqrt(x)) + ncdf(-sqrt(x) - sqrt(lam))
        terms = [(exp(log_gamma_density(j + 1, lam / 2)), gamma_tails(df / 2 + j, x / 2)) for j in range(int(80 + lam + sqrt(lam * x)))]
        return tuple(sum(weight * pair[side] for weight, pair in terms) for side in (0, 1))
    return (df + lam, 2 * (df + 2 * lam),
            lambda x: -log(2) - (x + lam) / 2 + (df / 4 - HALF) * log(x / lam) + log(besseli(df / 2 - 1 if df else 1, sqrt(lam * x))), tails)


def Cauchy(location, scale):
    return (nan, nan, lambda x: log(scale / pi / (scale**2 + (x - location)**2)),
            lambda x: (atan2(scale, location - x) / pi, atan2(scale, x - location) / pi))


def Logistic(location, scale):
    def tails(x):
        z = max(-10**6, min((x - location) / scale, 10**6))
        return 1 / (1 + exp(-z)), 1 / (1 + exp(z))
    return location, (pi * scale)**2 / 3, lambda x: log(tails(x)[0] * tails(x)[1] / scale), tails


def Gumbel(location, scale):
    def hazard(x):
        return exp(max(-10**6, min((location - x) / scale, 30)))
    return (location + euler * scale, (pi * scale)**2 / 6, lambda x: log(hazard(x) / scale) - hazard(x),
            lambda x: (exp(-hazard(x)), -expm1(-hazard(x))))


def Triangular(a, c, b):
    def tails(x):
        with mp.workdps(400):
            lower = (x - a)**2 / ((b - a) * (c - a)) if x < c else 1 - (b - x)**2 / ((b - a) * (b - c)) if x < b else mpf(1)
            return lower, 1 - lower
    return ((a + b + c) / 3, (a * a + b * b + c * c - a * b - a * c - b * c) / 18,
            lambda x: log(2 / (b - a) * ((x - a) / (c - a) if x < c else (b - x) / (b - c))), tails)


def NegativeBinomial(r, p):
    def mass(k):
        return loggamma(k + r) - loggamma(r) - loggamma(k + 1) + r * log(p) + k * log(1 - p)

    def tails(k):
        if r == 1:
            return -expm1((k + 1) * log(1 - p)), exp((k + 1) * log(1 - p))
        if k * p > 500 and r < 100:
            # The upper tail is the beta integral from p to 1, taken here over s = -k log((1 - t) / (1 - p)).
            area = quad(lambda s: (1 - (1 - p) * exp(-s / (k + 1)))**(r - 1) * exp(-s), [0, 10, 200]) / (k + 1)
            upper = area * (1 - p)**(k + 1) / mp.beta(r, k + 1)
            return 1 - upper, upper
        return beta_tails(r, k + 1, p, 1 - p)
    return r * (1 - p) / p, r * (1 - p) / p**2, mass, tails


def Geometric(p):
    return NegativeBinomial(mpf(1), p)


def Categorical(*p):
    mean = sum(i * q for i, q in enumerate(p))
    return (mean, sum((i - mean)**2 * q for i, q in enumerate(p)), lambda k: log(p[int(k)]),
            lambda k: (sum(p[:int(k) + 1]), sum(p[int(k) + 1:])))


def Bernoulli(p):
    return Categorical(1 - p, p)


def Binomial(n, p):
    return (n * p, n * p * (1 - p), lambda k: log_beta_density(k + 1, n - k + 1, p) - log(n + 1),
            lambda k: beta_tails(k + 1, n - k, p, 1 - p)[::-1] if k < n else (1, 0))


def ShiftedPoisson(shift, rate):
    total, rest = gamma_tails(shift, rate)

    def mass(k):
        return log_gamma_density(shift + k + 1, rate) - log(total)

    def tails(k):
        lower, upper = gamma_tails(shift + k + 1, rate)
        return (upper - rest) / total if shift < rate else 1 - lower / total, lower / total
    with mp.workdps(150):
        # Lemma 2.2 of Kang (2014).
        p0, p1 = exp(mass(0)), exp(mass(1))
        return rate - shift * (1 - p0), rate + shift**2 * p0 * (1 - p0) + shift * (shift + 1) * p1 - 2 * shift * rate * p0, mass, tails


def Poisson(rate):
    return ShiftedPoisson(mpf(0), rate)


def at_levels(low=5e-300, high=1e300):
    """Points whose tails are about LEVELS, by bisection on the bits of doubles."""
    def rank(x):
        return struct.unpack('q', struct.pack('d', abs(x)))[0] * (1 if x > 0 else -1)

    def value(i):
        return struct.unpack('d', struct.pack('q', abs(i)))[0] * (1 if i > 0 else -1)

    def points(mean, variance, tails):
        for side in (0, 1):
            for level in LEVELS:
                a, b = rank(low), rank(high)
                for _ in range(22):
                    middle = (a + b) // 2
                    a, b = (middle, b) if (tails(mpf(value(middle)))[side] < level) != side else (a, middle)
                x = float(f'{value((a + b) // 2):.5g}')
                if low < x < high:
                    yield x
    return points


def at_scores(*extra, low=0, high=inf):
    """Points at SCORES standard deviations from the mean, and some more."""
    return lambda mean, variance, _: [x for x in [float(mean + z * sqrt(variance)) for z in SCORES] if low < x < high] + list(extra)


def at(*points):
    return lambda *_: points


LINE = at_scores(low=-inf)
CASES = [
    (Normal, (0, 1), at_scores(-37, 37, low=-inf)), (Normal, (-3e5, 0.01), LINE),
    (LogNormal, (0.5, 0.75), at_levels()), (LogNormal, (-50, 12), at_levels()),
    (Exponential, (2.5,), at_levels()), (Exponential, (1e-120,), at_levels()),
    (Uniform, (-2, 5), at(-2 + 1e-12, -1.9999, -1.9, 0, 1.5, 4, 4.9, 4.9999, 5 - 1e-12)),
    (Laplace, (1, 0.4), at_scores(-200, 200, low=-inf)),
    (DoubleExponential, (0.3, 10, 4), at_scores(-100, 0, 50, low=-inf)), (DoubleExponential, (1e-4, 1, 1), at_scores(1e-9, -1e-9, low=-inf)),
    *[(Gamma, p, at_levels()) for p in [(2.5, 3), (1, 1), (0.1, 1), (0.999, 2), (1e-3, 1e-5), (1e-12, 1), (30, 0.1), (900, 1)]],
    (Gamma, (1e6, 1), at_scores()), (Gamma, (1e20, 3), at_scores()),
    (ChiSquared, (1,), at_levels()), (ChiSquared, (7,), at_levels()),
    *[(Beta, p, at_levels(high=1)) for p in [(2, 5), (0.5, 0.5), (0.2, 40), (300, 1.5)]],
    (Beta, (4.2e-6, 1.3e-3), at(1e-300, 1e-100, 1e-10, 0.01, 0.5, 0.99, 1 - 1e-12)),
    (Beta, (1e-30, 3e-30), at(1e-300, 0.5, 1 - 1e-12)), (Beta, (0.01, 1e12), at(1e-300, 1e-100, 1e-30, 1e-15, 1e-13, 1e-12, 1e-11, 3e-10)),
    (Beta, (3e14, 1e15), at_scores()),
    *[(StudentT, (df,), at_levels(low=-1e300)) for df in [1, 0.05, 2.5, 30]], (StudentT, (1e12,), at(-30, -8, -4, -2, -1e-9, 0.5, 1, 3, 4.2)),
    *[(F, p, at_levels()) for p in [(5, 12), (1, 1), (0.05, 0.1), (2, 300)]], (F, (1e10, 3e10), at_scores()),
    *[(InverseGaussian, p, at_levels()) for p in [(1, 3), (5, 1e-3), (1, 1e-12)]], (InverseGaussian, (2, 1e14), at_scores()),
    *[(Weibull, p, at_levels()) for p in [(1.5, 2), (0.05, 1), (400, 1)]], (Weibull, (1e7, 3), at_scores()),
    *[(Pareto, p, at_levels(low=p[0])) for p in [(2, 3.5), (1, 0.05)]], (Pareto, (3, 1e9), at_scores(3 + 1e-12, low=3)),
    *[(NoncentralChiSquared, p, at_scores(1e-200, 1e-8, 0.01, 1, 600)) for p in [(1, 2), (0, 1), (0.16, 7), (4.5, 30), (3, 1e-9), (0, 1e-9)]],
    (NoncentralChiSquared, (0.5, 900), at(1, 300, 680, 780, 900, 960, 1080, 1170, 2500)),
    (NoncentralChiSquared, (1, 1e6), at_scores()), (NoncentralChiSquared, (1, 1e17), at_scores()),
    (Bernoulli, (0.3,), at(0, 1)), (Bernoulli, (1e-5,), at(0, 1)), (Categorical, (0.125, 0, 0.5, 2**-14, 0.375 - 2**-14), at(0, 2, 3, 4)),
    *[(Binomial, p, at_scores(0, p[0], high=p[0])) for p in [(1, 0.5), (20, 0.3), (1000, 0.999), (600, 0.4)]],
    *[(Binomial, p, at_scores()) for p in [(1e6, 0.25), (1e15, 0.7), (1e18, 0.3)]], (Binomial, (1e18, 3e-18), at_scores(0)),
    *[(Poisson, (rate,), at_scores(0, 1, 20)) for rate in [1e-9, 0.5, 3, 10, 14.04, 100]],
    *[(Poisson, (rate,), at_scores()) for rate in [3000, 604800, 1e12, 1e18]],
    *[(ShiftedPoisson, p, at_scores(0, 1, 2, 5)) for p in [
        (1, 1), (1, 10), (1, 100), (1, 500), (1, 0.1), (10, 0.1), (100, 0.1), (500, 0.1), (0.3, 1e-6), (2.5, 1.5), (1e-6, 4), (1000, 900),
        (0.5, 2000), (1e6, 1e6), (1.25, 1e9), (0.5, 1e15), (1e15, 1e-9), (1e15, 1e15), (1e15, 1e15 - 1e9), (1e15 - 5e7, 1e15), (3e15, 1e15), (1e30, 1e15)]],
    (Cauchy, (2, 0.5), at_levels(low=-1e300)), (Logistic, (-1, 3), at_levels(low=-1e300)), (Gumbel, (0.5, 2), at_levels(low=-1e300)),
    (Triangular, (-1, 0.5, 4), at(-1 + 1e-12, -0.99, -0.5, 0.4, 0.5, 1, 2, 3.5, 3.99, 4 - 1e-12)),
    (Triangular, (0, 0, 2), at(1e-100, 1e-9, 0.01, 0.5, 1, 1.9, 2 - 1e-9)), (Triangular, (-3, 0, 0), at(-2.999, -2, -1, -0.01, -1e-9, -1e-100)),
    *[(Geometric, (p,), at_scores(0, 1, 300)) for p in [0.3, 0.999, 1e-4, 1e-12]],
    *[(NegativeBinomial, p, at_scores(0, 1, 2, 5)) for p in [(2.5, 0.4), (0.3, 0.02), (1e-3, 0.5), (0.5, 1e-5), (40, 0.9), (3, 1e-12)]],
    *[(NegativeBinomial, p, at_scores()) for p in [(1e6, 0.3), (1e12, 1e-3)]],
]
DISCRETE = (Bernoulli, Categorical, Binomial, Poisson, ShiftedPoisson, Geometric, NegativeBinomial)


def number(x):
    return float(x) if abs(x) < 1e308 else 'NaN' if x != x else 'Infinity'


def row(law, parameters, choose):
    mean, variance, density, tails = law(*map(mpf, parameters))
    points = sorted({float(int(x) if law in DISCRETE else x) for x in choose(mean, variance, tails)})
    return {
        'Law': f"{law.__name__}({', '.join(map(repr, parameters))})", 'Mean': number(mean), 'Variance': number(variance),
        'Points': [dict(zip(('X', 'LogDensity', 'Cdf', 'Survival'), map(number, (x, density(mpf(x)), *tails(mpf(x)))))) for x in points],
    }


def write(name, rows):
    pathlib.Path(__file__).with_name(name).write_text('[\n' + ',\n'.join(map(json.dumps, rows)) + '\n]\n')


if __name__ == '__main__':
    write('laws.json', [row(*case) for case in CASES])

"""Writes bridge.json: the logarithm of the CIR bridge transform, from its textbook formula at 80 digits. Needs mpmath."""
import json
import random
from pathlib import Path

from mpmath import besseli, coth, exp, fabs, log, mp, mpf, quad, sinh, sqrt

mp.dps = 80


def log_bessel(order, z):
    """log I, less the terms in the order alone. For large orders, by Poisson's integral about its peak."""
    if order < 200:
        return log(besseli(order, z))
    power = order - mpf(1) / 2
    peak = z / (power + sqrt(power**2 + z**2))
    width = (1 - peak**2) / sqrt(2 * power * (1 + peak**2))
    top = z * peak + power * log(1 - peak**2)
    points = sorted({min(1, max(-1, peak + k * width)) for k in (-60, -12, -4, 0, 4, 12, 60)})
    return order * log(z) + top + log(quad(lambda s: exp(z * s + power * log(fabs(1 - s * s)) - top), points))


def log_transform(kappa, theta, sigma, v, x, y, t):
    kappa, theta, sigma, v, x, y, t = map(mpf, (kappa, theta, sigma, v, x, y, t))
    g, shape = sqrt(kappa**2 + 2 * sigma**2 * v), 2 * kappa * theta / sigma**2
    a, b = g / sinh(g * t / 2), kappa / sinh(kappa * t / 2) if kappa else 2 / t
    ends = (x + y) * ((kappa * coth(kappa * t / 2) if kappa else 2 / t) - g * coth(g * t / 2)) / sigma**2
    if x * y == 0:
        return shape * log(a / b) + ends
    c, order = 2 * sqrt(x * y) / sigma**2, shape - 1 if shape else mpf(1)
    return log(a / b) + ends + log_bessel(order, c * a) - log_bessel(order, c * b)


def between(low, high):
    return float(f"{10 ** random.uniform(low, high):.3g}")


random.seed(1)
cases = [
    (1, 0.02, 1e-9, 1, 0.02, 0.02, 1), (0, 0, 1e-7, 1, 0.5, 0.5, 1e-6), (1, 0.02, 0.001, 1, 0.01, 0.015, 0.7), (1, 0, 0.5, 1, 0.3, 0, 2),
    (1, 0.02, 0.5, 1, 0, 0.1, 2), (0.01, 0.001, 3, 500, 0.01, 0.02, 30), (400, 0.02, 0.3, 1, 5, 0.02, 10), (1, 0.05, 0.3, 40, 2, 2, 1.5),
]
for _ in range(120):
    start = between(-3, 0)
    cases.append((
        random.choice([0, 1, 1, 1]) * between(-1, 1), random.choice([0, 1, 1, 1]) * between(-3, 0), between(-2.5, 0.3),
        random.choice([1, between(-1, 2)]), start, float(f"{start * between(-0.5, 0.5):.3g}"), between(-2.5, 1)))

names = "Kappa", "Theta", "Sigma", "V", "X", "Y", "Time"
rows = [json.dumps({**dict(zip(names, case)), "Log": float(log_transform(*case))}) for case in cases]
Path(__file__).with_name("bridge.json").write_text("[\n" + ",\n".join(rows) + "\n]\n")

"""Writes targets.json: for densities with their proposals, the integral, the mean of atan(x) and the CDF at some points, by SciPy's quadrature.

Run: python3 make-targets.py > targets.json
"""
import json
import numpy as np
from scipy.integrate import quad

inf = np.inf
NAMES = {name: getattr(np, name) for name in "sin cos exp log sqrt cosh pi floor".split()} | {"max": max}

# The density, the proposal, and the points between which it is integrated. The CDF is given at the inner ones.
CASES = [
    ("(1 + x^2/3)^-2 * (1 - sin(20*x)) * (abs(x) <= 3)", "StudentT(3)", [-3, -2, -1, -0.2, 0, 0.1, 1, 2.5, 3]),
    ("1/(3 + x^2)^2", "StudentT(3)", [-inf, -10, -1, 0.5, 8, inf]),
    ("exp(-x^2/18) * (2 + sin(x))", "Normal(0, 3)", [-inf, -8, -1, 0, 2, 9, inf]),
    ("0.3*exp(-(x - 2)^2/2) + 0.7*exp(-(x + 2)^2/2)", "Laplace(0, 3)", [-inf, -4, -1, 1, 4, inf]),
    ("exp(-x^2/2) + 1e7*exp(-((x - 1.2345)/1e-7)^2)", "StudentT(1)", [-inf, -1, 1.234499, 1.2345, 1.2345001, 1.234501, 3, inf]),
    ("exp(-x^2/2) + 1e3*exp(-((x - 500)/1e-3)^2)", "StudentT(2)", [-inf, 0, 20, 499.99, 500.0005, 500.01, inf]),
    ("exp(-(x - 50)^2/2)", "Normal(0, 2)", [30, 48, 50, 51, 70]),
    ("exp(-x)/sqrt(x) * (1 + cos(x)^2)", "Gamma(0.5, 1)", [0, 1e-5, 0.1, 1, 5, inf]),
    ("1/sqrt(x - x^2) * (1 + x)", "Beta(0.5, 0.5)", [0, 1e-4, 0.5, 0.9999, 1]),
    ("-log(x)", "Beta(0.5, 1)", [0, 1e-3, 0.1, 0.8, 1]),
    ("x^3/(exp(x) - 1)", "ChiSquared(4)", [0, 0.5, 3, 10, 200]),
    ("(sin(x)/x)^2 * exp(-abs(x)/4)", "DoubleExponential(0.4, 0.25, 0.2)", [-200, -5, -1e-3, 0.01, 2, 7, 200]),
    ("exp(-x - exp(-x))", "Laplace(0, 1)", [-10, -1, 0, 2, 6, inf]),
    ("1/cosh(x)", "Laplace(0, 1)", [-200, -5, 0, 1, 200]),
    ("exp(-log(x)^2/2)/x", "LogNormal(0, 1.5)", [0, 0.1, 1, 10, inf]),
    ("exp(-log(x)^2/2)/x", "F(2, 2)", [0, 0.1, 1, 10, inf]),
    ("x^-1.5 * exp(-1/x - x)", "InverseGaussian(1, 1)", [0, 0.2, 1, 4, inf]),
    ("x^2 * exp(-x)", "NoncentralChiSquared(3, 2)", [0, 0.3, 2, 8, inf]),
    ("x^-0.7 * exp(-x)", "NoncentralChiSquared(0.5, 2)", [0, 1e-4, 0.3, 3, inf]),
    ("1/(1 + x^3)", "Pareto(1, 2)", [1, 1.2, 3, 20, inf]),
    ("x^-0.5 * exp(-x^2)", "Weibull(0.5, 1)", [0, 1e-4, 0.3, 1.5, inf]),
    ("x * exp(-x)", "Exponential(0.5)", [0, 0.1, 2, 7, inf]),
    ("max(0, 1 - abs(x))", "Normal(0, 1)", [-1, -0.9, 0, 0.5, 1]),
    ("floor(x) + 1", "Uniform(0, 3)", [0, 1, 1.5, 2, 3]),
]

rows = []
for density, proposal, points in CASES:
    code = compile(density.replace("^", "**"), "density", "eval")

    def pieces(weight):
        return [quad(lambda x: weight(x) * eval(code, NAMES, {"x": x}), a, b, limit=500)[0] for a, b in zip(points, points[1:])]

    masses = np.cumsum(pieces(lambda x: 1))
    rows.append({
        "Density": density, "Proposal": proposal, "Integral": masses[-1], "MeanOfAtan": sum(pieces(np.arctan)) / masses[-1],
        "Points": points[1:-1], "Cdf": list(masses[:-1] / masses[-1]),
    })
print("[\n" + ",\n".join("  " + json.dumps(row) for row in rows) + "\n]")

"""Writes hard-passage.json: exit probabilities and mean exit times of models that are hard for a sampler.

They come from the scale function and speed density, by the trapezoid rule on a graded grid. Error is the change when
the grid is halved. A side without a level is cut off, reflecting, where paths practically never go. Needs NumPy.
"""
import json
import pathlib

import numpy as np

NAMES = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "cosh", "tanh", "abs")}
NAMES.update(max=np.maximum, where=np.where)

# Name, drift, volatility, start, lower level, upper level, cut-off, and a place that needs a fine grid.
CASES = [
    ("Stiff mean reversion", "-10000*x", "1", 0, None, 0.015, -0.06, 0),
    ("Stiff, from far away", "-500*(x - 1)", "1", 0, None, 1.05, -0.05, 1),
    ("States of size 1e-3", "2*(0.001 - x)", "0.0005", 0.001, None, 0.0014, -0.001, 0.001),
    ("Geometric, of size 1e6", "0.05*x", "0.2*x", 1e6, 9e5, 1.2e6, None, 1e6),
    ("Unit noise at 1e6", "1e6 - x", "1", 1e6, 999998, 1000001, None, 1e6),
    ("Narrow spike", "1 - 100*exp(-((x - 0.5)/0.004)^2)", "1", 0, -1, 1, None, 0.5),
    ("Spike that overflows cosh", "60/cosh(200*(x - 0.3))^2", "1", 0, -4, 0.5, None, 0.3),
    ("Sigmoid that overflows exp", "2 - 3/(1 + exp(-2000*x))", "1", -0.2, -1, 0.5, None, 0),
    ("Start very near a level", "2 + sin(x)", "1", 0.999, 0, 1, None, 0.999),
    ("Volatility that vanishes outside", "0.2 - x", "sqrt(x*(1 - x))", 0.5, 0.01, 0.95, None, 0.01),
    ("Kinks", "1 - abs(x) + max(x, 0.3)", "0.8", 0, -1, 1, None, 0),
    ("Kink written with if", "if(x > 0.1, x + 0.9, 1.3 - 3*x)", "1", 0, None, 1, -4, 0.1),
    ("Little noise", "2 - x", "0.02", 0, None, 1, -0.01, 0),
    ("Oscillating volatility", "1", "2 + sin(x) + cos(3*x)/2", 0, -5, 3, None, 0),
    ("Spike in the volatility", "1", "1 + 0.5*exp(-((x - 0.5)/0.05)^2)", 0, -1, 1, None, 0.5),
    ("Volatility in two pieces", "1", "1 + max(x - 0.3, 0)^2", 0, -1, 1, None, 0.3),
    ("Negative, linear volatility", "-x", "-1 - 0.4*x", 0, -2, 1, None, 0),
    ("Negative states", "0.1*x", "0.3*x", -1, -2, -0.5, None, -1),
    ("CIR on Feller's edge", "2*(0.04 - x)", "0.4*sqrt(x)", 0.03, None, 0.08, 1e-12, 0),
    ("Wright-Fisher near its edge", "0.3*(0.5 - x)", "0.5*sqrt(x*(1 - x))", 0.5, None, 0.7, 1e-12, 0),
    ("Feller neuron, edge away from 0", "2 - (x + 10)/5", "1.8*sqrt(x + 10)", 0, None, 5, -10 + 1e-9, -10),
    ("Odd power of the state", "-x*abs(x)^0.5", "1", 0, -1.5, 1, None, 0),
    ("Scaled sigmoid", "1/(1 + 2*exp(-1000*x))", "1", 0, -2, 1, None, 0),
    ("Bessel, dimension 2", "0.5/x", "1", 0.5, None, 1, 1e-9, 0),
    ("Gompertz growth", "x*(1 - log(x))", "0.4*x", 1, None, 3, 0.1, 1),
]


def evaluate(formula, x):
    return eval(formula.replace("^", "**").replace("if(", "where("), NAMES, {"x": x}) + 0 * x


def integrate(values, x):
    return np.concatenate([[0], np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(x))])


def solve(drift, volatility, start, lower, upper, cut, focus, points):
    left = cut if lower is None else lower
    fine = cut - focus if cut is not None and cut > focus else (upper - left) * 1e-4
    x = focus + fine * np.sinh(np.linspace(np.arcsinh((left - focus) / fine), np.arcsinh((upper - focus) / fine), points))
    variance = evaluate(volatility, x) ** 2
    potential = integrate(2 * evaluate(drift, x) / variance, x)
    # flux = exp(-potential) times the integral of 2 exp(potential) / variance, in logarithms.
    density = potential + np.log(2 / variance)
    steps = np.logaddexp(density[1:], density[:-1]) + np.log(np.diff(x) / 2)
    flux = np.concatenate([[0], np.exp(np.logaddexp.accumulate(steps) - potential[1:])])
    time = integrate(flux, x)
    up = 1.0
    if lower is not None:
        scale = integrate(np.exp(potential.min() - potential), x)
        up = np.interp(start, x, scale) / scale[-1]
    return up, up * time[-1] - np.interp(start, x, time)


rows = []
with np.errstate(over="ignore"):
    for name, *problem in CASES:
        drift, volatility, start, lower, upper, _, _ = problem
        (rough_up, rough_time), (up, time) = solve(*problem, 2_000_001), solve(*problem, 4_000_001)
        rows.append({
            "Name": name,
            "Model": {"Drift": drift, "Volatility": volatility, "InitialValue": start},
            "Level": upper,
            "LowerLevel": lower,
            "Probabilities": [] if lower is None else [{"Boundary": "Upper", "Time": 1e300, "Probability": float(f"{up:.10g}")}],
            "MeanTime": float(f"{time:.10g}"),
            "Error": float(f"{max(abs(up - rough_up), abs(time - rough_time), 1e-10):.1g}"),
        })
pathlib.Path(__file__).with_name("hard-passage.json").write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")

"""Writes stiff-passage.json: chances and mean times of passage for models whose drift is strong or whose levels close fast.

Each solves Kolmogorov's backward equation on a Chebyshev mesh that moves with the levels, by SciPy's Radau method. An end with no level lies
beyond the reach of paths. Error is the largest change from a mesh with two thirds of the nodes. Run: python3 make-stiff-passage.py
"""
import json
import pathlib

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy.integrate import solve_ivp
from scipy.interpolate import barycentric_interpolate


def bound(t):
    return 0.2 + exp(-(t / 0.7) ** 3)


# Name, the problem, and then its drift, volatility, lower end, upper level, and rate of Exponential(1.5) jumps as functions.
CASES = [
    ('Fast reversion with seasonal spikes',
     dict(Model=dict(Drift='50*(3.5 + 0.2*sin(2*pi*t) - x)', Volatility='1.5', InitialValue=3.5, JumpRate='8*(1 + cos(2*pi*t))', JumpSize='z',
                     JumpMark='Exponential(1.5)'), Level=5),
     lambda x, t: 50 * (3.5 + 0.2 * sin(2 * pi * t) - x), lambda x: 1.5, lambda t: 2.2, lambda t: 5, lambda t: 8 * (1 + cos(2 * pi * t))),
    ('Exponential neuron with a fast membrane',
     dict(Model=dict(Drift='(-x + 0.2*exp((x - 1)/0.2) + 0.9)/0.1', Volatility='1', InitialValue=0), Level=2),
     lambda x, t: (-x + 0.2 * exp((x - 1) / 0.2) + 0.9) / 0.1, lambda x: 1, lambda t: -1, lambda t: 2, None),
    ('Decision model, Weibull bounds',
     dict(Model=dict(Drift='0.8', Volatility='1', InitialValue=0), Level='0.2 + exp(-(t/0.7)^3)', LowerLevel='-(0.2 + exp(-(t/0.7)^3))'),
     lambda x, t: 0.8, lambda x: 1, lambda t: -bound(t), bound, None),
    ('Fast reversion to a far level',
     dict(Model=dict(Drift='50*(3.5 - x)', Volatility='1.5', InitialValue=3.5), Level=4),
     lambda x, t: 50 * (3.5 - x), lambda x: 1.5, lambda t: 2.2, lambda t: 4, None),
    ('Deep well, periodically forced',
     dict(Model=dict(Drift='10*(x - x^3) + 2*sin(6*t)', Volatility='1', InitialValue=-1), Level=0),
     lambda x, t: 10 * (x - x ** 3) + 2 * sin(6 * t), lambda x: 1, lambda t: -2, lambda t: 0, None),
    ('Fast CIR with a seasonal mean',
     dict(Model=dict(Drift='20*(1 + 0.3*sin(6*t) - x)', Volatility='0.5*sqrt(x)', InitialValue=1), Level=1.4),
     lambda x, t: 20 * (1 + 0.3 * sin(6 * t) - x), lambda x: 0.5 * sqrt(x), lambda t: 0.25, lambda t: 1.4, None),
]


def solve(problem, drift, volatility, low, high, rate, nodes, until, on_upper, source):
    """The mean of on_upper for reaching the upper level by a time, plus source times the time that was spent."""
    s = (1 - cos(pi * np.arange(nodes + 1) / nodes)) / 2
    weights = np.r_[2, np.ones(nodes - 1), 2] * (-1) ** np.arange(nodes + 1)
    d = np.outer(weights, 1 / weights) / (s[:, None] - s + np.eye(nodes + 1))
    d -= np.diag(d.sum(axis=1))
    dd = d @ d

    # All values from those at the inner nodes: the lower end holds 0 if it is a level, and otherwise has no slope.
    full, fixed = np.eye(nodes + 1)[:, 1:-1], np.r_[np.zeros(nodes), on_upper]
    if 'LowerLevel' not in problem:
        full[0], fixed[0] = -d[0, 1:-1] / d[0, 0], -d[0, -1] * on_upper / d[0, 0]

    # The mean after a jump, I, has I' = 1.5 (I - u), and is u at the level.
    after = np.zeros_like(d)
    if rate:
        left, right = d / (high(0) - low(0)) - 1.5 * np.eye(nodes + 1), -1.5 * np.eye(nodes + 1)
        left[-1] = right[-1] = np.eye(nodes + 1)[-1]
        after = np.linalg.solve(left, right) - np.eye(nodes + 1)

    def generator(t):
        def mesh(time):
            return low(time) + s * (high(time) - low(time))
        x, width, speed = mesh(t), high(t) - low(t), np.imag(mesh(t + 1e-30j) + 0j) / 1e-30
        first, second = (drift(x, t) - speed) / width, (volatility(x) / width) ** 2 / 2 + 0 * x
        return (first[:, None] * d + second[:, None] * dd + (rate(t) if rate else 0) * after)[1:-1]

    done = solve_ivp(lambda r, u: generator(until - r) @ (full @ u + fixed) + source, (0, until), np.zeros(nodes - 1), 'Radau',
                     jac=lambda r, u: generator(until - r) @ full, rtol=1e-9, atol=1e-10)
    start = (problem['Model']['InitialValue'] - low(0)) / (high(0) - low(0))
    return float(barycentric_interpolate(s, full @ done.y[:, -1] + fixed, start))


rows = []
for name, problem, *functions in CASES:
    fine, coarse = ([solve(problem, *functions, nodes, *question) for question in ((0.3, 1, 0), (1, 1, 0), (1, 0, 1))] for nodes in (150, 100))
    chances = [dict(Boundary='Upper', Time=time, Probability=round(value, 7)) for time, value in zip((0.3, 1), fine)]
    error = float(f'{max(1e-7, *np.abs(np.subtract(fine, coarse))):.0e}')
    rows.append(dict(Name=name, **problem, Horizon=1, Probabilities=chances, MeanTime=round(fine[2], 7), Error=error))
pathlib.Path(__file__).with_name('stiff-passage.json').write_text('[\n' + ',\n'.join(map(json.dumps, rows)) + '\n]\n')

"""Writes generators.json: Kendall's tau and some values of the Archimedean copula of each generator.

The copula is the generator's inverse at the sum of its values, by bisection in mpmath at 450 digits. Tau is 1 + 4 times the integral of the generator
over its slope, which for Clayton's and Gumbel's families is checked against its closed form. Run: python3 make-generators.py
"""
import json
import pathlib

import mpmath
from mpmath import mp, mpf

CLAYTON, GUMBEL = '(t^(-theta) - 1)/theta', '(-log(t))^theta'
CASES = [
    (CLAYTON, [-1, -0.5, 1e-7, 2, 60]), (GUMBEL, [1, 3, 100]),
    ('-log((exp(-theta*t) - 1)/(exp(-theta) - 1))', [-45, -3, 0.01, 5, 25, 80]),  # Frank
    ('-log(1 - (1 - t)^theta)', [1, 2.5, 40]),  # Joe
    ('log((1 - theta*(1 - t))/t)', [-1, 0.5, 0.99]),  # Ali, Mikhail and Haq
    ('(1 - t)^theta', [1.5, 30]), ('-log(theta*t + 1 - theta)', [0.4]), ('(1 - t)/(1 + (theta - 1)*t)', [3]), ('log(1 - theta*log(t))', [1]),
    ('log(2*t^(-theta) - 1)', [1]), ('log(2 - t^theta)', [0.5]), ('(1/t - 1)^theta', [2]), ('(1 - log(t))^theta - 1', [0.3]),
    ('(t^(-1/theta) - 1)^theta', [3]), ('(1 - t^(1/theta))^theta', [2]), ('(theta/t + 1)*(1 - t)', [0.2]),
    ('-log(((1 + t)^(-theta) - 1)/(2^(-theta) - 1))', [-4, 6]), ('exp(theta/(t - 1))', [2]), ('exp(theta/t) - exp(theta)', [1.5]),
    ('exp(t^(-theta)) - exp(1)', [2]), ('1 - (1 - (1 - t)^theta)^(1/theta)', [3]), ('asin(1 - t^theta)', [1]),
    ('(cos(pi*t/2)/sin(pi*t/2))^theta', [2]), ('(t - theta)^4 - (1 - theta)^4 + 2*(1 - t)', [0.5]),
    ('(1 - t)*exp(theta/(t - 1))', [2]),
    ('max(1 - t, theta*(0.625 - t))', [3]), ('max(-log(t), theta*log(0.5/t))', [2]), ('-log(t) + max(0.25 - t, 0)^theta', [1.5]),
]
KINKS = [0.25, 0.4375]
CORNERS = [(0.002, 0.002), (0.05, 0.06), (0.1, 0.9), (0.3, 0.3), (0.5, 0.45), (0.6, 0.7), (0.85, 0.86), (0.97, 0.2), (0.96, 0.95), (0.998, 0.998)]


def row(text, theta):
    code = compile(text.replace('^', '**'), text, 'eval')

    def phi(t):
        return eval(code, {**vars(mpmath), 'max': max, 'theta': mpf(theta), 't': t})

    def copula(u, v):
        with mp.workdps(450):
            total, low, high = phi(mpf(u)) + phi(mpf(v)), mpf(0), mpf(1)
            for _ in range(50):
                middle = (low + high) / 2
                low, high = (middle, high) if phi(middle) > total else (low, middle)
            return float(low)

    def run(t):
        with mp.workdps(450 if theta > 20 else 90):
            step = mpf(10)**-50
            return phi(t) * step / (phi(t + step) - phi(t))
    knots = sorted([1e-15, 1e-9, 1e-5, 1e-3, 0.02, 0.1, 0.6, 0.8, 0.9, 0.98, 0.999, 1 - 1e-9] + KINKS)
    tau = float(1 + 4 * mp.quad(run, knots))
    known = {CLAYTON: theta / (theta + 2), GUMBEL: 1 - 1 / theta}.get(text, tau)
    assert abs(tau - known) < 1e-12
    return {'Generator': text, 'Theta': theta, 'Tau': tau, 'Points': [{'U': u, 'V': v, 'C': copula(u, v)} for u, v in CORNERS]}


rows = [json.dumps(row(text, theta)) for text, thetas in CASES for theta in thetas]
pathlib.Path(__file__).with_name('generators.json').write_text('[\n' + ',\n'.join(rows) + '\n]\n')

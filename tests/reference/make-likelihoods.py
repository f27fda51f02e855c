"""Writes likelihoods.json, and with the argument 'series' the module's sample short-rate.csv. All values are SciPy's.

Functions: log Gamma with its first derivatives, and the logarithms of two laws' densities, at points.
Posteriors: means by Gauss-Legendre quadrature of the likelihood times the prior. Half as many nodes again must change them by under 1e-4 of their size.
The last is the manual's fit of the Cox-Ingersoll-Ross model. Its passage is the backward equation by finite differences, at the posterior means.

Run: python3 make-likelihoods.py series > ../../module/samples/short-rate.csv; python3 make-likelihoods.py > likelihoods.json
"""
import json
import sys
import numpy as np
from scipy import linalg, special, stats

MONTH = 1 / 12


def cir(before, kappa, theta, sigma):
    """The law of a Cox-Ingersoll-Ross rate a month later."""
    c = 4 * kappa / (sigma**2 * -np.expm1(-kappa * MONTH))
    return stats.ncx2(4 * kappa * theta / sigma**2, c * before * np.exp(-kappa * MONTH), scale=1 / c)


def series():
    """Twenty years of monthly rates, each drawn from the exact law given the one before, and rounded to five decimals."""
    rng, rates = np.random.default_rng(1), [0.03]
    for _ in range(240):
        rates.append(float(cir(rates[-1], 0.8, 0.04, 0.1).rvs(random_state=rng)))
    return np.round(rates, 5)


def shifted_poisson(k, shift, rate):
    terms = np.arange(int(rate + 40 * np.sqrt(rate) + 200))
    weight = lambda n: special.xlogy(n, rate) - special.gammaln(shift + n + 1)
    return weight(k) - special.logsumexp(weight(terms))


def means(log, box, statistics, nodes):
    """The log density takes one array for each variable. The box must hold all but a negligible share of the mass."""
    def at(count):
        x, w = np.polynomial.legendre.leggauss(count)
        points = np.meshgrid(*[low + (high - low) * (x + 1) / 2 for low, high in box], indexing="ij")
        logs = log(*points)
        weights = np.exp(logs - logs.max()) * np.prod(np.meshgrid(*[w] * len(box), indexing="ij"), axis=0)
        return np.array([(weights * h(*points)).sum() / weights.sum() for h in statistics])
    coarse, fine = at(nodes), at(3 * nodes // 2)
    assert np.allclose(coarse, fine, rtol=1e-4, atol=0), (coarse, fine)
    return fine.tolist()


def posterior(prior, likelihood, data, log, box, nodes=100):
    names = [statement.split(" ~")[0] for statement in prior]
    statistics = [lambda *v, i=i, p=p: v[i] ** p for p in (1, 2) for i in range(len(names))]
    return {"Prior": prior, "Likelihood": likelihood, "Data": {name: list(map(float, column)) for name, column in data.items()},
            "Statistics": names + [f"{name}^2" for name in names], "Means": means(log, box, statistics, nodes)}


def posteriors():
    y, x = np.array([3.1, 9.4, 5.2, 14.8, 7.7, 1.9, 11.3, 6.5]), np.array([1, 3, 2, 5, 2, 0.5, 4, 2])
    k = np.array([0, 3, 1, 6, 2, 0, 4, 2])
    zeros = np.array([0, 2.5, 0, 6.1, 0.7])
    rates = series()

    def atom(value, lam):
        j = np.arange(1, 200)[:, None]
        return -lam / 2 if value == 0 else special.logsumexp(stats.poisson.logpmf(j, lam / 2) + stats.chi2.logpdf(value, 2 * j), axis=0)

    # In the logarithms of the three constants. That of theta has a narrow peak and long tails, so its nodes are spread by a sinh.
    level = lambda t: -3.2 + 0.25 * np.sinh(t)

    def fit(a, t, c):
        b = level(t)
        total = stats.norm.logpdf(a, 0, 1) + stats.norm.logpdf(b, -3, 1) + stats.norm.logpdf(c, -2, 1) + np.log(np.cosh(t))
        return total + sum(cir(before, np.exp(a), np.exp(b), np.exp(c)).logpdf(after) for before, after in zip(rates, rates[1:]))

    yield posterior(["df ~ Gamma(4, 1)", "lambda ~ Gamma(3, 0.5)"], "y ~ NoncentralChiSquared(df, lambda)", {"y": y},
                    lambda df, lam: stats.gamma.logpdf(df, 4) + stats.gamma.logpdf(lam, 3, scale=2) + sum(stats.ncx2.logpdf(v, df, lam) for v in y),
                    [(0, 25), (0, 30)])
    yield posterior(["b ~ Gamma(2, 1)", "s ~ Gamma(8, 8)"], "y ~ s*NoncentralChiSquared(2, b*x)", {"y": y, "x": x},
                    lambda b, s: stats.gamma.logpdf(b, 2) + stats.gamma.logpdf(s, 8, scale=1 / 8)
                    + sum(stats.ncx2.logpdf(v, 2, b * u, scale=s) for v, u in zip(y, x)), [(0, 30), (0.03, 5)], 200)
    yield posterior(["lambda ~ Gamma(2, 1)"], "y ~ NoncentralChiSquared(0, lambda)", {"y": zeros},
                    lambda lam: stats.gamma.logpdf(lam, 2) + sum(atom(v, lam) for v in zeros), [(0, 25)])
    yield posterior(["shift ~ Gamma(2, 1)", "b ~ Gamma(2, 1)"], "k ~ ShiftedPoisson(shift, b*x)", {"k": k, "x": x},
                    np.vectorize(lambda shift, b: stats.gamma.logpdf(shift, 2) + stats.gamma.logpdf(b, 2)
                                 + sum(shifted_poisson(v, shift, b * u) for v, u in zip(k, x))), [(0, 22), (0, 10)], 60)
    yield posterior(["rate ~ Gamma(2, 1)"], "k ~ ShiftedPoisson(1.5, rate)", {"k": k},
                    np.vectorize(lambda rate: stats.gamma.logpdf(rate, 2) + shifted_poisson(k, 1.5, rate).sum()), [(0, 12)])
    yield posterior(["mu ~ Normal(5, 5)", "s ~ Gamma(3, 1)"], "y ~ mu + s*StudentT(4)", {"y": y},
                    lambda mu, s: stats.norm.logpdf(mu, 5, 5) + stats.gamma.logpdf(s, 3) + sum(stats.t.logpdf(v, 4, mu, s) for v in y),
                    [(-15, 28), (0, 22)])
    fitted = means(fit, [(-5, 1.3), (-3.6, 3.8), (-2.6, -2)], [lambda a, t, c: np.exp(a), lambda a, t, c: np.exp(level(t)), lambda a, t, c: np.exp(c)], 32)
    c = "4*kappa/(sigma^2*(1 - exp(-kappa/12)))"
    yield {"Prior": ["kappa ~ LogNormal(0, 1)", "theta ~ LogNormal(-3, 1)", "sigma ~ LogNormal(-2, 1)"],
           "Likelihood": f"after ~ NoncentralChiSquared(4*kappa*theta/sigma^2, {c}*exp(-kappa/12)*before)/({c})",
           "Data": {"before": rates[:-1].tolist(), "after": rates[1:].tolist()}, "Statistics": ["kappa", "theta", "sigma"], "Means": fitted,
           "Passage": passage(*fitted, rates[-1], 0.06, 5)}


def passage(kappa, theta, sigma, start, level, horizon, cells=600):
    """The chance that the rate reaches the level by the horizon. At 0 only the drift acts."""
    x, h = np.linspace(0, level, cells + 1)[:-1], level / cells
    drift, spread = kappa * (theta - x) / (2 * h), sigma**2 * x / (2 * h * h)
    generator = np.diag(-2 * spread) + np.diag((spread + drift)[:-1], 1) + np.diag((spread - drift)[1:], -1)
    generator[0, :3] = drift[0] * np.array([-3, 4, -1])
    return 1 - np.interp(start, x, linalg.expm(horizon * generator).sum(axis=1))


def functions():
    for x in [1e-300, 1e-8, 0.001, 0.3, 0.5, 0.999, 1, 1.0001, 1.4616, 1.9, 2, 2.5, 7.3, 11.99, 12.5, 30, 171.7, 1e4, 1e9, 1e100]:
        orders = range(8) if 0.001 <= x <= 1e9 else range(1)
        yield {"X": x, "Derivatives": [float(special.gammaln(x))] + [float(special.polygamma(n, x)) for n in orders]}


def densities():
    for df, lam in [(0.01, 0.5), (0.7, 60), (2, 1e-9), (3, 45), (3, 52), (12.8, 190), (80, 40), (80, 300), (900, 2000), (5, 1e6), (4e4, 30)]:
        j = np.arange(max(0, int(lam / 2 - 50 * np.sqrt(lam) - 400)), int(lam / 2 + 50 * np.sqrt(lam) + 400))
        for z in (-3, 0, 1, 6):
            x = max(df + lam + z * np.sqrt(2 * df + 4 * lam), 0.01)
            log = special.logsumexp(stats.poisson.logpmf(j, lam / 2) + stats.chi2.logpdf(x, df + 2 * j))
            yield {"Law": f"NoncentralChiSquared({df}, {lam})", "X": x, "Log": log}
    for shift, rate in [(0, 3), (0.3, 0.01), (2.5, 99), (2.5, 101), (150, 120), (150, 170), (1000, 400), (1000, 600), (7, 1e4)]:
        for k in (0, 2, int(max(rate - shift, 5))):
            yield {"Law": f"ShiftedPoisson({shift}, {rate})", "X": k, "Log": shifted_poisson(k, shift, rate)}


if sys.argv[1:] == ["series"]:
    print("Month,Rate\n" + "\n".join(f"{month},{rate:.5f}" for month, rate in enumerate(series())))
else:
    parts = {"Functions": functions(), "Densities": densities(), "Posteriors": posteriors()}
    print("[{" + ",\n".join(f'"{name}": [\n' + ",\n".join(json.dumps(case) for case in cases) + "]" for name, cases in parts.items()) + "}]")

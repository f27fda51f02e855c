"""Writes statistics.json: fixed data, and what SciPy makes of it. Run it from this folder; it needs NumPy and SciPy 1.10 or later."""
import json

import numpy as np
from scipy import stats

rng = np.random.default_rng(20261221)
cases = []


def add(kind, name, x, y=None, **results):
    cases.append({"Kind": kind, "Name": name, "X": np.asarray(x).tolist(), "Y": None if y is None else np.asarray(y).tolist(), **results})


def pair(count, rho, digits):
    x, noise = rng.standard_normal((2, count))
    return np.round(x, digits), np.round(np.exp(rho * x + np.sqrt(1 - rho**2) * noise), digits)


for name, (x, y) in {
    "few, no ties": pair(12, 0.6, 5),
    "many, no ties": pair(60, -0.3, 6),
    "heavy ties": pair(150, 0.25, 0),
    "far from zero": (1e9 + np.arange(20.0) % 7, np.arange(20.0) ** 2),
}.items():
    results = [stats.pearsonr(x, y), stats.spearmanr(x, y), stats.kendalltau(x, y)]
    add("Correlation", name, x, y, Values=[result[0] for result in results], PValues=[result[1] for result in results])

for name, x in {"skewed": np.round(rng.gamma(2, 1, 101), 4), "counts": rng.poisson(2, 40)}.items():
    interval = stats.t.interval(0.9, len(x) - 1, np.mean(x), stats.sem(x))
    add("Summary", name, x, Values=[np.mean(x), np.var(x, ddof=1), stats.skew(x), stats.kurtosis(x), *interval, *np.quantile(x, [0, 0.1, 0.5, 0.975, 1])])

for law, frozen, x in [
    ("Normal(0, 1)", stats.norm(), rng.standard_normal(5)),
    ("Normal(0, 1)", stats.norm(), rng.standard_normal(100)),
    ("Gamma(2, 0.5)", stats.gamma(2, scale=2), rng.gamma(2.4, 2, 130)),
    ("Exponential(1)", stats.expon(), rng.exponential(3, 60)),
]:
    x = np.round(x, 6)
    result = stats.kstest(x, frozen.cdf, method="exact")
    add("OneSample", law, x, Values=[result.statistic], PValues=[result.pvalue])

for m, n, shift in [(7, 11, 0.5), (80, 80, 0.2), (40, 90, 1.5)]:
    x, y = np.round(rng.standard_normal(m), 6), np.round(rng.standard_normal(n) + shift, 6)
    result = stats.ks_2samp(x, y, method="exact")
    add("TwoSample", f"{m} and {n}", x, y, Values=[result.statistic], PValues=[result.pvalue])

# With ties, the exact p-value comes from every permutation.
x, y = [1, 2, 2, 3, 3, 3, 5, 5], [0, 0, 1, 1, 2, 2, 3]
result = stats.permutation_test((x, y), lambda a, b: stats.ks_2samp(a, b, method="asymp").statistic, n_resamples=np.inf, alternative="greater")
add("TwoSample", "ties", x, y, Values=[result.statistic], PValues=[result.pvalue])

# The law of the one-sample statistic: X holds sample sizes, and Y distances.
sizes, scaled = np.meshgrid([3, 20, 1000, 20000, 300000], [0.5, 0.9, 1.4, 1.7])
distances = (scaled / np.sqrt(sizes)).ravel()
add("Kolmogorov", "grid", sizes.ravel(), distances, PValues=stats.kstwo.sf(distances, sizes.ravel()).tolist())

# SciPy finds Anderson-Darling p-values by simulation, here with a standard error below 0.0012.
for count, scale in [(10, 1.5), (50, 1.0), (50, 1.4)]:
    x = np.round(scale * rng.standard_normal(count), 6)
    result = stats.goodness_of_fit(stats.norm, x, known_params={"loc": 0, "scale": 1}, statistic="ad", n_mc_samples=200_000, random_state=rng)
    add("AndersonDarling", f"{count} of scale {scale}", x, Values=[result.statistic], PValues=[result.pvalue])

# For two samples it interpolates in a table, to about two digits.
for digits in [6, 1]:
    x, y = np.round(stats.norm.ppf(np.linspace(0.01, 0.99, 90)), digits), np.round(stats.norm.ppf(np.linspace(0.01, 0.99, 120)) + 0.3, digits)
    add("TwoSampleAndersonDarling", f"{digits} decimals", x, y, PValues=[stats.anderson_ksamp([x, y], midrank=False).significance_level])

x, y = rng.choice(4, 200, p=[0.15, 0.25, 0.25, 0.35]), rng.choice(4, 120, p=[0.1, 0.2, 0.3, 0.4])
result = stats.chisquare(np.bincount(x), 200 * np.array([0.1, 0.2, 0.3, 0.4]))
add("ChiSquare", "Categorical(0.1, 0.2, 0.3, 0.4)", x, Values=[result.statistic], PValues=[result.pvalue])
result = stats.chi2_contingency([np.bincount(x), np.bincount(y)])
add("ChiSquare", "homogeneity", x, y, Values=[result[0]], PValues=[result[1]])

# 100 draws of Poisson(3) expect 4.98 zeros and 3.4 values above 6, so those cells join their neighbours.
x = rng.poisson(3, 100)
result = stats.chisquare(np.bincount(np.clip(x, 1, 6))[1:], 100 * np.diff([0, *stats.poisson(3).cdf(range(1, 6)), 1]))
add("ChiSquare", "Poisson(3)", x, Values=[result.statistic], PValues=[result.pvalue])

# Each statistic's value and standard error, then the ends of the BCa, percentile and basic intervals, from 200,000 resamples.
skewed, (x, y) = np.round(rng.lognormal(0, 0.8, 30), 4), pair(25, 0.6, 3)


def pearson(a, b, axis):
    return np.mean(stats.zscore(a, axis=axis) * stats.zscore(b, axis=axis), axis=axis)


for name, data, statistic in [
    ("Mean", (skewed,), np.mean),
    ("Median", (np.round(rng.gamma(3, 1, 201), 4),), np.median),
    ("StandardDeviation", (skewed,), lambda a, axis: np.std(a, ddof=1, axis=axis)),
    ("Skewness", (skewed,), stats.skew),
    ("Pearson", (x, y), pearson),
    ("Spearman", (x, y), lambda a, b, axis: pearson(stats.rankdata(a, axis=axis), stats.rankdata(b, axis=axis), axis)),
    ("Ratio", (x + 3, y), lambda a, b, axis: np.mean(a, axis=axis) / np.mean(b, axis=axis)),
]:
    options = {"paired": len(data) == 2, "vectorized": True, "batch": 20_000, "random_state": rng}
    first = stats.bootstrap(data, statistic, n_resamples=200_000, **options)
    ends = [stats.bootstrap(data, statistic, n_resamples=0, bootstrap_result=first, method=method, **options).confidence_interval for method in ["BCa", "percentile", "basic"]]
    add("Bootstrap", name, *data, Values=[statistic(*data, axis=-1), first.standard_error, *np.ravel(ends)])

with open("statistics.json", "w", newline="\n") as file:
    file.write("[\n" + ",\n".join("  " + json.dumps(case) for case in cases) + "\n]\n")

"""Writes groups.json: two samples, and SciPy's bootstrap of a statistic's difference between them, or of the statistic of both together.

The values are the statistic, its standard error, the ends of the BCa, percentile and basic intervals, and BCa's acceleration.
Run it from this folder; it needs NumPy and SciPy 1.18.
"""
import json

import numpy as np
from scipy import stats
from scipy.stats._resampling import _bca_interval

rng = np.random.default_rng(20261224)
x, y = np.round(rng.lognormal(1, 0.9, 18), 3), np.round(rng.gamma(2, 1.5, 45), 3)
FUNCTIONS = {"Mean": np.mean, "Median": np.median, "StandardDeviation": lambda a, axis: np.std(a, ddof=1, axis=axis)}
cases = []
for kind, name in [("Difference", "Mean"), ("Difference", "Median"), ("Difference", "StandardDeviation"), ("Together", "Mean")]:
    def statistic(a, b, axis, of=FUNCTIONS[name]):
        if kind == "Difference":
            return of(a, axis=axis) - of(b, axis=axis)
        return (np.sum(a, axis=axis) + np.sum(b, axis=axis)) / (a.shape[axis] + b.shape[axis])
    options = {"vectorized": True, "batch": 20_000, "random_state": rng}
    first = stats.bootstrap((x, y), statistic, n_resamples=200_000, **options)
    ends = [stats.bootstrap((x, y), statistic, n_resamples=0, bootstrap_result=first, method=method, **options).confidence_interval
            for method in ["BCa", "percentile", "basic"]]
    acceleration = _bca_interval((x, y), statistic, axis=-1, alpha=0.025, theta_hat_b=first.bootstrap_distribution, batch=None, xp=np)[2]
    values = [statistic(x, y, -1), first.standard_error, *np.ravel(ends), acceleration]
    cases.append({"Kind": kind, "Name": name, "X": x.tolist(), "Y": y.tolist(), "Values": [float(np.squeeze(value)) for value in values]})

with open("groups.json", "w", newline="\n") as file:
    file.write("[\n" + ",\n".join("  " + json.dumps(case) for case in cases) + "\n]\n")

"""Prints the values that TestAgreesWithStatsmodels expects."""

from itertools import combinations_with_replacement

import numpy as np
import statsmodels.api as sm
from statsmodels.regression.linear_model import RegressionResults

HELD_BACK = 10


def series(n: int, bend: float) -> tuple[np.ndarray, np.ndarray]:
    state = 1

    def noise() -> float:
        nonlocal state
        state = state * 48271 % 2147483647
        return state / 2147483647 - 0.5

    x, y = np.zeros(n), np.zeros(n)
    for t in range(3, n):
        y[t] = np.float32(1.2 * y[t - 1] - 0.6 * y[t - 2] + noise())
        x[t] = np.float32(0.3 * x[t - 1] - 0.3 * x[t - 2] + bend * np.cos(2 * x[t - 1]) + 0.08 * y[t - 2] + noise())
    return x, y


def lags(x: np.ndarray, first: int, last: int) -> list[np.ndarray]:
    return [x[HELD_BACK - k : len(x) - k] for k in range(first, last + 1)]


def polynomial(x: np.ndarray, order: int, degree: int) -> list[np.ndarray]:
    own = lags(x, 1, order)
    return [np.prod(c, axis=0) for k in range(1, degree + 1) for c in combinations_with_replacement(own, k)]


def fit(x: np.ndarray, columns: list[np.ndarray]) -> RegressionResults:
    return sm.OLS(x[HELD_BACK:], sm.add_constant(np.column_stack(columns))).fit()


def schwarz(r: RegressionResults) -> float:
    return r.nobs / 2 * np.log(r.scale) + np.log(r.nobs) / 2 * len(r.params)


for n, bend in [(400, 0.0), (1200, 0.6)]:
    x, y = series(n, bend)
    allowed = [(d, p) for p in (1, 2, 3) for d in range(1, 11) if len(polynomial(x, d, p)) + 1 <= n**0.5]
    order, degree = min(allowed, key=lambda c: schwarz(fit(x, polynomial(x, *c))))
    terms = polynomial(x, order, degree)
    own = fit(x, terms)
    added = min(range(1, 6), key=lambda k: schwarz(fit(x, terms + lags(y, 1, k))))
    joint = fit(x, terms + lags(y, 1, added))
    every = terms + lags(x, order + 1, 10)
    values = [
        order, degree, own.scale, own.scale / x.var(ddof=1), abs(sm.tsa.acf(own.resid, nlags=20)[1:]).max(),
        added, 1 - joint.scale / own.scale, *joint.compare_f_test(own)[:2],
        *fit(x, every + lags(y, 1, 10)).compare_f_test(fit(x, every + lags(y, 9, 10)))[:2],
    ]
    print(f"{{{n}, {bend:g}, []float64{{{', '.join(f'{v:.10g}' for v in values)}}}}},")

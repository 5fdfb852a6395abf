"""Writes reference.json, the values that the Go tests must match: python3 reference.py.

Each case names its origin: SciPy, statsmodels, R (through Rscript), or SciPy's statistic over every
permutation. Shapiro-Wilk comes from R because SciPy 1.10 computes it in single precision.
"""

import itertools
import json
import math
import pathlib
import subprocess
from typing import Any, Iterator

import numpy as np
import pandas as pd
import scipy
import statsmodels
from scipy import optimize, stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

Case = dict[str, Any]
Sample = list[float]

random = np.random.default_rng(20)


def draw(n: int, shift: float = 0, tied: bool = False) -> Sample:
    return np.round(random.normal(shift, 1.5, n), 0 if tied else 5).tolist()


def in_r(expression: str, *samples: Sample) -> Sample:
    setup = "".join(f"{name} <- c({','.join(map(repr, s))})\n" for name, s in zip("xy", samples))
    script = f"{setup}cat(sprintf('%.17g', suppressWarnings({expression})))\n"
    output = subprocess.run(["Rscript", "-"], input=script, text=True, capture_output=True, check=True).stdout
    return [float(word) for word in output.split()]


def case(test: str, origin: str, samples: list[Any], **want: float) -> Case:
    return {"test": test, "origin": origin, "samples": samples, "want": {k: float(v) for k, v in want.items()}}


def two_sided(null: np.ndarray, observed: float) -> float:
    return min(1, 2 * np.mean(null <= observed), 2 * np.mean(null >= observed))


def every_u(x: Sample, y: Sample) -> np.ndarray:
    draws = itertools.combinations(stats.rankdata(x + y), len(x))
    return np.array([sum(ranks) for ranks in draws]) - len(x) * (len(x) + 1) / 2


def every_signed_sum(d: np.ndarray) -> tuple[np.ndarray, float]:
    d = d[d != 0]
    ranks = stats.rankdata(abs(d))
    return np.array(list(itertools.product([0, 1], repeat=len(d)))) @ ranks, ranks[d > 0].sum()


def mann_whitney() -> Iterator[Case]:
    for n, m, tied in [(1, 4, False), (3, 3, False), (5, 8, False), (10, 10, False), (49, 30, False), (7, 90, False),
                       (6, 6, True), (5, 9, True), (9, 4, True), (60, 55, False), (70, 50, True)]:
        x, y = draw(n, 1, tied), draw(m, 0, tied)
        normal = stats.mannwhitneyu(x, y, method="asymptotic")
        if min(n, m) >= 50:
            origin, p = "SciPy mannwhitneyu, asymptotic", normal.pvalue
        elif tied:
            origin, p = "every permutation", two_sided(every_u(x, y), normal.statistic)
        else:
            origin, p = "R wilcox.test, exact", in_r("wilcox.test(x, y, exact = TRUE)$p.value", x, y)[0]
        yield case("mann_whitney", origin, [x, y], statistic=normal.statistic, p=p, asymptotic=normal.pvalue)


def wilcoxon() -> Iterator[Case]:
    for n, tied in [(5, False), (6, False), (10, False), (25, False), (50, False), (9, True), (14, True), (60, False), (90, True)]:
        x, y = draw(n, 0.8, tied), draw(n, 0, tied)
        normal = stats.wilcoxon(x, y, method="approx")
        if n > 50:
            origin, p = "SciPy wilcoxon, approx", normal.pvalue
        elif tied:
            origin, p = "every permutation", two_sided(*every_signed_sum(np.subtract(x, y)))
        else:
            origin, p = "SciPy wilcoxon, exact", stats.wilcoxon(x, y, method="exact").pvalue
        yield case("wilcoxon", origin, [x, y], statistic=normal.statistic, p=p, asymptotic=normal.pvalue)


def shifts() -> Iterator[Case]:
    for n, m, paired in [(3, 3, "F"), (4, 4, "F"), (6, 9, "F"), (20, 15, "F"), (6, 6, "T"), (10, 10, "T"), (30, 30, "T")]:
        x, y = draw(n, 1), draw(m)
        call = f"with(wilcox.test(x, y, paired = {paired}, conf.int = TRUE), c(p.value, estimate, conf.int))"
        p, effect, low, high = in_r(call, x, y)
        yield case("compare", "R wilcox.test, conf.int", [x, y] if paired == "T" else [x + [None] * m, [None] * n + y],
                   p=p, effect=effect, low=low, high=high)
    for tied in [False, True]:
        a, b, x, y = draw(5, 2, tied), draw(5, 0, tied), draw(3, 2, tied), draw(4, 0, tied)
        signed, observed = every_signed_sum(np.subtract(a, b))
        observed += stats.mannwhitneyu(x, y).statistic
        yield case("compare", "every permutation", [a + x + [None] * 4, b + [None] * 3 + y],
                   statistic=observed, p=two_sided(np.add.outer(signed, every_u(x, y)), observed))


def deals(ranks: Sample, sizes: list[int]) -> Iterator[float]:
    """Yields the sum over groups of squared rank sum by size, which rises with H, for every deal."""
    if not sizes:
        yield 0
        return
    for taken in itertools.combinations(range(len(ranks)), sizes[0]):
        own = sum(ranks[i] for i in taken) ** 2 / sizes[0]
        for rest in deals([r for i, r in enumerate(ranks) if i not in taken], sizes[1:]):
            yield own + rest


def kruskal_wallis() -> Iterator[Case]:
    for sizes, tied in [([3, 3, 3], False), ([5, 4, 3], False), ([4, 4, 4], True), ([2, 3, 2, 3], True), ([12, 15, 11], False), ([8] * 5, True)]:
        groups = [draw(n, i, tied) for i, n in enumerate(sizes)]
        result = stats.kruskal(*groups)
        origin, p = "SciPy kruskal", result.pvalue
        if sum(sizes) <= 12:
            null = np.array(list(deals(stats.rankdata(sum(groups, [])).tolist(), sizes)))
            origin, p = "every permutation", np.mean(null >= null[0] - 1e-9)
        yield case("kruskal_wallis", origin, groups, statistic=result.statistic, p=p, asymptotic=result.pvalue)


def friedman() -> Iterator[Case]:
    for k, n, tied in [(3, 6, False), (3, 6, True), (4, 4, False), (4, 4, True), (3, 40, True), (6, 12, False)]:
        conditions = [draw(n, i * 0.7, tied) for i in range(k)]
        result = stats.friedmanchisquare(*conditions)
        origin, p = "SciPy friedmanchisquare", result.pvalue
        if n <= 6:
            sums = np.zeros((1, k))
            for ranks in stats.rankdata(conditions, axis=0).T:
                sums = (sums[:, None] + np.array(list(itertools.permutations(ranks)))).reshape(-1, k)
            null = (sums**2).sum(axis=1)
            origin, p = "every permutation", np.mean(null >= null[0] - 1e-9)
        yield case("friedman", origin, conditions, statistic=result.statistic, p=p, asymptotic=result.pvalue)


def shapiro_wilk() -> Iterator[Case]:
    for n in [3, 4, 5, 6, 7, 10, 11, 12, 25, 200]:
        for x in [draw(n), np.round(np.exp(draw(n)), 1).tolist()]:
            w, p = in_r("with(shapiro.test(x), c(statistic, p.value))", x)
            yield case("shapiro_wilk", "R shapiro.test", [x], statistic=w, p=p)


def linear_models() -> Iterator[Case]:
    for n, k, missing in [(6, 3, 0), (8, 3, 5), (9, 4, 9)]:
        values = random.normal(0, 1, (k, n)) + random.normal(0, 3, n) + np.arange(k)[:, None]
        values = np.round(values, 3)
        values.flat[random.choice(values.size, missing, replace=False)] = np.nan
        table = pd.DataFrame([(g, a, v) for (g, a), v in np.ndenumerate(values)], columns=["g", "animal", "v"]).dropna()
        fit = ols("v ~ C(animal) + C(g)", table).fit()
        df, squares, _, f, p = anova_lm(fit).loc["C(g)"]
        samples = [[None if math.isnan(v) else v for v in row] for row in values.tolist()]

        def eta_bound(chance: float) -> float:
            if stats.f.cdf(f, df, fit.df_resid) < chance:
                return 0
            ncp = optimize.brentq(lambda ncp: stats.ncf.cdf(f, df, fit.df_resid, ncp) - chance, 1e-9, 500, xtol=1e-12)
            return ncp / (ncp + df + fit.df_resid + 1)

        yield case("linear_model", "statsmodels anova_lm; SciPy ncf", samples, statistic=f, p=p,
                   effect=squares / (squares + fit.ssr), low=eta_bound(0.975), high=eta_bound(0.025))
        term = "C(g)[T.1]"
        low, high = fit.conf_int().loc[term]
        yield case("linear_contrast", "statsmodels ols", samples, statistic=-fit.tvalues[term], p=fit.pvalues[term],
                   effect=-fit.params[term], low=-high, high=-low)


def holm() -> Iterator[Case]:
    p = [0.04, 0.001, 0.3, 0.012, 0.012, 0.9, 0.013]
    yield case("holm", "statsmodels multipletests", [p], **{str(i): v for i, v in enumerate(multipletests(p, method="holm")[1])})


def main() -> None:
    makers = [mann_whitney, wilcoxon, shifts, kruskal_wallis, friedman, shapiro_wilk, linear_models, holm]
    cases = ",\n".join(json.dumps(c, separators=(",", ":")) for make in makers for c in make())
    r_version = subprocess.run(["Rscript", "-e", "cat(format(getRversion()))"], text=True, capture_output=True, check=True).stdout
    versions = json.dumps(f"SciPy {scipy.__version__}, statsmodels {statsmodels.__version__}, R {r_version}")
    pathlib.Path(__file__).with_name("reference.json").write_text(f'{{"versions":{versions},"cases":[\n{cases}\n]}}\n')


if __name__ == "__main__":
    main()

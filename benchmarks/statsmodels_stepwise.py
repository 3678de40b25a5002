"""Forward selection as a plain statsmodels loop: python statsmodels_stepwise.py sets.csv model.json

It prints each component's terms. statsmodels has no pseudo-likelihood mixed model, so it stops short of the index.
"""

import gc
import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.genmod.families import Binomial


def fit(sets: pd.DataFrame, terms: list[str], binomial: bool) -> tuple[float, float]:
    """The deviance and the residual df."""
    gc.collect()  # Earlier fits hold their design matrices in reference cycles.
    formula = " + ".join(["y ~ 1", *terms])
    if binomial:
        glm = smf.glm(formula, sets, family=Binomial()).fit()
        return glm.deviance, glm.df_resid
    ols = smf.ols(formula, sets).fit()
    return ols.ssr, ols.df_resid


def select(sets: pd.DataFrame, model: dict[str, list[str]], binomial: bool) -> list[str]:
    terms: list[str] = []
    for pool in (["year", *model["factors"]], model["interactions"]):
        deviance, df = fit(sets, terms, binomial)
        while True:
            passed = []
            for term in (term for term in pool if term not in terms):
                new, new_df = fit(sets, [*terms, term], binomial)
                chisq = deviance - new if binomial else len(sets) * np.log(deviance / new)
                if stats.chi2.sf(chisq, df - new_df) < 0.05 and new / new_df <= 0.99 * deviance / df:
                    passed.append((new / new_df, term, new, new_df))
            if not passed:
                break
            _, term, deviance, df = min(passed)
            terms.append(term)
        if "year" not in terms:
            terms.append("year")
    return terms


def main() -> None:
    warnings.filterwarnings("ignore", "The design matrix is rank-deficient")  # It counts df from the rank.
    model = json.loads(Path(sys.argv[2]).read_text(encoding="utf-8"))
    sets = pd.read_csv(sys.argv[1], dtype=dict.fromkeys(["year", *model["factors"]], "category"))
    positives = sets[sets["cpue"] > 0]
    binomial = select(sets.assign(y=np.sign(sets["cpue"])), model, binomial=True)
    positive = select(positives.assign(y=np.log(positives["cpue"])), model, binomial=False)
    print(json.dumps({"binomial": binomial, "positive": positive}))


if __name__ == "__main__":
    main()

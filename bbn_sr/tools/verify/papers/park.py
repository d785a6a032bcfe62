"""The published results of Park and Jang (2013)."""

import math
from collections.abc import Iterator

from bbn_sr.files.reading.files import shipped
from bbn_sr.methods.growth.api import growth
from bbn_sr.methods.growth.bayesian import BayesianGrowth
from bbn_sr.methods.growth.priors import gaffney_estimates
from bbn_sr.tools.verify.verification import DERIVED, Check

_SOURCE = "Park and Jang 2013"
_DRAWS = "The paper's figure is the mean of 4,000 correlated draws."
_STATED = f"{_DRAWS} The tolerance is twice the Monte Carlo error in its Figure 7."
_UNSTATED = f"{_DRAWS} It states no error, so the tolerance follows from that of model1, the only one given."
# For model1, Figure 7 gives an error of 4.3% of the posterior sd. Three such errors are allowed where none is stated.
_SHARE_OF_SD = 3 * 0.1309 / 3.018


def checks() -> Iterator[Check]:
    result = growth(shipped("evidence")["park-2013"], bayes=True)
    assert isinstance(result, BayesianGrowth)
    plain, first, second = (result.models[name] for name in ("no_covariate", "model1", "model2"))
    assert first.s is not None
    stated = [
        ("remaining", 1.324, first.remaining, 0.1309),
        ("initial faults", 7.626, first.initial, 0.1205),
        ("reliability", 0.9397, first.reliability, 0.003098),
        ("g", -3.799, first.g, 0.09007),
        ("s", 0.0037, first.s, 2.197e-4),
    ]
    for figure, published, ours, error in stated:
        yield Check(_SOURCE, "park-2013", f"model1, {figure}", published, ours.mean, 2 * error, _STATED)
    unstated = [
        ("no_covariate, remaining", 4.878, plain.remaining),
        ("model2, remaining", 1.69, second.remaining),
        ("model2, reliability", 0.9953, second.reliability),
    ]
    for figure, published, ours in unstated:
        yield Check(_SOURCE, "park-2013", figure, published, ours.mean, _SHARE_OF_SD * ours.sd, _UNSTATED)
    for name, fit, dic, mse in (("model1", first, 30.594, 0.136), ("model2", second, 22.674, 0.122)):
        yield Check(_SOURCE, "park-2013", f"{name}, DIC", dic, fit.dic, 0.2, _DRAWS)
        note = f'The paper calls this "MSE". The mean squared error is {fit.mse:.3f}.'
        root = math.sqrt(20 * fit.mse) / 20
        yield Check(
            _SOURCE, "park-2013", f"{name}, root of the squared errors over 20", mse, root, 0.002, note, DERIVED
        )
    linear, *others = gaffney_estimates(13_047)
    note = f"The other two formulas give {others[0]:.0f} and {others[1]:.0f}; the paper prints 488 and 522."
    yield Check(_SOURCE, "13,047 lines", "Gaffney's first estimate", 274, linear, 0.5, note)

"""CRM skeletons from an indifference interval (Lee and Cheung)."""

import numpy as np
from scipy.special import expit, logit

from dosefinding.trial.errors import InputError, suggest, whole_number


def indifference_skeleton(
    target: float,
    halfwidth: float,
    prior_mtd: int,
    n_doses: int,
    model: str = "power",
    intercept: float = 3.0,
) -> tuple[float, ...]:
    """A skeleton under which the CRM settles on a dose within ``target`` plus or minus ``halfwidth``.

    Level ``prior_mtd`` gets the target. Its neighbours are spaced so that whenever one dose lies at the
    interval's lower end, the next lies at its upper end.
    """
    n_doses = whole_number("n_doses", n_doses, 2, 100)
    steps = np.arange(1, n_doses + 1) - whole_number("prior_mtd", prior_mtd, 1, n_doses)
    if not 0 < target - halfwidth < target + halfwidth < 1:
        raise InputError(
            f"halfwidth {halfwidth:g} must be positive and keep target {target:g} within 0 and 1"
        )
    if model not in ("power", "logistic"):
        raise InputError(f"unknown model '{model}'; {suggest(model, ['power', 'logistic'])}")
    rates = np.array([target - halfwidth, target, target + halfwidth])
    low, middle, high = np.log(rates) if model == "power" else logit(rates) - intercept
    if high >= 0:
        raise InputError(f"intercept {intercept:g} must exceed the logit of target + halfwidth")
    labels = middle * (high / low) ** steps
    return tuple((np.exp(labels) if model == "power" else expit(intercept + labels)).tolist())

"""Random truths of stated shapes, so that no design is judged on scenarios that were chosen for it."""

import numpy as np

from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError, suggest, whole_number
from dosefinding.trial.scenario import Scenario

SHAPES = ("rising", "plateau", "peaked", "none acceptable")


def random_scenarios(
    shape: str, count: int, n_doses: int = 5, tox_limit: float = 0.35, eff_limit: float = 0.25, seed: int = 1
) -> list[Scenario]:
    """Scenarios in which efficacy is "rising", reaches a "plateau" or is "peaked", or with "none acceptable".

    The highest tolerable dose is equally likely to be any. Toxicity is sorted uniform: from 0.01 to the limit up to
    that dose, and from there to 0.8 above it. Efficacy is sorted uniform from 0.02 to 0.8, up to a dose drawn at
    random; a curve with no acceptable dose is drawn again. The last shape has, by turns, toxicity 0.1 or more above
    its limit at every dose, and efficacy 0.1 or more below its limit.
    """
    if shape not in SHAPES:
        raise InputError(f"unknown shape '{shape}'; {suggest(shape, SHAPES)}")
    if not (0.05 <= tox_limit <= 0.6 and 0.12 <= eff_limit <= 0.6):
        raise InputError("tox_limit must lie from 0.05 to 0.6, and eff_limit from 0.12 to 0.6")
    count, n_doses = whole_number("count", count, 1, 100_000), whole_number("n_doses", n_doses, 3, 20)
    rng, scenarios = np.random.default_rng([whole_number("seed", seed, 0), SHAPES.index(shape)]), []

    def rising(low: float, high: float, size: int) -> Array:
        return np.sort(rng.uniform(low, high, size))

    def efficacy() -> Array:
        if shape not in ("plateau", "peaked"):
            return rising(0.02, 0.8, n_doses)
        curve = rising(0.02, 0.8, int(rng.integers(1 + (shape == "peaked"), n_doses)))
        return np.r_[
            curve, rising(curve[-1] if shape == "plateau" else 0.02, curve[-1], n_doses - len(curve))[::-1]
        ]

    for number in range(count):
        tolerable = int(rng.integers(1, n_doses + 1))
        tox, eff = (
            np.r_[rising(0.01, tox_limit, tolerable), rising(tox_limit, 0.8, n_doses - tolerable)],
            efficacy(),
        )
        if shape != "none acceptable":
            while eff[:tolerable].max() < eff_limit:
                eff = efficacy()
        elif number % 2:
            eff = rising(0.01, eff_limit - 0.1, n_doses)
        else:
            tox = rising(tox_limit + 0.1, 0.8, n_doses)
        scenarios.append(
            Scenario(tox=tuple(tox), eff=tuple(eff), name=f"{shape} {number + 1}", provenance="invented")
        )
    return scenarios

"""Cunanan and Koopmeiners (2017)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dosefinding.compendium.published import published
from dosefinding.compendium.verdicts import Recipes
from dosefinding.designs.subgroups.multipopulation import MultiPopulation
from dosefinding.files.scenarios import load_scenarios
from dosefinding.rules.goal import Goal
from dosefinding.saved.catalogue import load_as
from dosefinding.trial.arrays import Array
from dosefinding.trial.scenario import Scenario

# Section 4.3 gives only the best doses: (3, 3, 3), (none, 3, 3), (none, none, 3) and (1, 3, 5).
THREE_POPULATIONS = ((8, 8, 8), (3, 8, 8), (9, 3, 8), (1, 7, 12))


def from_cases(name: str, numbers: Sequence[int]) -> Scenario:
    """A scenario whose populations have these of the 13 cases."""
    cases = [load_scenarios("population-cases")[number - 1] for number in numbers]
    return cases[0].replace(name=name, tox=[case.tox for case in cases], eff=[case.eff for case in cases])


def paper_scenarios(populations: int = 5) -> list[Scenario]:
    """The scenarios for five populations, or for three."""
    rows = published("cunanan-cases").to_numpy().tolist() if populations == 5 else THREE_POPULATIONS
    return [from_cases(f"scenario {number}", row) for number, row in enumerate(rows, start=1)]


def six_designs(design: MultiPopulation) -> dict[str, MultiPopulation]:
    """The design under each model, hierarchical and independent, by the paper's labels."""
    skeleton = design.skeleton or tuple(np.linspace(0.05, 0.45, design.n_doses).round(4).tolist())
    models = {"PLR": "parametric", "OR": "non-parametric", "Tri": "trinomial"}
    return {
        f"{label} {suffix}": design.replace(
            name=(f"{label} {suffix}"),
            model=model,
            hierarchical=suffix == "HM",
            skeleton=skeleton if label == "PLR" else None,
            prior=design.prior if model == design.model else (),
        )
        for label, model in models.items()
        for suffix in ("HM", "Ind.")
    }


def best_by_criterion(case: Scenario) -> dict[str, int]:
    """A case's best dose, 0 for none, under each of the four criteria of Figure 1."""
    design, tox, eff = load_as(MultiPopulation, "multipop-trinomial"), np.array(case.tox), np.array(case.eff)
    criteria = {
        "odds ratio": (-tox / (1 - tox) * (1 - eff) / eff, design.eff_limit),
        "efficacy without toxicity": (eff * (1 - tox), design.eff_limit),
        "criterion 7": (eff * (1 - tox), 0),
        "criterion 9": (eff * (1 - tox), design.conditional_eff_limit),
    }
    return {
        name: int(_level(Goal.within_limits(merit, tox, design.tox_limit, eff, limit)))
        for name, (merit, limit) in criteria.items()
    }


def _level(goal: Goal) -> Array:
    return (goal.best.argmax(axis=-1) + 1) % goal.best.shape[-1]


def skeletons(table: pd.DataFrame) -> Iterator[Array]:
    for name in ("parametric", "trinomial"):
        model = load_as(MultiPopulation, f"multipop-{name}").replace(hierarchical=False).sampled_model
        first, second, *_ = model.features(np.array(model.normals, np.float32)[:, :1].copy())[:, 0, :, 0]
        yield from [first] if name == "parametric" else [first, second, 1 - first - second]


TABLES: Recipes = {
    "cunanan-skeletons": skeletons,
    "cunanan-best-doses": lambda table: map(
        _level, map(load_as(MultiPopulation, "multipop-trinomial").goal, paper_scenarios())
    ),
}

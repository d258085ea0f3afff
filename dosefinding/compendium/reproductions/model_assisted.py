"""Lecture 3 of Thall and Yuan (2020), and the BOIN12 and U-BOIN papers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dosefinding.compendium.verdicts import Ours, Recipes, ours_from, ours_selection
from dosefinding.designs.model_assisted.boin12 import BOIN12
from dosefinding.designs.model_assisted.uboin import UBOIN
from dosefinding.files.scenarios import load_scenario, load_scenarios
from dosefinding.rules.intervals import Boundaries
from dosefinding.saved.catalogue import load_as
from dosefinding.simulation.result import Result
from dosefinding.simulation.simulate import simulate
from dosefinding.trial.arrays import Array

SEED = 1
COURSE_UTILITIES = ((30, 100), (0, 50))


def boundaries(table: pd.DataFrame) -> Iterator[list[float]]:
    for side in ("escalate", "deescalate"):
        yield [getattr(Boundaries.around(float(target)), side) for target in table.columns]


def uboin_stage_one(table: pd.DataFrame) -> Array:
    design = load_as(UBOIN, "uboin").replace(
        cohort_size=1, utilities=[[30, 60, 100], [0, 20, 50]]
    )  # ordinal: no stage II tables
    rows = design.decision_tables(int(table.columns[-1]))[0].frame[table.columns.astype(int)]
    return rows.apply(pd.to_numeric, errors="coerce").to_numpy()


def uboin_stage_two(table: pd.DataFrame) -> Iterator[list[float]]:
    """The printed table screens efficacy with a Beta(0.05, 0.05) prior. A row that says "any" gets the largest."""
    rows = load_as(UBOIN, "uboin").replace(futility_prior=0.05).utility_table(3)
    rows["efficacy_only"] = rows["responses"] - rows["both"]
    for key in table.index:
        tests = [
            f"{name} == {text}" for name, text in zip(table.index.names, key, strict=True) if text != "any"
        ]
        yield [rows.query(" and ".join(tests))["utility"].max()]


def boin12_course_scores(table: pd.DataFrame) -> Iterator[list[float]]:
    rows = load_as(BOIN12, "boin12").replace(utilities=COURSE_UTILITIES).rank_scores(6)
    scores = rows.set_index(["patients", "toxicities", "responses", rows["responses"] - rows["both"]])[
        "score"
    ]
    for key in table.index:
        yield [scores[tuple(map(int, key))]]


def boin12_scores(table: pd.DataFrame) -> Array:
    rows = load_as(BOIN12, "boin12").rank_scores(9)
    return rows.pivot(index=["patients", "toxicities"], columns="responses", values="score").to_numpy(
        float, na_value=np.nan
    )


def boin12_results(table: pd.DataFrame) -> Iterator[list[Ours]]:
    design = load_as(BOIN12, "boin12").replace(ties="random")
    for scenario in load_scenarios("boin12"):
        result = simulate(design, scenario, 10_000, SEED)
        scores, patients = result.scores(), result.per_trial("patients").sum(axis=0)
        if design.goal(scenario).best[-1]:  # with no best dose, the paper counts the patients spared
            scores["at_best"] = design.max_patients - patients
        poor = 100 * (scores["at_best"] < design.max_patients / design.n_doses)
        figures = zip(
            (scores["correct"], scores["at_best"], scores["overdosed"], poor),
            (True, False, False, True),
            strict=True,
        )
        yield [ours_from(result, values, percent)[0] for values, percent in figures]


def _uboin_runs(table: pd.DataFrame) -> Iterator[Result]:
    for source, name, patients in table.index:
        design = load_as(UBOIN, "uboin").replace(max_patients=int(patients))
        yield simulate(design, load_scenario(_uboin_file(source), f"scenario {name}"), 2000, SEED)


def _uboin_file(table: str) -> str:
    return "uboin" if table == "3" else f"uboin-{table.lower()}"


def uboin_utilities(table: pd.DataFrame) -> Iterator[Array]:
    for source, name in table.index:
        yield load_as(UBOIN, "uboin").goal(load_scenario(_uboin_file(source), f"scenario {name}")).merit


TABLES: Recipes = {
    "course-boin-boundaries": boundaries,
    "course-uboin-stage-one": uboin_stage_one,
    "course-uboin-stage-two": uboin_stage_two,
    "course-boin12-scores": boin12_course_scores,
    "boin12-scores": boin12_scores,
    "boin12-results": boin12_results,
    "uboin-boundaries": uboin_stage_one,
    "uboin-utilities": uboin_utilities,
    "uboin-selection": lambda table: map(ours_selection, _uboin_runs(table)),
    "uboin-patients": lambda table: (ours_from(run, run.per_trial("patients")) for run in _uboin_runs(table)),
}

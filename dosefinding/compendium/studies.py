"""Simulation as the book does it: through the store for slow designs, and afresh for quick ones."""

import os
from collections.abc import Mapping
from pathlib import Path

from joblib import cpu_count

from dosefinding.compendium.copies import working_copy
from dosefinding.core.base import Design
from dosefinding.files.documents import DATA
from dosefinding.simulation.comparison import Comparison
from dosefinding.simulation.result import Result
from dosefinding.simulation.simulate import simulate
from dosefinding.simulation.store import Study
from dosefinding.trial.scenario import Scenario

# Set by the command that runs the notebooks.
BUILDING = "DOSEFINDING_BUILDING"  # the book's own run: the file that lists the studies used
STORE = "DOSEFINDING_STORE"  # the folders of the store, the one to write first
CLUSTER = "DOSEFINDING_CLUSTER"  # set by the user: the address of a Dask scheduler for the slow studies
SHIPPED = DATA / "results"


def store_folders() -> list[Path]:
    """Where new studies go, then where the book's own are."""
    if STORE in os.environ:
        return [Path(folder) for folder in os.environ[STORE].split(os.pathsep)]
    return [(working_copy() or Path.cwd()) / "_build" / "studies", SHIPPED]


def study(design: Design, scenario: Scenario, trials: int, seed: int) -> Result:
    """:func:`simulate`, with the book's store, and up to eight cores for a slow design."""
    folders, log = store_folders() if design.slow else None, os.environ.get(BUILDING)
    workers = min(cpu_count(), 8) if design.slow else 1
    result = simulate(
        design,
        scenario,
        trials,
        seed,
        workers,
        cluster=os.environ.get(CLUSTER) if design.slow else None,
        store=folders,
        progress=False if log else None,
    )
    if log and folders:
        with open(log, "a", encoding="utf-8") as file:
            file.write(Study(design, scenario, result.seed or 0, folders).paths[0].name + "\n")
    return result


def study_all(designs: Mapping[str, Design], scenario: Scenario, trials: int, seed: int) -> Comparison:
    """:func:`compare`, with the book's store."""
    return Comparison({name: study(design, scenario, trials, seed) for name, design in designs.items()})

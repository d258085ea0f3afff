"""The corrections that can change a decision which an earlier release recorded."""

from collections.abc import Callable
from typing import NamedTuple

from dosefinding.core.base import Design
from dosefinding.trial.patients import Patients


class Correction(NamedTuple):
    """What was wrong and what is done now, in a sentence, and a test of whether that bears on a trial."""

    text: str
    affects: Callable[[Design, Patients], bool]


# Only ever add at the end: a record holds the number of these that its version had.
CORRECTIONS: list[Correction] = []


def explain(known: int, design: Design, patients: Patients) -> list[str]:
    """Why a decision may have changed since a version that had ``known`` corrections."""
    if known > len(CORRECTIONS):
        return [
            "The record was saved by a later version, with corrections that this one lacks. Update dosefinding."
        ]
    return [
        f"Correction {number}, made since the record was saved, bears on it: {correction.text}"
        for number, correction in enumerate(CORRECTIONS[known:], start=known + 1)
        if correction.affects(design, patients)
    ] or ["No correction made since the record was saved explains this."]

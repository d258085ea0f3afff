"""A real decision, saved so that anyone can check it later."""

import hashlib
import json
from dataclasses import asdict, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dosefinding.core.base import Design, PatientData
from dosefinding.core.sampled import TOLERANCE
from dosefinding.files.patients import read_patients
from dosefinding.files.text import read_text, write_file
from dosefinding.saved.catalogue import design_from
from dosefinding.trial.advice import Advice
from dosefinding.trial.errors import InputError
from dosefinding.trial.patients import Patient, Patients

FORMAT = 1


def _rows(patients: Patients) -> list[dict[str, Any]]:
    """The patients as plain values. Names stay out of a record."""
    rows = [
        asdict(row) | {"follow_up": None if np.isinf(row.follow_up) else row.follow_up}
        for row in patients.rows
    ]
    return json.loads(
        json.dumps([{key: value for key, value in row.items() if key != "name"} for row in rows])
    )


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _advise(design: Design, patients: Patients, group: str | int | None, seed: int, final: bool) -> Advice:
    unnamed = Patients(patients.layout, tuple(replace(row, name="A patient") for row in patients.rows))
    return design.select(unnamed, group=group) if final else design.decide(unnamed, group=group, seed=seed)


def save_record(
    path: str | Path,
    design: Design,
    patients: PatientData,
    *,
    group: str | int | None = None,
    seed: int = 0,
    final: bool = False,
    **reading: Any,
) -> None:
    """Write the design, the patients and their hash, the version, the seed and the advice, to a new JSON file.

    ``reading`` has the options of :func:`read_patients`. An existing file is never replaced.
    """
    understood = read_patients(patients, design.layout, **reading)
    content = {
        "format": FORMAT,
        "version": version("dosefinding"),
        "saved": datetime.now(UTC).isoformat(timespec="seconds"),
        "design": {"design": design.kind} | design.model_dump(mode="json"),
        "group": group,
        "seed": seed,
        "final": final,
        "reading": json.loads(json.dumps(reading, default=str)),
        "patients": _rows(understood),
        "data_hash": _hash(_rows(understood)),
        "advice": json.loads(json.dumps(_advise(design, understood, group, seed, final).to_dict())),
    }
    write_file(path, json.dumps(content | {"record_hash": _hash(content)}, indent=1).encode(), replace=False)


def check_record(path: str | Path, patients: PatientData | None = None) -> list[str]:
    """Make a recorded decision again, and list what differs. An empty list means that it stands.

    Given ``patients``, also check that they are those of the record. The hashes catch accidents; they are no signature.
    """
    try:
        content = json.loads(read_text(Path(path)))
        if content["format"] != FORMAT:
            raise InputError(
                f"it has format {content['format']!r}, and this version of dosefinding reads format {FORMAT}"
            )
        if content.pop("record_hash") != _hash(content):
            return ["The record has been changed since it was saved."]
        design, then = design_from(content["design"]), content["advice"]
        rows = [
            Patient(
                **row
                | {
                    "pending": tuple(row["pending"]),
                    "times": tuple(row["times"]),
                    "follow_up": np.inf if row["follow_up"] is None else row["follow_up"],
                }
            )
            for row in content["patients"]
        ]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{Path(path).name} cannot be read as a decision record: {error}") from None
    advice = _advise(
        design, Patients(design.layout, tuple(rows)), content["group"], content["seed"], content["final"]
    )
    now = json.loads(json.dumps(advice.to_dict()))
    problems = [
        f"The {key} was {then[key]}, and is now {now[key]}."
        for key in ("dose", "stop", "rule")
        if then[key] != now[key]
    ]
    before, after = (
        pd.DataFrame(item["table"]).filter(regex="^(p|prob)_").astype(float) for item in (then, now)
    )
    if (gap := (after - before).abs().max(axis=None)) > TOLERANCE:
        problems.append(f"A probability has moved by {gap:.3f}.")
    if problems and content["version"] != version("dosefinding"):
        problems.append(
            f"The record is from version {content['version']}, and this is {version('dosefinding')}."
        )
    if (
        patients is not None
        and _hash(_rows(read_patients(patients, design.layout, **content["reading"]))) != content["data_hash"]
    ):
        problems.append("These patients are not those of the record.")
    return problems

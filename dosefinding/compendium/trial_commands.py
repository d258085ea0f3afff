"""The commands that run a real trial, given their parsed arguments."""

import io
import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from dosefinding.core.base import Design
from dosefinding.core.card import decision_card
from dosefinding.files.patients import read_patients
from dosefinding.files.scenarios import load_scenario
from dosefinding.files.text import check_output, write_file
from dosefinding.saved.catalogue import load_design
from dosefinding.saved.record import check_record, save_record
from dosefinding.simulation.pathways import MOST_COHORTS, look_ahead, pathways
from dosefinding.trial.advice import Advice
from dosefinding.trial.errors import InputError, whole_number
from dosefinding.trial.patients import Patients, parse_outcomes


def _reading(arguments: Namespace) -> dict[str, Any]:
    options = {
        key: getattr(arguments, key) for key in ("responses", "from_grade", "as_of", "date_order", "sheet")
    }
    return {
        key: value
        for key, value in (options | {"columns": dict(arguments.column)}).items()
        if value not in (None, (), {})
    }


def _trial(arguments: Namespace) -> tuple[Design, Patients]:
    design = load_design(arguments.design)
    data = arguments.file or parse_outcomes(arguments.outcomes or "", design.layout)
    return design, read_patients(data, design.layout, **_reading(arguments))


def show_pathways(arguments: Namespace) -> None:
    design, patients = _trial(arguments)
    scenario = load_scenario(arguments.scenario) if arguments.scenario else None
    paths = pathways(design, patients, arguments.cohorts, scenario, group=arguments.group)
    print(paths if arguments.table else paths.tree())


def card(arguments: Namespace) -> None:
    content = decision_card(load_design(arguments.design), arguments.up_to)
    if arguments.output:
        content.save(check_output(arguments.output, (".html", ".htm")))
    print(f"Wrote {arguments.output}" if arguments.output else content)


def next_dose(arguments: Namespace) -> int:
    (design, patients), group = _trial(arguments), arguments.group
    ahead = whole_number("--ahead", arguments.ahead, 0, MOST_COHORTS)
    if arguments.figure:
        check_output(arguments.figure, (".png", ".svg", ".pdf"))

    def show(part: object) -> None:
        if not arguments.json:
            print(part, end="\n\n", flush=True)

    show(f"{design.label}. {patients}")
    advice = (
        design.select(patients, group=group)
        if arguments.final
        else design.decide(patients, group=group, seed=arguments.seed)
    )
    show(advice)
    content = advice.to_dict() | {"patients": json.loads(patients.to_frame().to_json(orient="records"))}
    if ahead and advice.dose is not None and not advice.stop:
        paths = look_ahead(design, patients, ahead, group=group)
        show(paths.tree())
        content["pathways"] = paths.table.to_dict("records")
    if arguments.figure:
        _draw(advice, design, arguments.figure)
        show(f"Wrote {arguments.figure}")
    if arguments.record:
        save_record(
            arguments.record,
            design,
            arguments.file or patients,
            group=group,
            seed=arguments.seed,
            final=arguments.final,
            **_reading(arguments),
        )
        show(f"Wrote {arguments.record}")
    if arguments.audit:
        text, content["audit"] = _audit(design, patients)
        show(text)
    if arguments.json:
        print(json.dumps(content, indent=2))
    return int(content.get("audit", {}).get("agrees") is False)


def _draw(advice: Advice, design: Design, path: Path) -> None:
    import matplotlib

    matplotlib.use("agg")
    from dosefinding.display import plot_advice, use_house_style

    use_house_style()
    content = io.BytesIO()
    plot_advice({f"{design.label}. {advice.headline}": advice}).savefig(
        content, format=path.suffix[1:].lower()
    )
    write_file(path, content.getvalue())


def _audit(design: Design, patients: Patients) -> tuple[str, dict[str, Any]]:
    from dosefinding.audit import audit

    try:
        result = audit(design, patients)
    except InputError as error:
        return f"No audit: {error}.", {"agrees": None, "reason": str(error)}
    figures = {key: getattr(result, key) for key in ("largest_difference", "r_hat", "divergences", "draws")}
    return repr(result), {"agrees": result.agrees()} | figures


def check(arguments: Namespace) -> int:
    problems = check_record(arguments.record, arguments.file)
    print(
        "\n".join(problems)
        or "The record is intact, and its decision is reproduced"
        + " from these patients" * bool(arguments.file)
        + "."
    )
    return int(bool(problems))

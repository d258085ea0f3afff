"""The commands that build the book and plan a trial, given their parsed arguments."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from dosefinding.compendium.copies import new_copy, open_lab
from dosefinding.compendium.notebooks import run_chapter, write_report
from dosefinding.core.base import Design
from dosefinding.files.scenarios import load_scenarios
from dosefinding.files.text import check_output
from dosefinding.saved.catalogue import load_design
from dosefinding.simulation.comparison import compare
from dosefinding.simulation.export import ENDINGS, export_results
from dosefinding.simulation.sample_size import smallest_sample_size
from dosefinding.simulation.simulate import check_study
from dosefinding.trial.errors import InputError
from dosefinding.trial.scenario import Scenario


def book(arguments: Namespace) -> None:
    from dosefinding.compendium.book import build_book

    print(f"The book is built. Open {build_book(arguments.fresh, arguments.only, arguments.update).as_uri()}")


def run(arguments: Namespace) -> None:
    print(f"Wrote {run_chapter(arguments.chapter, arguments.parameters, arguments.output)}")


def new(arguments: Namespace) -> None:
    written, kept = new_copy(arguments.folder)
    existing = f" {len(kept)} existed already, such as {kept[0]}, and were left as they are." if kept else ""
    print(
        f"Wrote {written} files.{existing} In {arguments.folder}, run 'dosefinding book' or 'dosefinding lab'."
    )


def lab(arguments: Namespace) -> int:
    return open_lab(arguments.options)


def _study(arguments: Namespace) -> tuple[list[Design], list[Scenario], dict[str, Any]]:
    """The designs, the scenarios and the options of simulate, all checked before any work is done."""
    designs = [load_design(name) for name in (arguments.design, *getattr(arguments, "compare", ()))]
    scenarios = load_scenarios(arguments.scenarios, sheet=arguments.sheet, columns=dict(arguments.column))
    for design in designs:
        for scenario in scenarios:
            check_study(design, scenario)
    return (
        designs,
        scenarios,
        {key: getattr(arguments, key) for key in ("trials", "seed", "workers", "cluster", "store")},
    )


def simulate_scenarios(arguments: Namespace) -> None:
    (designs, scenarios, options), comparisons = _study(arguments), []
    if (
        arguments.output
        and check_output(arguments.output, ENDINGS).resolve() == Path(arguments.scenarios).resolve()
    ):
        raise InputError(f"'{arguments.output}' holds the scenarios; write the results to another file")
    for scenario in scenarios:
        comparisons.append(compare(designs, scenario, **options))
        if not arguments.json:
            print(
                *comparisons[-1].results.values(),
                *comparisons[-1:] * (len(designs) > 1),
                sep="\n\n",
                end="\n\n",
                flush=True,
            )
    if arguments.json:
        print(
            json.dumps(
                [result.to_dict() for item in comparisons for result in item.results.values()], indent=2
            )
        )
    if arguments.output:
        export_results(comparisons, arguments.output)


def size(arguments: Namespace) -> None:
    (design,), scenarios, options = _study(arguments)
    print(smallest_sample_size(design, scenarios, arguments.correct, arguments.up_to, **options))


def report(arguments: Namespace) -> None:
    _, scenarios, options = _study(arguments)
    output = arguments.output or Path(f"{Path(arguments.design).stem}-report")
    stem = output.with_suffix("") if output.suffix.lower() in (".html", ".docx") else output
    files = [str(check_output(f"{stem}{ending}", [ending])) for ending in (".html", ".docx")]
    parameters = {key: options.pop(key) for key in ("trials", "seed")}
    parameters |= {
        "design": arguments.design,
        "rivals": arguments.compare,
        "correct": arguments.correct or 0,
        "up_to": arguments.up_to,
        "files": files,
    }
    parameters["scenarios"] = [
        scenario.model_dump(mode="json", exclude_defaults=True) for scenario in scenarios
    ]
    write_report(parameters | {"options": options | {"store": arguments.store and str(arguments.store)}})
    print(f"Wrote {' and '.join(files)}")

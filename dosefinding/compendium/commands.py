"""What each command does, given its parsed arguments."""

import json
from argparse import Namespace

from dosefinding.designs.catalogue import load_design
from dosefinding.files.patients import read_patients
from dosefinding.files.scenarios import load_scenarios
from dosefinding.simulation.simulate import check_study, simulate
from dosefinding.trial.patients import parse_outcomes


def book(arguments: Namespace) -> None:
    from dosefinding.compendium.book import build_book

    print(f"The book is built. Open {build_book(arguments.fresh, arguments.only, arguments.update).as_uri()}")


def run(arguments: Namespace) -> None:
    from dosefinding.compendium.notebooks import run_chapter

    print(f"Wrote {run_chapter(arguments.chapter, arguments.parameters, arguments.output)}")


def next_dose(arguments: Namespace) -> None:
    design = load_design(arguments.design)
    if arguments.file:
        patients = read_patients(arguments.file, design.layout, arguments.responses)
    else:
        patients = parse_outcomes(arguments.outcomes or "", design.layout)
    if arguments.final:
        advice = design.select(patients, group=arguments.group)
    else:
        advice = design.decide(patients, group=arguments.group, seed=arguments.seed)
    if arguments.json:
        print(json.dumps(advice.to_dict(), indent=2))
    else:
        print(f"{design.label}: {len(patients)} evaluated patient(s).\n{advice}")


def simulate_scenarios(arguments: Namespace) -> None:
    design, scenarios = load_design(arguments.design), load_scenarios(arguments.scenarios)
    for scenario in scenarios:
        check_study(design, scenario)
    results = []
    for scenario in scenarios:
        result = simulate(
            design, scenario, arguments.trials, arguments.seed, arguments.workers, store=arguments.store
        )
        results.append(result.to_dict())
        if not arguments.json:
            print(result, end="\n\n", flush=True)
    if arguments.json:
        print(json.dumps(results, indent=2))

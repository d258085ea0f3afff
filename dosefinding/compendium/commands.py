"""What each command does, given its parsed arguments."""

import json
from argparse import Namespace

from dosefinding.designs.base import Design
from dosefinding.designs.card import decision_card
from dosefinding.designs.catalogue import load_design
from dosefinding.files.patients import read_patients
from dosefinding.files.scenarios import load_scenario, load_scenarios
from dosefinding.simulation.pathways import pathways
from dosefinding.simulation.simulate import check_study, simulate
from dosefinding.trial.patients import Patients, parse_outcomes


def book(arguments: Namespace) -> None:
    from dosefinding.compendium.book import build_book

    print(f"The book is built. Open {build_book(arguments.fresh, arguments.only, arguments.update).as_uri()}")


def run(arguments: Namespace) -> None:
    from dosefinding.compendium.notebooks import run_chapter

    print(f"Wrote {run_chapter(arguments.chapter, arguments.parameters, arguments.output)}")


def _trial(arguments: Namespace) -> tuple[Design, Patients]:
    design = load_design(arguments.design)
    if arguments.file:
        return design, read_patients(arguments.file, design.layout, arguments.responses)
    return design, parse_outcomes(arguments.outcomes or "", design.layout)


def show_pathways(arguments: Namespace) -> None:
    design, patients = _trial(arguments)
    scenario = load_scenario(arguments.scenario) if arguments.scenario else None
    paths = pathways(design, patients, arguments.cohorts, scenario, group=arguments.group)
    print(paths if arguments.table else paths.tree())


def card(arguments: Namespace) -> None:
    content = decision_card(load_design(arguments.design), arguments.up_to)
    if arguments.output:
        content.save(arguments.output)
    print(f"Wrote {arguments.output}" if arguments.output else content)


def next_dose(arguments: Namespace) -> None:
    design, patients = _trial(arguments)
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

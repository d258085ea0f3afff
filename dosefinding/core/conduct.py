"""Turn a design's decision for a batch of one into advice that a trial's team can read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dosefinding.core.decider import Decider
from dosefinding.rules.close_calls import near_edge
from dosefinding.trial.accuracy import stated
from dosefinding.trial.advice import Advice
from dosefinding.trial.arrays import NO_DOSE, WAIT, Array
from dosefinding.trial.batch import Trials
from dosefinding.trial.decisions import Assessment, Decisions
from dosefinding.trial.patients import Patients
from dosefinding.trial.progress import Task, working


def advise(
    design: Decider,
    patients: Patients,
    group: str | int | None,
    seed: int,
    final: bool,
    estimates: pd.DataFrame | None = None,
) -> Advice:
    """The next dose or, if ``final``, the selection, for one subgroup if the design has them.

    The ``estimates`` of an earlier advice's table, if given, stand in for the sampled ones.
    """
    layout = design.layout
    view = _View(design, Trials.of(patients), layout.group_position(group))
    with working(Task("Computing the posterior"), None if design.slow else False):
        trial, assessment = view.trial, design.assess(view.trial, precise=True)
    accuracy = design.numerical_accuracy(assessment)
    if estimates is not None:
        assessment = view.with_estimates(assessment, estimates.filter(list(accuracy)))
    onward, chosen = design.decide_batch(trial, assessment), design.select_batch(trial, assessment)
    decisions = chosen if final else onward

    uniform = np.random.default_rng([seed, len(patients)]).random(1)
    dose = int(view.of(decisions.draw(uniform)))
    rule, reason = view.reason(decisions, dose)
    table = view.table(assessment)
    warnings = [*patients.notes, *assessment.notes]

    chances = view.of(decisions.probabilities(layout.doses))
    if np.count_nonzero(chances) > 1:
        table["prob_assigned"] = chances
        reason += f" The dose was drawn with seed {seed}; the table has each dose's probability."
        if error := accuracy.get(design.randomises_by, 0):
            error /= view.of(np.asarray(decisions.rules[int(view.of(decisions.rule))].weights)).sum()
            accuracy["prob_assigned"] = stated(error)
        warnings += near_edge(chances, float(uniform[0]), dose, error, layout.dose_label)
    accuracy = {name: error for name, error in accuracy.items() if name in table}
    if dose == WAIT:
        return Advice(None, False, rule, reason, tuple(warnings), table, accuracy=accuracy)
    if (final or dose < 0) and any(any(row.pending) for row in patients.rows):
        warnings.append("Outcomes are still pending, so any selection is provisional.")
    if not final and dose < 0:
        selected = layout.dose_label(int(view.of(chosen.dose)))
        reason += " No dose is selected." if selected is None else f" Dose {selected} is selected."
    if rule == "start" and not table["admissible"].iloc[dose]:
        table.loc[table.index[dose], "admissible"] = True
        warnings.append(
            "The start dose is the protocol's choice; the design's rules alone would not allow it."
        )
    if final and view.of(onward.dose) != NO_DOSE:
        warnings.append("The trial has not met a stopping rule: this is the choice if it ended now.")
    if final or dose < 0:
        selected_index = int(view.of(chosen.dose))
        if selected_index >= 0 and table["patients"].iloc[selected_index] == 0:
            warnings.append(
                f"No patient has been given the selected dose {layout.dose_label(selected_index)}."
            )
    else:
        warnings += _unfinished_cohort(design, patients) + _above_heavy_toxicity(view, dose)
    if layout.groups and dose < 0 and not final and rule not in ("closed", "sample size"):
        warnings.append(
            "To keep this subgroup closed whatever the others show, list it under 'closed' in the design."
        )
    if rule not in ("start", "closed"):
        warnings += view.cautions(
            assessment, int(view.of(chosen.dose)) if dose < 0 else dose, final or dose < 0
        )
    parameters = design.parameter_table(trial)
    return Advice(
        layout.dose_label(dose),
        final or dose < 0,
        rule,
        reason,
        tuple(warnings),
        table,
        parameters,
        final,
        accuracy,
    )


class _View:
    """One subgroup of one trial, out of the arrays of a batch."""

    def __init__(self, design: Decider, trial: Trials, group: tuple[int, ...]) -> None:
        self.design, self.trial, self.group = design, trial, group
        self.seen = trial.binary(design.layout)

    def of(self, values: Array) -> Array:
        return values[self.group][..., 0]

    def with_estimates(self, assessment: Assessment, estimates: pd.DataFrame) -> Assessment:
        values = {name: found.copy() for name, found in assessment.values.items()}
        for name, column in estimates.astype(float).items():
            np.copyto(self.of(values[name]), column.to_numpy(), where=column.notna().to_numpy())
        return self.design.screen_estimates(self.trial, replace(assessment, values=values))

    def reason(self, decisions: Decisions, dose: int) -> tuple[str, str]:
        rule, trial, label = (
            decisions.rules[int(self.of(decisions.rule))],
            self.seen,
            self.design.layout.dose_label,
        )
        n, tox = self.of(trial.at_current(trial.n)), self.of(trial.at_current(trial.tox))
        return rule.name, rule.text.format(
            dose=label(dose), current=label(int(self.of(trial.current))), n=n, tox=tox
        )

    def table(self, assessment: Assessment) -> pd.DataFrame:
        layout, trial = self.design.layout, self.seen
        counts = {"patients": trial.n, "toxicities": trial.tox}
        if layout.uses_efficacy:
            counts["responses"] = trial.eff
        columns = counts | self.design.columns(self.trial, assessment) | {"admissible": assessment.admissible}
        amounts = {"amount": layout.amount_labels()} if layout.amounts else {}
        amounts |= (
            {"label": np.repeat(layout.labels, layout.doses // layout.grid[0]).tolist()}
            if layout.labels
            else {}
        )
        table = pd.DataFrame(amounts | {name: self.of(values) for name, values in columns.items()})
        return table.set_axis(layout.dose_labels())

    def cautions(self, assessment: Assessment, dose: int, final: bool) -> list[str]:
        own = Assessment(
            self.of(assessment.admissible),
            {name: self.of(values) for name, values in assessment.values.items() if values.ndim > 1},
            assessment.error,
            group=self.group,
        )
        return self.design.cautions(self.trial, own, dose, final)


def _unfinished_cohort(design: Decider, patients: Patients) -> list[str]:
    size = design.decides_after
    extra = len(patients) % size
    if not extra:
        return []
    return [
        f"The {len(patients)} patient(s) do not fill whole cohorts of {size}. The design's operating "
        "characteristics assume that it decides after full cohorts."
    ]


def _above_heavy_toxicity(view: _View, dose: int) -> list[str]:
    layout, n, tox = view.design.layout, view.of(view.seen.n), view.of(view.seen.tox)
    return [
        f"Dose {layout.dose_label(dose)} lies above dose {layout.dose_label(lower)}, where {tox[lower]} of "
        f"{n[lower]} patients had toxicity."
        for lower in np.flatnonzero((tox >= 2) & (2 * tox >= n)).tolist()
        if layout.above(lower)[dose]
    ]

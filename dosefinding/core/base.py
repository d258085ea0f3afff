"""What all designs share: their size, the order of their phases, and the advice to a real trial."""

import inspect
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from dosefinding.core.conduct import advise
from dosefinding.files.patients import read_patients
from dosefinding.rules.goal import Goal
from dosefinding.trial.advice import Advice
from dosefinding.trial.arrays import NO_DOSE, Array
from dosefinding.trial.batch import Trials
from dosefinding.trial.decisions import Assessment, Decisions, Rule, Step, first_that_applies
from dosefinding.trial.errors import InputError, whole_number
from dosefinding.trial.layout import Layout
from dosefinding.trial.markup import Table
from dosefinding.trial.patients import MOST_PATIENTS, Patients
from dosefinding.trial.scenario import Scenario
from dosefinding.trial.settings import Count, Labelled, Number, require_length, require_rising
from dosefinding.trial.timing import Timing

PatientData: TypeAlias = str | Path | pd.DataFrame | Patients
MOST_DOSES = 100
_NAMES = ("labels", "tox_names", "eff_names")
UNLIMITED = MOST_PATIENTS  # the sample size of a design whose own rules always end the trial
Particles = Annotated[Count, Field(ge=128, le=1 << 16)]
Size = Annotated[Count, Field(le=MOST_PATIENTS)]


class Design(Labelled):
    """A dose-finding design: a frozen, validated value.

    Parameters
    ----------
    n_doses
        The number of dose levels. It may be left out where another setting has a value a dose.
    doses
        The amounts, rising. A patient table may then give ``dose`` in place of ``level``.
    start
        The level of the first cohort.
    cohort_size, max_patients
        Patients between decisions, and in all. The last cohort is cut short if need be.
    timing
        A :class:`Timing`, for a trial in calendar time.
    labels, tox_names, eff_names
        The protocol's own names for the dose levels, such as -1, and for the levels of each outcome. A patient table
        may then use them. Advice still counts levels from 1, and shows the label beside.
    """

    kind: ClassVar[str]  # its name in a design file
    revision: ClassVar[int] = 1  # raised whenever behaviour changes, which retires its stored studies
    block_size: ClassVar[int] = 10_000  # trials simulated at once
    max_states: ClassVar[int] = 2_000_000  # where exact enumeration gives up
    slow: ClassVar[bool] = False  # whether the book stores its studies
    carries_particles: ClassVar[bool] = False  # whether a simulated trial needs a Memory
    size_setting: ClassVar[str] = "max_patients"  # what a search for the sample size varies
    per_dose: ClassVar[tuple[str, ...]] = ("doses",)  # the settings that have a value a dose

    n_doses: Annotated[Count, Field(le=MOST_DOSES)]
    doses: tuple[Annotated[Number, Field(ge=0)], ...] | None = None
    start: Count = 1
    cohort_size: Count = 3
    max_patients: Size = 30
    timing: Timing | None = None
    labels: tuple[str, ...] = ()
    tox_names: tuple[str, ...] = ()
    eff_names: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _count_doses(cls, values: dict[str, Any]) -> dict[str, Any]:
        lists = [values[key] for key in cls.per_dose if isinstance(values.get(key), list | tuple)]
        return {"n_doses": len(lists[0])} | values if lists else values

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        for key in self.per_dose:
            if getattr(self, key) is not None:
                require_length(key, getattr(self, key), self.n_doses)
                require_rising(key, getattr(self, key))
        try:
            _ = self.start_index
        except InputError as error:
            raise InputError(
                f"start: {error}" if str(error).startswith("there is no level") else str(error)
            ) from None
        layout = self.layout
        for key, size in (
            ("labels", layout.grid[0]),
            ("tox_names", layout.tox_levels),
            ("eff_names", layout.eff_levels),
        ):
            if (names := getattr(self, key)) and not len(names) == len(
                {name.casefold() for name in names}
            ) == size:
                raise InputError(f"{key} needs {size} different names, not {', '.join(names)}")
        if layout.uses_pending and not self.timing:
            raise InputError("timing: is required, with at least a tox_window")
        self.shares(None)
        if self.cohort_size > self.max_patients:
            raise InputError(f"cohort_size ({self.cohort_size}) exceeds max_patients ({self.max_patients})")
        return self

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed, checked like a new design."""
        return super().replace(**self._count_doses(changes))  # type: ignore[operator]

    @cached_property
    def layout(self) -> Layout:
        """The doses, subgroups and outcomes that the design expects."""
        names: dict[str, Any] = {key: getattr(self, key) for key in _NAMES}
        return Layout((self.n_doses,), self.doses, timing=self.timing, **names)

    def inputs(self) -> dict[str, Any]:
        return {key: value for key, value in super().inputs().items() if key not in _NAMES}

    @property
    def start_index(self) -> int:
        """The position of the first dose."""
        return self.layout.dose_index(tuple(np.atleast_1d(self.start).tolist()))

    @property
    def decides_after(self) -> int:
        """The number of patients between decisions."""
        return self.cohort_size

    def shares(self, scenario: Scenario | None) -> Array:
        """The share of patients in each subgroup: by the scenario's word first, then by the design's."""
        groups = max(len(self.layout.groups), 1)
        stated = (
            scenario and scenario.accrual,
            scenario and scenario.prevalence,
            self.timing and self.timing.accrual,
        )
        rates = next(
            (item for item in (*stated, getattr(self, "prevalence", None)) if isinstance(item, tuple)),
            [1] * groups,
        )
        if len(rates) != groups:
            raise InputError(
                f"accrual has {len(rates)} rates, but the design has {len(self.layout.groups)} subgroups"
            )
        return np.array(rates) / (1 if abs(sum(rates) - 1) < 1e-6 else sum(rates))

    # The phases. Each design writes these three for a batch of trials.

    def assess(self, trials: Trials, precise: bool) -> Assessment:
        """The posterior and the admissible set; ``precise`` for a real trial."""
        raise NotImplementedError

    def next_rules(self, trials: Trials, assessment: Assessment) -> Sequence[Rule]:
        """Choice, movement limits and stopping, in order of precedence."""
        raise NotImplementedError

    def final_rules(self, trials: Trials, assessment: Assessment) -> Sequence[Rule]:
        """The final selection, in order of precedence."""
        raise NotImplementedError

    # What a design may add to the advice for a real trial.

    def columns(self, trial: Trials, assessment: Assessment) -> dict[str, Array]:
        """The estimates in the advice's table."""
        return assessment.values

    def parameter_table(self, trial: Trials) -> pd.DataFrame | None:
        """The posterior of the model's parameters."""
        return None

    def cautions(self, trial: Trials, assessment: Assessment, dose: int, final: bool) -> list[str]:
        """The design's own warnings about a decision."""
        return []

    def with_posterior_means(self) -> Self:
        """The design, with any other kind of estimate changed to a posterior mean."""
        return self

    # What it says of itself, in reports and on a decision card.

    def goal(self, scenario: Scenario) -> Goal:
        """The doses that the design should find under a scenario, and those that overdose."""
        raise InputError(f"{self.label} does not say which dose it seeks; give a goal")

    def steps(self) -> list[Step]:
        """The rules after each cohort, in words and in order of precedence."""
        return [
            Step("", inspect.cleandoc(type(self).__doc__ or "Apply the design's rules.").split("\n\n")[0])
        ]

    def selection_text(self) -> str:
        """The final selection, in words."""
        return "Select the dose that the rules would give next."

    def prior_text(self) -> str:
        """The prior, in words."""
        return "The rules use no prior."

    def opening_text(self) -> str:
        """How the trial starts, in words."""
        cohort = "patient" if self.cohort_size == 1 else f"cohort of {self.cohort_size}"
        return f"Start at dose {self.start}. Decide after each {cohort}, from all the outcomes so far."

    def all_steps(self) -> list[Step]:
        """The steps, after the stop at the sample size if the design has one."""
        bounded = self.max_patients < UNLIMITED
        return [
            Step(f"{self.max_patients} patients have been treated", "Stop, and select.")
        ] * bounded + self.steps()

    def decision_tables(self, up_to: int | None = None) -> list[Table]:
        """The tables from which the trial can be run, if the design depends on counts alone."""
        return []

    def table_sizes(self, up_to: int) -> list[int]:
        """The numbers of patients that whole cohorts can put on one dose."""
        return list(range(self.cohort_size, up_to + self.cohort_size, self.cohort_size))

    # The one decision function, which conduct, simulation and enumeration all call.

    def decide_batch(self, trials: Trials, assessment: Assessment) -> Decisions:
        """The next dose of every trial in a batch."""
        rules = [*self.standing_rules(trials, final=False), *self.next_rules(trials, assessment)]
        decisions = first_that_applies(rules, trials.current.shape)
        return decisions.overruled(
            self.sample_size_rule((trials.enrolled >= self.max_patients) & (decisions.dose != NO_DOSE))
        )

    def sample_size_rule(self, applies: Array) -> Rule:
        """The stop at ``max_patients``."""
        return Rule(
            "sample size", applies, NO_DOSE, f"The trial has reached its {self.max_patients} patients."
        )

    def select_batch(self, trials: Trials, assessment: Assessment) -> Decisions:
        """The final choice of every trial in a batch."""
        rules = [*self.standing_rules(trials, final=True), *self.final_rules(trials, assessment)]
        return first_that_applies(rules, trials.current.shape)

    def standing_rules(self, trials: Trials, final: bool) -> Sequence[Rule]:
        """The rules that precede the design's own."""
        if final:
            return [Rule("no patients", trials.enrolled == 0, NO_DOSE, "No patient has been evaluated.")]
        return [Rule("start", trials.current < 0, self.start_index, "The first patients get dose {dose}.")]

    def decide(
        self, patients: PatientData = "", *, group: str | int | None = None, seed: int = 0, **reading: Any
    ) -> Advice:
        """Advise on the next dose of a real trial.

        Parameters
        ----------
        patients
            An outcome string, a table with a row a patient, or the path of a file that holds one.
        group
            In a design with subgroups, that of the next patient: its name, or its number from 1.
        seed
            Settles a randomised choice. The same seed and patients always give the same dose.
        reading
            The options of :func:`read_patients`, such as ``as_of``.
        """
        return advise(
            self,
            read_patients(patients, self.layout, **reading),
            group,
            whole_number("seed", seed, 0),
            final=False,
        )

    def select(self, patients: PatientData, *, group: str | int | None = None, **reading: Any) -> Advice:
        """The dose to recommend if the trial ends with these patients."""
        return advise(self, read_patients(patients, self.layout, **reading), group, 0, final=True)

    def settings_table(self) -> Table:
        """Every setting that has a value."""
        settings = self.model_dump(mode="json", exclude_none=True, exclude=set(Labelled.model_fields))
        settings = {key: value for key, value in settings.items() if value not in ([], {})}
        flat = pd.json_normalize(settings, max_level=1).astype(object).iloc[0].map(str)
        return Table(flat.to_frame("value"), self.label, self.source)

    def _repr_html_(self) -> str:
        return self.settings_table()._repr_html_()


def observed_rate(events: Array, n: Array) -> Array:
    """Events over patients; NaN at an untried dose."""
    return np.divide(events, n, out=np.full(n.shape, np.nan), where=n > 0)

"""The 3+3 algorithm (Thall and Yuan 2020, lecture 1).

Treat three patients. With no toxicity, escalate; with one, treat three more, and escalate if that makes
one in six. A dose with two or more is too toxic, and is never given again, nor is any dose above it.
"""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from dosefinding.designs.base import Design, observed_rate
from dosefinding.rules.choice import dose_column, highest
from dosefinding.rules.limits import below_first
from dosefinding.trial.arrays import NO_DOSE, Array
from dosefinding.trial.batch import Trials, at_dose
from dosefinding.trial.decisions import Assessment, Rule
from dosefinding.trial.errors import InputError
from dosefinding.trial.settings import Count

_SEEN = "{tox} of {n} patients at dose {current} had toxicity"


class ThreePlusThree(Design):
    """The 3+3 algorithm.

    Parameters
    ----------
    variant
        ``"a"`` and ``"b"`` are the course's two tables: they select no dose when told to escalate past
        the top, and B accepts a dose with 2 toxicities in 6. ``"protocol"`` is the common protocol
        text: as A, but it can select the top dose.
    deescalate
        Whether to treat three more at the dose below a toxic one. If not, it is selected at once.
    six_at_mtd
        Whether a dose with 0 of 3, and no open dose above it, needs three more before it is selected.
    """

    kind: ClassVar[str] = "three-plus-three"

    variant: Literal["a", "b", "protocol"] = "protocol"
    deescalate: bool = True
    six_at_mtd: bool = True
    max_patients: Count = 600  # no limit: six a dose end the trial first

    @model_validator(mode="before")
    @classmethod
    def _any_case(cls, values: dict[str, Any]) -> dict[str, Any]:
        variant = values.get("variant")
        return values | {"variant": variant.lower()} if isinstance(variant, str) else values

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cohort_size != 3:
            raise InputError(f"cohort_size: a 3+3 treats cohorts of 3, not {self.cohort_size}")
        return self

    def assess(self, trials: Trials, precise: bool) -> Assessment:
        n, tox = trials.n, trials.tox
        too_toxic = tox >= 2 + ((n >= 6) & (self.variant == "b"))
        # A cohort that has begun is completed before its dose is judged.
        filling = (dose_column(self.n_doses) == trials.current) & (n < 6) & (n != 3)
        return Assessment(below_first(too_toxic & ~filling))

    def next_rules(self, trials: Trials, assessment: Assessment) -> list[Rule]:
        current, ceiling = trials.current, highest(assessment.admissible)
        n, tox = trials.at_current(trials.n), trials.at_current(trials.tox)
        too_toxic, at_top = current > ceiling, current == self.n_doses - 1
        confirmed = at_dose(trials.n, ceiling) >= (6 if self.deescalate else 3)
        passed = ((n == 3) & (tox == 0)) | ((n >= 6) & (tox <= 1))
        past_top = passed & at_top & (self.variant != "protocol")
        needs_six = (n == 3) & ((tox == 1) | self.six_at_mtd)
        return [
            Rule("too toxic", ceiling < 0, NO_DOSE, "The lowest dose is too toxic."),
            Rule(
                "MTD found", too_toxic & confirmed, NO_DOSE, _SEEN + ", and a lower dose has already passed."
            ),
            Rule("de-escalate", too_toxic, ceiling, _SEEN + ". It is closed: de-escalate to dose {dose}."),
            Rule("fill cohort", (n < 6) & (n != 3), current, "The cohort at dose {current} is not complete."),
            Rule("escalate", passed & (current < ceiling), current + 1, _SEEN + ": escalate."),
            Rule("past the top", past_top, NO_DOSE, _SEEN + ", and there is no higher dose."),
            Rule("three more", needs_six, current, _SEEN + ": treat three more there."),
            Rule("MTD found", True, NO_DOSE, _SEEN + ", and the rules allow no escalation."),
        ]

    def final_rules(self, trials: Trials, assessment: Assessment) -> list[Rule]:
        n, tox = trials.n, trials.tox
        passed = assessment.admissible & (((n >= 3) & (tox == 0)) | (n >= 6))
        mtd = highest(passed)
        past_top = passed[-1] & (tox[-1] <= 1) & (self.variant != "protocol")
        return [
            Rule("past the top", past_top, NO_DOSE, "The rules would escalate past the top dose."),
            Rule("too toxic", mtd < 0, NO_DOSE, "No dose has passed."),
            Rule("MTD found", True, mtd, "Dose {dose} is the highest that passed."),
        ]

    def columns(self, trial: Trials, assessment: Assessment) -> dict[str, Array]:
        return {"p_tox": observed_rate(trial.tox, trial.n)}

    def cautions(self, trial: Trials, assessment: Assessment, dose: int, final: bool) -> list[str]:
        n, tox = trial.n[:, 0], trial.tox[:, 0]
        cautions = []
        if n.max() > 6:
            cautions.append("A dose has more than six patients, which the 3+3 rules do not provide for.")
        if not final and tox[dose] >= 2 + (self.variant == "b" and n[dose] > 3):
            cautions.append(
                f"Dose {dose + 1} has {tox[dose]} toxicities and can no longer pass: consider closing it."
            )
        return cautions

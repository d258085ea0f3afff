"""How each trial of a study ended."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from dosefinding.trial.arrays import Array


@dataclass(frozen=True)
class Records:
    """Finished trials, with the trial as the last axis.

    Attributes
    ----------
    counts : [toxicity level, efficacy level, (group,) dose, trial]
    selected : [(group,) trial]
        The dose selected, from 0, or ``NO_DOSE``.
    ending : [(group,) trial]
        The position in ``endings`` of the rule that ended the trial.
    extras : [..., trial]
        What only some studies have, by name.
    """

    counts: Array
    selected: Array
    ending: Array
    endings: tuple[str, ...]
    extras: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.counts.shape[-1]

    def take(self, trials: Array | slice) -> Self:
        """The trials at the given positions."""

        def pick(array: Array) -> Array:
            return array[..., trials] if isinstance(trials, slice) else array.take(trials, axis=-1)

        extras = {name: pick(array) for name, array in self.extras.items()}
        return type(self)(pick(self.counts), pick(self.selected), pick(self.ending), self.endings, extras)

    @classmethod
    def in_order(cls, parts: Sequence["Records"], positions: Sequence[Array]) -> "Records":
        """The trials of several records, each put at its position."""
        order = np.empty(sum(map(len, parts)), np.intp)
        order[np.concatenate(positions)] = np.arange(len(order))
        return cls.join(parts).take(order)

    @classmethod
    def join(cls, parts: Sequence["Records"]) -> "Records":
        """The trials of several records, in order."""
        if len(parts) == 1:
            return parts[0]
        endings = tuple(sorted({name for part in parts for name in part.endings}))
        recoded = [
            np.array([endings.index(name) for name in part.endings], np.int16)[part.ending] for part in parts
        ]
        return cls(
            np.concatenate([part.counts for part in parts], axis=-1),
            np.concatenate([part.selected for part in parts], axis=-1),
            np.concatenate(recoded, axis=-1),
            endings,
            {
                name: np.concatenate([part.extras[name] for part in parts], axis=-1)
                for name in parts[0].extras
            },
        )

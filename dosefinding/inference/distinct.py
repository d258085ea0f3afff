"""Find the equal trials of a batch, so that each data set is analysed once."""

import numpy as np

from dosefinding.trial.arrays import Array

_DIRECT_RANGE = 1 << 21  # below this, marking keys in a table beats sorting them


def distinct_columns(*tables: Array) -> tuple[Array, Array]:
    """Group the equal columns of arrays [..., column] of small non-negative integers.

    Returns the position of one column of each group, and the group of each column. Keys are exact:
    columns are read as digits of a number, which is ranked afresh before it can overflow.
    """
    size = tables[0].shape[-1]
    key, span = np.zeros(size, np.int64), 1
    for table in tables:
        rows = table.reshape(-1, size)
        for row, largest in zip(rows, rows.max(axis=1).tolist(), strict=True):
            if largest == 0:
                continue
            if span * (largest + 1) >= 1 << 62:
                key, span = _rank(key, span)
            key *= largest + 1
            key += row
            span *= largest + 1
    group, groups = _rank(key, span)
    example = np.empty(groups, np.intp)
    example[group] = np.arange(size)
    return example, group


def _rank(key: Array, span: int) -> tuple[Array, int]:
    if span > min(_DIRECT_RANGE, 200 * len(key)):
        values, rank = np.unique(key, return_inverse=True)
        return rank, len(values)
    present = np.zeros(span, bool)
    present[key] = True
    values = np.flatnonzero(present)
    ranks = np.empty(span, np.int32)
    ranks[values] = np.arange(len(values))
    return ranks.take(key).astype(np.int64), len(values)

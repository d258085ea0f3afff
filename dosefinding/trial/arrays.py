"""The array type of the package, and the index that stands for no dose."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# Inside the package doses count from 0. Users see levels from 1, and None.
NO_DOSE = -1
WAIT = -2  # in place of a dose: treat nobody until more is known

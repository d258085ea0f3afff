"""Random numbers for a whole row of particles at once: a xoshiro128++ generator in each lane."""

from typing import Any

import numpy as np

from dosefinding.inference.compiled import inlined, kernel
from dosefinding.inference.vector_math import f32, i32, log
from dosefinding.trial.arrays import Array

u32 = np.uint32


def new_lanes(rng: np.random.Generator, count: int) -> Array:
    """The generators' states, [4, lane]."""
    return rng.integers(1, 1 << 32, (4, count), u32)


@inlined
def _rotated(bits: Any, by: Any) -> Any:
    return u32(u32(bits << u32(by)) | u32(bits >> u32(32 - by)))


@kernel
def fill_uniform(lanes: Array, out: Array) -> None:
    """A uniform strictly between 0 and 1 from each lane."""
    first, second, third, fourth = lanes[0], lanes[1], lanes[2], lanes[3]
    for i in range(len(out)):
        a, b, c, d = first[i], second[i], third[i], fourth[i]
        bits = u32(_rotated(u32(a + d), 7) + a)
        c, d = u32(c ^ a), u32(d ^ b)
        first[i], second[i], third[i], fourth[i] = a ^ d, b ^ c, c ^ u32(b << u32(9)), _rotated(d, 11)
        out[i] = (f32(i32(bits >> u32(9))) + f32(0.5)) * f32(2.0**-23)


@kernel
def fill_normal(lanes: Array, out: Array, spare: Array) -> None:
    """A standard normal from each lane, by Box and Muller's method. ``spare`` is overwritten."""
    fill_uniform(lanes, out)
    fill_uniform(lanes, spare)
    for i in range(len(out)):
        angle = (spare[i] - f32(0.5)) * f32(np.pi)
        square = angle * angle
        series = f32(1 / 120) - square * (
            f32(1 / 5040) - square * (f32(1 / 362880) - square * f32(1 / 39916800))
        )
        sine = angle * (f32(1) - square * (f32(1 / 6) - square * series))
        out[i] = np.sqrt(max(f32(-2) * log(out[i]), f32(0))) * sine

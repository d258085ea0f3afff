"""Single-precision exp and log without branches or calls, so that numba's loops vectorise."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from dosefinding.inference.compiled import inlined

f32, i32 = np.float32, np.int32


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _float_of_bits(context: Any, bits: Any = None) -> Any:
    return types.float32(types.int32), _bitcast


@intrinsic
def _bits_of_float(context: Any, value: Any = None) -> Any:
    return types.int32(types.float32), _bitcast


@inlined
def exp(x: Any) -> Any:
    """e to the x, with x held within -60 and 60 so that no result is infinite or denormal."""
    x = min(max(x, f32(-60)), f32(60))
    power = np.floor(x * f32(1.4426950409) + f32(0.5))
    r = x - power * f32(0.693359375) + power * f32(2.12194440e-4)  # log 2, in two parts
    series = f32(1 / 24) + r * (f32(1 / 120) + r * f32(1 / 720))
    series = f32(1) + r * (f32(1) + r * (f32(1 / 2) + r * (f32(1 / 6) + r * series)))
    return series * _float_of_bits(i32((i32(power) + i32(127)) << i32(23)))


@inlined
def log(x: Any) -> Any:
    """The natural logarithm of a positive, normal number."""
    bits = _bits_of_float(x)
    power = i32(i32(bits - i32(0x3F3504F3)) >> i32(23))  # leaves a mantissa within a factor sqrt 2 of 1
    mantissa = _float_of_bits(i32(bits - i32(power << i32(23))))
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    square = s * s
    series = f32(2) + square * (f32(2 / 3) + square * (f32(2 / 5) + square * f32(2 / 7)))
    return s * series + f32(power) * f32(0.6931471806)


@inlined
def expit(x: Any) -> Any:
    """The logistic function, never below 1e-13."""
    return f32(1) / (f32(1) + exp(min(-x, f32(30))))


@inlined
def softplus(x: Any) -> Any:
    """log(1 + e^x), which is minus the log of expit(-x)."""
    small = exp(-min(abs(x), f32(20)))
    s = small / (f32(2) + small)  # log(1 + small) = 2 atanh(s)
    square = s * s
    series = f32(2 / 5) + square * (f32(2 / 7) + square * (f32(2 / 9) + square * f32(2 / 11)))
    return max(x, f32(0)) + s * (f32(2) + square * (f32(2 / 3) + square * series))


@inlined
def normal_quantile(p: Any) -> Any:
    """Within 0.0005, by formula 26.2.23 of Abramowitz and Stegun."""
    t = np.sqrt(f32(-2) * log(max(min(p, f32(1) - p), f32(1e-12))))
    above = f32(2.515517) + t * (f32(0.802853) + t * f32(0.010328))
    z = t - above / (f32(1) + t * (f32(1.432788) + t * (f32(0.189269) + t * f32(0.001308))))
    return z if p > f32(0.5) else -z


@inlined
def normal_cdf(x: Any) -> Any:
    """Within 1e-7, by formula 26.2.17 of Abramowitz and Stegun."""
    t = f32(1) / (f32(1) + f32(0.2316419) * abs(x))
    series = f32(1.781477937) + t * (f32(-1.821255978) + t * f32(1.330274429))
    series = t * (f32(0.319381530) + t * (f32(-0.356563782) + t * series))
    tail = f32(0.3989422804) * exp(max(f32(-0.5) * x * x, f32(-25))) * series
    return f32(1) - tail if x > 0 else tail

import numpy as np
from scipy.special import ndtr, ndtri

from dosefinding.inference import vector_math
from dosefinding.inference.distinct import distinct_columns


def test_exp_and_log_agree_with_numpy():
    x = np.linspace(-60, 60, 20001).astype(np.float32)
    assert np.allclose([vector_math.exp(value) for value in x], np.exp(x.astype(float)), rtol=5e-7, atol=0)
    y = np.exp(x)
    assert np.allclose([vector_math.log(value) for value in y], np.log(y.astype(float)), rtol=3e-7, atol=2e-7)


def test_distinct_columns_are_exact_even_when_keys_would_overflow():
    table = np.random.default_rng(0).integers(0, 300, (40, 50))[
        :, np.random.default_rng(1).integers(0, 50, 400)
    ]
    example, group = distinct_columns(table)
    assert np.array_equal(table[:, example[group]], table)
    assert len(example) == np.unique(table, axis=1).shape[1]


def test_the_normal_distribution_agrees_with_scipy():
    x = np.linspace(-5, 5, 2001).astype(np.float32)
    assert np.allclose([vector_math.normal_cdf(value) for value in x], ndtr(x), atol=1e-6, rtol=1e-3)
    p = np.linspace(1e-4, 1 - 1e-4, 2001).astype(np.float32)
    assert np.allclose([vector_math.normal_quantile(value) for value in p], ndtri(p), atol=1e-3)

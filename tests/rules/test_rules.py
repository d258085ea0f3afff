import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression
from scipy.stats import beta

from dosefinding import Contour
from dosefinding.rules.intervals import rate_exceeds
from dosefinding.rules.isotonic import isotonic


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.1, 50)), min_size=1, max_size=9))
def test_isotonic_agrees_with_scipy(pairs):
    values, weights = np.array(pairs).T
    assert isotonic(values[:, None], weights[:, None])[:, 0] == pytest.approx(
        isotonic_regression(values, weights=weights).x
    )


def test_the_tabulated_tail_test_is_the_beta_tail():
    n, events = np.tril_indices(70)
    expected = (beta.sf(0.3, 1 + events, 1 + n - events) > 0.95) & (n >= 3)
    assert np.array_equal(rate_exceeds(0.3, 0.95, n, events), expected)


@given(st.floats(0.1, 0.9), st.floats(0.1, 0.9))
def test_a_contour_passes_through_its_three_pairs(across, up):
    pairs = {"no_toxicity": (0.4, 0), "middle": (0.4 + 0.6 * across, 0.7 * up), "full_efficacy": (1, 0.7)}
    contour = Contour(**pairs)
    assert contour.desirability(*np.array(list(pairs.values())).T) == pytest.approx(0, abs=1e-8)
    assert contour.desirability(1, 0) == 1

import numpy as np
import pytest

from dosefinding import InputError, Scenario, ThreePlusThree, exact, load_design, simon_design, simulate
from tests.outside import peer_rows


def test_recorded_simon_designs():
    for row in peer_rows("simon_two_stage"):
        found = simon_design(row.p0, row.p1, row.alpha, 1 - row.beta, row.criterion, row.n_max)
        assert (found.first_cutoff, found.first_size, found.cutoff, found.size) == (
            row.r1,
            row.n1,
            row.r,
            row.n,
        )
        assert (found.type_one_error, found.power) == pytest.approx(
            (row.type1_recomputed, row.power_recomputed), abs=1e-6
        )


def test_an_impossible_simon_design_is_refused():
    with pytest.raises(InputError, match="raise max_size"):
        simon_design(0.3, 0.32)


def test_selection_is_that_of_3_plus_3_times_simons_power():
    design, tox = load_design("three-plus-three-expansion"), [0.05, 0.15, 0.3, 0.45, 0.6]
    result = simulate(design, Scenario(tox=tox, eff=[design.alternative_rate] * 5), 40_000)
    expected = exact(ThreePlusThree(n_doses=5), Scenario(tox=tox)).selection * design.expansion.power
    assert np.all((result.selection - expected).abs().drop("none") < 4 * result.selection_se.drop("none"))

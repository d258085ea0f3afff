import numpy as np
import pytest
from scipy.special import expit

from dosefinding import InputError, indifference_skeleton, load_design
from dosefinding.priors.sample_size import logistic_moments
from tests.outside import peer_json


def test_recorded_skeletons():
    for case in peer_json("crm")["lee_cheung_skeletons"]:
        keys = {key: case[key] for key in ("target", "halfwidth", "prior_mtd", "n_doses", "model")}
        assert indifference_skeleton(**keys) == pytest.approx(case["recomputed"], abs=1e-6)


def test_a_halfwidth_beyond_the_target_is_refused():
    with pytest.raises(InputError, match="halfwidth"):
        indifference_skeleton(0.2, 0.3, 2, 5)


def test_moments_with_a_positive_slope_agree_with_sampling():
    means, sds, covariates = np.array([0.5, -1.0]), np.array([2.0, 1.5]), np.array([[-1.0, 1], [0.7, 1]])
    draws = np.random.default_rng(0).normal(means, sds, (2_000_000, 2))
    p = expit(draws[draws[:, 0] > 0] @ covariates.T)
    assert logistic_moments(covariates, means, sds, True) == pytest.approx(
        np.array([p.mean(0), p.var(0)]), abs=1e-3
    )


def test_a_solved_prior_has_the_wanted_sample_size():
    design = load_design("efftox-lenalidomide")
    sizes = design.prior_summary()[["ess_tox", "ess_eff"]].mean().tolist()
    assert sizes == pytest.approx([design.elicited.sample_size] * 2, rel=0.1)

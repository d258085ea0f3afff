import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from dosefinding import InputError, Scenario, load_design, simulate
from dosefinding.trial.layout import Layout
from dosefinding.trial.patients import parse_outcomes

LAYOUT = Layout((5,), eff_levels=2)


def test_case_and_spacing_are_free():
    assert parse_outcomes(" 1nnE2 t b ", LAYOUT) == parse_outcomes("1NNE 2TB", LAYOUT)
    assert [(row.dose, row.tox, row.eff) for row in parse_outcomes("2TB", LAYOUT).rows] == [
        (1, 1, 0),
        (1, 1, 1),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [("1NNX", "cannot read '1NNX'"), ("NNN", "cannot read 'NNN'"), ("1NNN 2", "cannot read '2'"),
     ("1NNN 6NNN", "cohort 2.*no level 6"), ("0N", "no level 0"), ("1.2N", "2 agent")],
)  # fmt: skip
def test_a_malformed_string_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_outcomes(text, LAYOUT)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tox": [0.1, 1.2]}, "tox, item 2: should be less than or equal to 1"),
        ({"tox": [0.1, 0.2], "eff": [0.3]}, "tox has 2 doses, but eff has 1"),
        ({"tox": [0.1], "efff": [0.3]}, "did you mean 'eff'"),
        ({"tox_levels": [[0.5, 0.4]]}, "row 1: the probabilities sum to 0.9"),
    ],
)
def test_a_bad_scenario_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        Scenario(**keys)


def test_a_scenario_must_fit_its_design():
    with pytest.raises(InputError, match="tox has 2 doses, but the design has 5"):
        simulate(load_design("boin"), Scenario(tox=[0.1, 0.2]))
    with pytest.raises(InputError, match="no efficacy"):
        simulate(load_design("efftox-prostate"), Scenario(tox=[0.1] * 5))


def test_both_copulas_give_their_formulas():
    layout = Layout((1,), eff_levels=2)
    fgm = Scenario(tox=[0.3], eff=[0.6], association=2).joint(layout)[0]
    assert fgm[1, 1] == pytest.approx(0.18 + 0.21 * 0.24 * np.tanh(1))
    gaussian = Scenario(tox=[0.3], eff=[0.6], correlation=-0.7).joint(layout)[0]
    assert gaussian[1, 1] == pytest.approx(
        multivariate_normal(cov=[[1, -0.7], [-0.7, 1]]).cdf(norm.ppf([0.3, 0.6])), abs=1e-6
    )
    assert gaussian.sum(axis=0) == pytest.approx([0.4, 0.6])

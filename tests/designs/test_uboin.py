import numpy as np
import pandas as pd
import pytest

from dosefinding import BOIN, InputError, Scenario, load_design, simulate
from tests.examples import same_trials
from tests.outside import peer_json

BUNDLED = load_design("uboin")
STAGE_TWO = "1NNN 2NEE 3ENT 2ENE 3NEN 3BNE 2EEN 3TEN"


def test_published_utility_tables():
    design = BUNDLED.replace(utilities=[[15, 100], [0, 25]])
    for n, eff, tox, alone, value in peer_json("uboin")["utility_tables"]["rows"]:
        rows = design.utility_table(n).set_index(["toxicities", "responses", "both"])
        assert rows.loc[(tox, eff, eff - alone), "utility"] == pytest.approx(value, abs=0.051)


def test_stage_one_is_boin():
    truth = Scenario(tox=[0.05, 0.15, 0.3, 0.45, 0.6], eff=[0.3] * 5)
    endless = simulate(BUNDLED.replace(target=0.3, stage_one_size=99, max_patients=30), truth, 500)
    boin = simulate(BOIN(n_doses=5, target=0.3), truth, 500)
    assert np.array_equal(endless.per_trial("patients"), boin.per_trial("patients"))


def test_randomisation_shows_its_probabilities():
    equal, adaptive = (
        BUNDLED.replace(allocation=how).decide(STAGE_TWO).table for how in ("equal", "adaptive")
    )
    assert equal["prob_assigned"].tolist() == pytest.approx([1 / 3] * 3 + [0, 0])
    assert adaptive["prob_assigned"][:3].tolist() == pytest.approx(
        adaptive["utility"][:3] / adaptive["utility"].sum()
    )


def test_a_dose_closed_in_stage_one_stays_closed():
    history = "1NNN 2NNN 3EEB 2TTT 2TTN 1NNN 1NEN 1NNE"
    assert BUNDLED.decide(history).dose == BUNDLED.select(history).dose == 1


def test_levels_that_never_occur_leave_the_binary_design():
    ordinal = BUNDLED.replace(
        utilities=[[30, 65, 100], [0, 25, 50]], eff_from=2
    )  # the same prior mean utility
    tox, eff = [0.05, 0.15, 0.3, 0.45, 0.6], np.array([0.2, 0.4, 0.5, 0.5, 0.5])
    three = simulate(
        ordinal, Scenario(tox=tox, eff_levels=np.column_stack([1 - eff, 0 * eff, eff])), 300
    ).records
    two = simulate(BUNDLED, Scenario(tox=tox, eff=eff), 300).records
    assert same_trials(two, type(three)(three.counts[:, ::2], three.selected, three.ending, three.endings))


def test_only_the_stated_levels_count_as_toxicity():
    design = BUNDLED.replace(utilities=[[30, 100], [20, 80], [0, 50]], tox_from=2)
    assert design.decide(pd.DataFrame({"level": 1, "tox": [1, 1, 1], "eff": 0})).dose == 2
    assert design.decide(pd.DataFrame({"level": 1, "tox": [2, 2, 2], "eff": 0})).stop
    with pytest.raises(InputError, match="tox_from: there is no level 3"):
        design.replace(tox_from=3)

import re

import numpy as np
import pytest

from dosefinding import CRM, POCRM, Scenario, WagesConaway, load_design, simulate
from dosefinding.designs.ordinal_two_agents.yuan_yin import _moving_reference
from dosefinding.models.partial_orders import six_orders
from dosefinding.trial.batch import Trials
from dosefinding.trial.patients import parse_outcomes
from tests.outside import peer_json


def test_po_crm_on_the_example_of_wages_2011():
    case = peer_json("pocrm")["cases"][0]
    design = POCRM(
        doses=list(range(1, 9)),
        doses_b=[1],
        orders=case["orders"],
        skeleton=case["skeleton"],
        target=case["target"],
        skip=True,
    )
    history = re.sub(r"(\d)", r"\1.1", case["outcomes"])
    trial, expected = Trials.of(parse_outcomes(history, design.layout)), case["recomputed"]
    chance, rates = design.model.fit(trial.n, trial.tox, None)
    assert chance[:, 0] == pytest.approx(expected["p_order"], abs=1e-4) and rates[0, :, 0] == pytest.approx(
        expected["p_tox"], abs=1e-4
    )
    assert design.decide(history).dose == (expected["next_dose"][0], 1)


def test_the_six_orders_respect_the_grid():
    orders, layout = six_orders((3, 3)), load_design("po-crm").layout
    assert len(orders) == 6 and (1, 2, 4, 3, 5, 7, 6, 8, 9) in orders
    assert not any(
        layout.above(later - 1)[earlier - 1]
        for order in orders
        for at, later in enumerate(order)
        for earlier in order[:at]
    )


def test_with_one_order_wages_conaway_is_the_crm():
    skeleton = [0.05, 0.12, 0.25, 0.4]
    pair = WagesConaway(doses=[1, 2, 3, 4], doses_b=[1], skeleton=skeleton, tox_limit=0.3, eff_limit=0.2)
    assert pair.decide("1.1NNE 2.1ETN").table["p_tox"].tolist() == pytest.approx(
        CRM(skeleton=skeleton, target=0.3).decide("1NNN 2NTN").table["p_tox"], abs=1e-6
    )


def test_the_moving_reference_favours_the_better_arm_and_sums_to_one():
    weights = _moving_reference(
        np.array([[0.2], [0.5], [0.4], [0.9]]), np.full((4, 1), 0.02), np.array([[1], [1], [1], [0]], bool)
    )[:, 0]
    assert weights.sum() == pytest.approx(1) and weights[1] > weights[2] > weights[0] > weights[3] == 0


@pytest.mark.parametrize("name", ["yuan-yin", "wages-conaway"])
def test_a_clear_winner_is_found_and_a_toxic_grid_abandoned(name):
    design, tox = load_design(name), [[0.02, 0.05, 0.1], [0.05, 0.1, 0.15], [0.1, 0.15, 0.2]]
    assert (
        simulate(
            design, Scenario(tox=tox, eff=[[0.1, 0.2, 0.3], [0.2, 0.3, 0.4], [0.3, 0.4, 0.9]]), 30
        ).selection.iloc[8]
        > 70
    )
    assert simulate(design, Scenario(tox=[0.9] * 9, eff=[0.5] * 9), 30).selection["none"] > 90

import pandas as pd
import pytest

from dosefinding import InputError, load_design, load_scenario, simulate_trial
from dosefinding.audit import audit
from dosefinding.compendium.reproductions.cunanan import paper_scenarios, six_designs
from dosefinding.compendium.reproductions.two_agent import table_seven_patients
from tests.examples import part_way

LONG = "1NNE 2NEN 3ETN 4EBE 4EET 5BTE 4EEN 4EEE 4BEN 4ETE 5BBT 4EEN 4NEE 4EEB 4ENE 4EET 4EEE 4TEE 4EBN 4EEE"


@pytest.mark.parametrize(
    ("name", "changes", "histories"),
    [
        ("crm", {}, ["", "1NNN 2NNT", "1TTT"]),
        ("crm", {"model": "logistic2"}, ["1NNN 2NNN 3NTT 2NNT"]),
        ("efftox-prostate", {"positive_slope": True}, ["1NNE 2EEB", LONG]),
    ],
)
def test_the_fast_posterior_agrees_with_pymc(name, changes, histories):
    for history in histories:
        result = audit(load_design(name).replace(**changes), history)
        assert result.agrees(), result


@pytest.mark.parametrize("name", ["hbcrm", "kcrm", "separate-crm", "pooled-crm"])
def test_subgroup_models_agree_with_pymc(name):
    design = load_design(name)
    patients = simulate_trial(design.replace(max_patients=40), load_scenario("morita", 2)).to_frame()
    for data in (patients[patients["group"] != "4"], patients.assign(tox=1)):
        result = audit(design, data)
        assert result.agrees(), result


@pytest.mark.parametrize("name", ["PLR HM", "OR HM", "Tri HM"])
def test_population_models_agree_with_pymc(name):
    design = six_designs(load_design("multipop-trinomial").replace(groups=3, max_patients=45))[name]
    result = audit(design, simulate_trial(design, paper_scenarios(3)[3]), draws=10_000)
    assert result.agrees(0.005), result


@pytest.mark.parametrize(
    "name",
    [
        "radiation-ordinal",
        "pds-cmi",
        "pds",
        "cmi",
        pytest.param("gao", marks=pytest.mark.long),
    ],
)
def test_ordinal_models_agree_with_pymc(name):
    design = load_design(name)
    patients = (
        table_seven_patients()
        if design.kind == "two-agent"
        else simulate_trial(design, load_scenario("radiation-prior"))
    )
    result = audit(design, patients, draws=40_000 if name == "gao" else 6000)
    assert result.agrees(), result


@pytest.mark.parametrize(
    ("name", "changes"),
    [("tite-crm", {"weights": "adaptive"}), ("lo-efftox", {})],
)
def test_late_onset_models_agree_with_pymc(name, changes):
    design = load_design(name).replace(**changes)
    patients = part_way(design, load_scenario("late-onset", 3), 24)
    assert sum(any(row.pending) for row in patients.rows) > 3
    result = audit(design, patients, draws=16_000)
    assert result.agrees(), result


def test_the_immunotherapy_model_agrees_with_pymc():
    design = load_design("immunotherapy")
    patients = simulate_trial(design.replace(max_patients=24), load_scenario("immunotherapy", 1)).to_frame()
    patients.loc[[5, 20], "immune"] = None
    result = audit(design, patients, draws=12_000)
    assert result.agrees(), result


def test_the_basket_model_agrees_with_pymc():
    totals = [(5, 15), (8, 21), (1, 21), (2, 21), (1, 10)]
    rows = [(group, int(at < x)) for group, (x, n) in enumerate(totals, start=1) for at in range(n)]
    patients = pd.DataFrame(rows, columns=["group", "eff"]).assign(level=4, tox=0)
    result = audit(load_design("shotgun"), patients, draws=8000)
    assert result.agrees(), result


def test_an_audit_can_fail():
    result = audit(load_design("crm"), "1NNN 2NNT")
    result.table["fast"] += 0.02
    assert not result.agrees() and "does NOT confirm" in repr(result)


def test_a_design_without_a_model_says_so():
    with pytest.raises(InputError, match="no model to refit"):
        audit(load_design("boin"), "1NNN")

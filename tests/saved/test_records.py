"""Sampled advice on another processor, whose samples take another course. Another seed stands in for one."""

import json
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

from dosefinding import check_record, load_design, read_patients, save_record
from dosefinding.cli import main
from dosefinding.compendium.reproductions.two_agent import table_seven_patients
from dosefinding.core import sampled
from dosefinding.inference import smc
from dosefinding.models import yuan_yin
from dosefinding.rules.close_calls import near_edge
from dosefinding.saved import corrections
from dosefinding.saved.corrections import Correction
from dosefinding.saved.record import _hash, _moved_estimates, examine_record
from tests.outside import ROOT

TRIALS = ROOT / "data" / "trials"
RADIATION = load_design("radiation-ordinal")
CHILDREN = pd.DataFrame({"level": [1, 1, 1, 2, 2, 2], "tox": [0, 0, 1, 0, 1, 2], "eff": [1, 0, 2, 2, 3, 2]})
POPULATIONS = load_design("multipop-trinomial").replace(groups=["first", "second", "rare"])
EXAMPLES = {
    "radiation": (RADIATION, CHILDREN, None),
    "two agents": (load_design("pds"), table_seven_patients(), None),
    "immunotherapy": (load_design("immunotherapy"), TRIALS / "invented-immunotherapy.csv", None),
    "populations": (POPULATIONS, TRIALS / "invented-populations.csv", "rare"),
}


@contextmanager
def elsewhere(seed=1):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(smc, "precise_mean", partial(smc.precise_mean, seed=seed))
        yield


def both_ways(design, patients, column, dose, **asked):
    here = design.decide(patients, **asked).table[column].iloc[dose]
    with elsewhere():
        there = design.decide(patients, **asked).table[column].iloc[dose]
    assert here != there
    return here, there


@pytest.mark.parametrize("name", EXAMPLES)
def test_estimates_keep_their_stated_accuracy_and_the_record_checks(name, tmp_path):
    design, patients, group = EXAMPLES[name]
    here = design.decide(patients, group=group)
    save_record(tmp_path / "record.json", design, patients, group=group)
    assert set(here.accuracy) == set(here.table.select_dtypes("floating"))
    assert (
        "accurate to 0.005" in repr(here) and f"{here.table['p_tox'].iloc[0]:.3f}" not in repr(here).split()
    )
    with elsewhere():
        there = design.decide(patients, group=group)
        assert check_record(tmp_path / "record.json", patients) == []
    for column, error in here.accuracy.items():
        assert (here.table[column] - there.table[column]).abs().max() <= 2**0.5 * error, column


def test_yuan_and_yins_toxicity_keeps_its_stated_accuracy(monkeypatch):
    design, sobol = load_design("yuan-yin"), qmc.Sobol
    history = "1.1NNN 1.2NNNT 2.2NNTTNN 2.1NNNNNNT 3.1NTTNNNNNTN 2.2" + "NNNTNNTNNT" * 3
    here = design.decide(history)
    monkeypatch.setattr(qmc, "Sobol", lambda size, rng: sobol(size, rng=rng + 1))
    monkeypatch.setattr(yuan_yin, "_prior_sample", yuan_yin._prior_sample.__wrapped__)
    gaps = (design.decide(history).table[list(here.accuracy)] - here.table[list(here.accuracy)]).abs().max()
    assert set(here.accuracy) == {"p_tox", "prob_tox_ok"} and 0 < gaps.max() <= here.accuracy["p_tox"]


def test_a_draw_at_the_edge_says_so_and_its_record_checks(tmp_path, capsys):
    low, high = sorted(both_ways(RADIATION, CHILDREN, "prob_assigned", 0))
    seed = next(seed for seed in range(10**6) if low < np.random.default_rng([seed, 6]).random() < high)
    advice = RADIATION.decide(CHILDREN, seed=seed)
    assert any("within numerical error of the edge" in text for text in advice.warnings)
    assert not RADIATION.decide(CHILDREN, seed=2026).warnings
    save_record(tmp_path / "record.json", RADIATION, CHILDREN, seed=seed)
    with elsewhere():
        assert RADIATION.decide(CHILDREN, seed=seed).dose != advice.dose
        assert main(["check", str(tmp_path / "record.json")]) == 0
    assert "It was a close call. This computer's" in (out := capsys.readouterr().out)
    assert f"The dose was {advice.dose}" in out


def test_an_edge_is_one_between_doses_that_can_be_drawn():
    chances = np.array([0.4, 0, 0.6, 0])
    assert "doses 1 and 3" in near_edge(chances, 0.398, 0, 0.005)[0]
    assert "doses 3 and 1" in near_edge(chances, 0.402, 2, 0.005)[0]
    assert not near_edge(chances, 0.39, 0, 0.005) + near_edge(chances, 0.999, 2, 0.005)


@pytest.mark.parametrize(
    ("name", "column", "dose", "setting"),
    [
        ("radiation", "prob_best", 1, "least_chance_best"),
        ("two agents", "prob_overdose", 5, "tox_cutoff"),
        ("immunotherapy", "prob_tox_ok", 2, "explore_cutoff"),
        ("populations", "prob_tox_ok", 1, "explore_cutoff"),
    ],
)
def test_a_record_checks_when_a_cut_off_falls_between_two_processors(name, column, dose, setting, tmp_path):
    design, patients, group = EXAMPLES[name]
    if name == "populations":
        design = design.replace(run_in=1)
    if name == "immunotherapy":
        patients = read_patients(patients, design.layout).to_frame()[:9]
    design = design.replace(
        **{setting: float(np.mean(both_ways(design, patients, column, dose, group=group), dtype=float))}
    )
    save_record(tmp_path / "record.json", design, patients, group=group, seed=2)
    with elsewhere():
        problems, remarks = examine_record(tmp_path / "record.json")
    assert not problems and "close call" in remarks[0]


def test_the_chance_of_being_best_may_jump_only_if_a_dose_crosses_a_cut_off():
    design, patients, _ = EXAMPLES["immunotherapy"]
    then, now = (design.decide(patients).to_dict() for _ in range(2))
    now["table"][3]["prob_best"] = 0
    assert len(_moved_estimates(design, then, now)) == 1
    now["table"][3]["acceptable"] = False
    assert not _moved_estimates(design, then, now)


def test_a_change_beyond_the_error_fails_a_sampled_record(tmp_path, monkeypatch):
    save_record(tmp_path / "record.json", RADIATION, CHILDREN)
    with monkeypatch.context() as patch:
        real = sampled.Sampler._real
        patch.setattr(sampled.Sampler, "_real", lambda *given: 0.98 * real(*given))
        assert "The estimate p_eff has moved by 0.020." in check_record(tmp_path / "record.json")
    monkeypatch.setattr(type(RADIATION), "_lowered", lambda self, trials, weights: weights[::-1])
    assert any("chance of being drawn has moved" in text for text in check_record(tmp_path / "record.json"))


def test_a_check_names_the_correction_that_changed_the_decision(tmp_path, monkeypatch):
    crm, path = load_design("crm"), tmp_path / "record.json"
    listed = [Correction("An older one.", lambda design, patients: True)]
    monkeypatch.setattr(corrections, "CORRECTIONS", listed)
    save_record(path, crm, "1NNN")
    listed.append(Correction("One of BOIN's.", lambda design, patients: design.kind == "boin"))
    assert check_record(path) == [] and json.loads(path.read_text())["corrections"] == 1

    monkeypatch.setattr(type(crm), "_reachable", lambda self, trials: np.ones(trials.n.shape, bool))
    assert check_record(path)[-1] == "No correction made since the record was saved explains this."
    listed.append(Correction("The CRM may skip.", lambda design, patients: design.kind == "crm"))
    problems = check_record(path)
    assert (
        problems[0].startswith("The dose was 2")
        and "BOIN" not in str(problems)
        and "older" not in str(problems)
    )
    assert problems[-1] == "Correction 3, made since the record was saved, bears on it: The CRM may skip."

    released = {
        key: value
        for key, value in json.loads(path.read_text()).items()
        if key not in ("corrections", "record_hash")
    }
    (tmp_path / "released.json").write_text(json.dumps(released | {"record_hash": _hash(released)}))
    assert "Correction 1," in check_record(tmp_path / "released.json")[-2]
    listed.clear()
    assert "later version" in check_record(path)[-1]

import pytest

from dosefinding import CRM, InputError, Scenario, exact, load_design, pathways
from dosefinding.compendium.reproductions.two_agent import table_seven_patients
from dosefinding.simulation.pathways import look_ahead
from tests.outside import peer_json, peer_rows

TRUTH = Scenario(tox=[0.12, 0.27, 0.44, 0.53, 0.57], eff=[0.3] * 5)


def test_three_cohorts_of_3_plus_3():
    design = load_design("three-plus-three").replace(deescalate=False, six_at_mtd=False)
    table = pathways(design, "", 3, TRUTH).table
    ends = table.groupby(table["then"].str[-1].replace("e", "0"))["probability"].sum()
    assert ends.tolist() == pytest.approx(
        peer_json("three_plus_three_oc")["cases"][0]["reference"]["p_select"][:5], abs=1e-8
    )


def test_the_crm_tree_has_the_recorded_size():
    content = peer_json("crm_exact_oc")
    design = CRM(
        skeleton=content["design"]["skeleton"],
        target=0.25,
        escalation="free",
        safety_stop={"limit": 0.35, "cutoff": 0.9},
    )
    assert len(pathways(design, "", 4).table) == content["cases"][0]["reference"]["terminal_nodes"]


def test_matchpoint():
    table = pathways(load_design("efftox-matchpoint"), "3TTT", 1).table
    ours = {
        "".join(sorted(outcome)): advice
        for outcome, advice in zip(table["outcome 1"], table["then"], strict=True)
    }
    for row in peer_rows("efftox_matchpoint_pathways"):
        assert ours["".join(sorted(row.outcomes[-3:]))] == (
            f"dose {row.next_dose}" if row.next_dose else "stop, no dose"
        )


def test_whole_trials_add_up_to_the_exact_result():
    design = load_design("boin12").replace(max_patients=7, ties="random", start=2)
    table = pathways(design, "", 3, TRUTH).table
    chosen = table.groupby("then")["probability"].sum()
    assert 100 * chosen["stop, select 2"] == pytest.approx(exact(design, TRUTH).selection[2])


def test_flags():
    crm = load_design("crm")
    assert pathways(crm, "1NNN 1NNN", 1).table["flags"].tolist() == ["", "escalates after toxicity", "", ""]
    stubborn = pathways(crm.replace(prior_variance=1e-4), "1NNN 2NNN 3NNN", 2)
    assert stubborn.table["flags"][1] == "sticks" and "Whatever the outcomes" in stubborn.warnings[-1]


def test_a_stopped_trial_has_no_paths():
    paths = pathways(load_design("boin"), "1TTT")
    assert paths.table.empty and repr(paths.tree()) == "Now: stop, no dose" and "stop" in repr(paths)


def test_too_many_paths_are_refused():
    with pytest.raises(InputError, match="ask for fewer cohorts"):
        pathways(load_design("boin12"), "", 5)


def test_looking_ahead_starts_from_the_real_advice():
    design, patients = load_design("pds"), table_seven_patients()  # one pair lies just past its cut-off
    assert look_ahead(design, patients).root.advice == f"dose {design.decide(patients).dose}"


@pytest.mark.parametrize(
    ("name", "patients", "cohorts", "most_rough"),
    [
        ("pds", "", 6, 0),
        ("pds", table_seven_patients(6), 2, 130),
        ("efftox-prostate", "1NNN", 3, 150),
        ("immunotherapy", "", 2, 0),
    ],
)
def test_slow_pathways_are_refused_before_any_precise_decision(
    name, patients, cohorts, most_rough, monkeypatch
):
    design, rough = load_design(name), []
    assess = type(design).assess

    def counted(self, trials, precise):
        assert not precise
        rough.append(len(trials))
        return assess(self, trials, precise)

    monkeypatch.setattr(type(design), "assess", counted)
    with pytest.raises(InputError, match="ask for fewer cohorts"):
        pathways(design, patients, cohorts)
    assert sum(rough) <= most_rough


def test_slow_pathways_that_fit_only_because_trials_end_are_not_refused(monkeypatch):
    design = load_design("efftox-prostate").replace(cohort_size=1, max_patients=9, positive_slope=True)
    assert pathways(design, "1TTTTTT", 12).table.empty
    whole = pathways(design, "1NNN 2NNE", 12, precise=False)
    monkeypatch.setattr(type(design), "max_states", 4 * (4 + 16 + 64))
    assert (
        pathways(design, "1NNN 2NNE", 12, precise=False).table.equals(whole.table) and len(whole.table) > 16
    )

import pytest

from dosefinding import BOIN12, InputError, Scenario, load_design, simulate
from tests.outside import peer_json, peer_rows

BUNDLED = load_design("boin12")
DISPUTED = {"1EBB", "1ETB", "1ETT", "1NBB", "1NTB"}  # the app stays at a dose that its rule eliminates


def cohort(level, n, tox, eff):
    both = max(tox + eff - n, 0)
    return (
        f"{level}{'B' * both}{'T' * (tox - both)}{'E' * (eff - both)}{'N' * (n - tox - eff + both)} "
        * bool(n)
    )


def test_recorded_decisions():
    for row in peer_rows("boin12_decisions"):
        design = BOIN12(
            n_doses=row.n_doses, utilities=[[row.u_neither, 100], [0, row.u_both]], tox_limit=row.phi_t,
            eff_limit=row.phi_e, elimination_cutoff=row.c_t, futility_cutoff=row.c_e, stop_at=12,
            max_patients=30 if row.set == "lin2020" else 36,
        )  # fmt: skip
        advice = design.decide(row.outcomes)
        if row.set == "app_alt" and row.outcomes in DISPUTED:
            assert advice.stop and design.select(row.outcomes).dose is None
        else:
            dose = advice.dose if row.continues else design.select(row.outcomes).dose
            assert (dose, advice.stop) == (row.next_dose, not row.continues), row


def test_published_desirabilities_and_selection():
    content = peer_json("boin12")
    for n, tox, eff, value in content["desirability"]["rows"]:
        assert BUNDLED.decide(cohort(1, n, tox, eff)).table.loc[1, "desirability"] == pytest.approx(
            value, abs=5e-4
        )
    case = content["final_selection"]
    history = "".join(map(cohort, range(1, 6), case["n"], case["tox"], case["eff"]))
    assert BUNDLED.select(history).dose == case["obd"]


def test_simulation_agrees_with_the_official_program():
    truth = Scenario(tox=[0.03, 0.17, 0.35, 0.5, 0.65], eff=[0.12, 0.39, 0.43, 0.55, 0.65])
    result = simulate(BUNDLED.replace(explore_at=None, stop_at=12), truth, 50_000)
    assert result.selection[[2, 3]].tolist() == pytest.approx(
        [57.3, 21.3], abs=1.5
    )  # 3 SEs of its 10,000 trials


def test_ties():
    assert [BUNDLED.replace(ties=ties).decide("2NNN").dose for ties in ("higher", "lower")] == [3, 1]
    drawn = [BUNDLED.replace(ties="random").decide("2NNN", seed=seed) for seed in range(12)]
    assert {advice.dose for advice in drawn} == {1, 3}
    assert drawn[0].table["prob_assigned"].tolist() == [0.5, 0, 0.5, 0, 0]


def test_exploration():
    assert BUNDLED.decide("1EEE 1EEE 1EEE").rule == "explore"
    assert BUNDLED.replace(explore_at=None).decide("1EEE 1EEE 1EEE").dose == 1
    futile = "1EEE 2NNT 2NNT 2NNT"
    assert (BUNDLED.decide(futile).dose, BUNDLED.replace(explore_from="any").decide(futile).dose) == (1, 3)


def test_fractional_utilities_decide_as_their_table_does():
    truth = Scenario(tox=[0.05, 0.1, 0.2, 0.3, 0.5], eff=[0.2, 0.4, 0.5, 0.5, 0.5])
    nudged = BUNDLED.replace(utilities=[[40 + 1e-13, 100], [0, 60]])  # computed, not looked up
    assert simulate(nudged, truth, 500).selection.equals(simulate(BUNDLED, truth, 500).selection)


@pytest.mark.parametrize(
    ("utilities", "message"),
    [
        (
            [[40, 100], [50, 60]],
            r"utilities: out of order: toxicity_only \(50\) is worth more than neither \(40\)",
        ),
        ([[100, 40], [0, 30]], r"neither \(100\) is worth more than efficacy_only \(40\)"),
        ([100, 40, 60, 0], "utilities: needs a row for each level of toxicity"),
        ([[40, 100], [0]], r"its rows have \[2, 1\] values"),
        ([[30, 60, 100], [0, 20, 50]], "utilities: BOIN12 needs a 2 by 2 table"),
        ([[40, 120], [0, 60]], "utilities, item 1, item 2"),
        ({"efficacy": 100, "neither": 40, "both": 60, "toxicity_only": 0}, "did you mean 'efficacy_only'"),
    ],
)
def test_bad_utilities_are_named(utilities, message):
    with pytest.raises(InputError, match=message):
        BUNDLED.replace(utilities=utilities)

import pytest

from dosefinding import BOIN, InputError, Scenario, exact
from tests.outside import none_first, peer_json, peer_rows


def history(n, tox):
    return " ".join(
        f"{level}{'T' * y}{'N' * (m - y)}" for level, (m, y) in enumerate(zip(n, tox, strict=True), 1) if m
    )


def test_recorded_decisions():
    for row in peer_rows("boin_decisions"):
        advice = BOIN(n_doses=row.n_doses, target=row.target, max_patients=1000).decide(row.outcomes)
        assert (advice.dose or 0, advice.stop) == (row.next_dose, not row.continues), row


def test_boundaries():
    content = peer_json("boin")["lambdas"]
    for case in content["cases"]:
        boundaries = BOIN(n_doses=3, target=case["target"]).boundaries
        assert [boundaries.escalate, boundaries.deescalate] == pytest.approx(
            case["reference"], abs=content["atol"]
        )


def test_the_table_for_a_target_of_30_percent():
    table, design = peer_json("boin")["table_030"], BOIN(n_doses=3, target=0.3, max_patients=99)
    for n, up, down, out in zip(table["n"], *table["reference"].values(), strict=True):
        rules = [design.decide(history([0, n], [0, tox])).rule for tox in range(n + 1)]
        expected = ["escalate"] * (up + 1) + ["stay"] * (down - up - 1) + ["de-escalate"] * (out - down)
        assert rules == expected + ["eliminate"] * (n + 1 - out)


def test_the_extra_safe_rule():
    table, design = peer_json("boin")["extrasafe_030"], BOIN(n_doses=3, target=0.3, lowest_dose_cutoff=0.9)
    for n, tox in zip(table["n"], table["stop_at_lowest_ge"], strict=True):
        assert design.decide(history([n], [tox])).stop and not design.decide(history([n], [tox - 1])).stop


def test_selection():
    for case in peer_json("boin")["select_mtd"]:
        advice = BOIN(n_doses=len(case["n"]), target=case["target"]).select(history(case["n"], case["tox"]))
        assert (advice.dose or 0) == case["recomputed"]["mtd"]
        smoothed = advice.table["p_tox_smoothed"].dropna().tolist()
        assert smoothed == pytest.approx(case["recomputed"]["isotonic_at_eligible_doses"], abs=1e-4)


def test_exact_operating_characteristics():
    for case in peer_json("boin")["operating_characteristics"]:
        result = exact(
            BOIN(n_doses=5, target=0.3, stop_at=case["n_earlystop"]), Scenario(tox=case["true_p_tox"])
        )
        assert none_first(result) == pytest.approx(case["recomputed_exact"]["p_select"], abs=1e-6)
        assert result.patients.tolist() == pytest.approx(case["recomputed_exact"]["mean_n"], abs=1e-5)


def test_an_eliminated_dose_is_never_given_again():
    design = BOIN(n_doses=3, target=0.25)
    for advice in (design.decide("2TTT 1NNN"), design.select("2TTT 1NNN")):
        assert (advice.dose, advice.table["admissible"].tolist()) == (1, [True, False, False])


def test_the_target_lies_between_its_neighbours():
    with pytest.raises(InputError, match="too_low"):
        BOIN(n_doses=3, target=0.3, too_low=0.35)

import pytest

from dosefinding import InputError, Scenario, ThreePlusThree, exact
from tests.outside import none_first, peer_json, peer_rows


def test_recorded_paths():
    rows = [row for row in peer_rows("three_plus_three_paths") if row.on_protocol]
    assert len(rows) == 171
    for row in rows:
        design = ThreePlusThree(n_doses=row.n_doses, deescalate=bool(row.deescalation), six_at_mtd=False)
        advice = design.decide(row.outcomes)
        dose = advice.dose if row.continues else design.select(row.outcomes).dose
        assert (advice.stop, dose or 0) == (not row.continues, row.dose), row


@pytest.mark.parametrize(
    ("case", "options"),
    [(1, {"deescalate": False, "six_at_mtd": False}), (2, {}), (3, {"six_at_mtd": False})],
)
def test_exact_operating_characteristics(case, options):
    case = peer_json("three_plus_three_oc")["cases"][case]
    result = exact(ThreePlusThree(n_doses=5, **options), Scenario(tox=case["true_p_tox"]))
    assert none_first(result) == pytest.approx(case["recomputed"]["p_select"], abs=1e-7)
    assert result.total("patients").value == pytest.approx(case["recomputed"]["mean_n"], abs=1e-5)


def test_one_dose_has_the_binomial_answer():
    p, q = 0.2, 0.8
    result = exact(ThreePlusThree(n_doses=1), Scenario(tox=[p]))
    assert result.selection[1] == pytest.approx(100 * (q**6 + 6 * p * q**5))


def test_a_start_above_the_lowest_dose_goes_on_below():
    assert ThreePlusThree(n_doses=5, start=2).decide("2NNT 2NNT").dose == 1


def test_the_variants_differ_on_two_in_six():
    assert ThreePlusThree(n_doses=5, variant="A").decide("1NNN 2NNT 2NNT").dose == 1
    assert ThreePlusThree(n_doses=5, variant="B").select("1NNN 2NNT 2NNT").dose == 2


def test_other_cohort_sizes_are_refused():
    with pytest.raises(InputError, match="cohort_size"):
        ThreePlusThree(n_doses=5, cohort_size=2)

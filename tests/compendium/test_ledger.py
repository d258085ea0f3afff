import pytest

from dosefinding.compendium.ledger import UNEXPLAINED, reproduce
from dosefinding.compendium.reproductions import REPRODUCTIONS
from dosefinding.compendium.verdicts import Ours, matches


@pytest.mark.parametrize("name", REPRODUCTIONS)
def test_every_number_matches_or_has_its_finding(name):
    table = reproduce(name)
    assert table.rows.query("note == @UNEXPLAINED").empty, table
    assert {finding.note for finding in table.source.findings} == set(table.rows["note"]) - {""}
    assert UNEXPLAINED not in repr(table)


def test_the_courses_figures():
    for name, count, gap in (
        ("course-three-plus-three", 48, 1),
        ("course-intervals", 6, 0.005),
        ("course-trade-offs", 20, 0.65),
    ):
        assert len(reproduce(name).rows) == count and reproduce(name).largest_gap <= gap


def test_a_match_allows_rounding_and_three_standard_errors():
    assert matches("0.43", 0, Ours(0.4349)) and not matches("0.43", 0, Ours(0.436))
    assert matches("50.0", 1000, Ours(54.7, sd=50)) and not matches("50.0", 1000, Ours(54.9, sd=50))

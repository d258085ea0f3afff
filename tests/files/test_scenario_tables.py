import openpyxl
import pytest

from dosefinding import InputError, load_design, load_scenario, load_scenarios, simulate


@pytest.fixture
def read(tmp_path):
    def scenarios(text, encoding="utf-8", **options):
        (tmp_path / "truth.csv").write_text(text, encoding=encoding)
        return load_scenarios(tmp_path / "truth.csv", **options)

    return scenarios


@pytest.mark.parametrize(
    "text",
    [
        "scenario,level,tox,eff\né,1,0.05,0.2\né,2,0.3,0.5",
        "Our scenarios\n\nSCENARIO;Dose level;Toxicity (%);Response rate\né;2;30;0,5\n\n;1;5;20%\n",
        "Name\tDL\tTrue tox\tTrue eff\né\tDL-1\t5%\t20%\né\tDL1\t30%\t50%",
        "case,dose,dlt rate,efficacy\né,2.5 mg,.05,.2\né,10 mg,.3,.5",
        "Scenario,Outcome,Dose 1,Dose 2\né,Toxicity,0.05,0.3\n,Efficacy (%),20,50",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_spelling_gives_the_clean_scenario(read, text, encoding):
    (scenario,) = read(text, encoding)
    assert (scenario.name, scenario.tox, scenario.eff) == ("é", (0.05, 0.3), (0.2, 0.5))


def test_subgroups_pairs_and_ordinal_outcomes(read):
    (groups,) = read("group,level,tox,prevalence\nb,1,.1,70%\nb,2,.2,\na,1,.3,.3\na,2,.4,.3")
    assert (groups.tox, groups.prevalence) == (((0.1, 0.2), (0.3, 0.4)), (0.7, 0.3))
    with pytest.raises(InputError, match="in the design's order: a, b"):
        simulate(load_design("hbcrm").replace(groups=["a", "b"], doses=[1, 2]), groups)
    (pairs,) = read(
        "level,level_b,tox,eff0,eff1,eff2\n2,1,.3,.2,.3,.5\n1,2,.2,.5,.3,.2\n1,1,.1,1,0,0\n2,2,.4,0,0,1"
    )
    assert (pairs.tox, pairs.eff_levels[1]) == ((0.1, 0.2, 0.3, 0.4), (0.5, 0.3, 0.2))


def test_amounts_must_be_the_designs(read):
    with pytest.raises(InputError, match="but the design has"):
        simulate(load_design("boin").replace(doses=[10, 20]), read("dose,tox\n10,.1\n30,.2")[0])


def test_excel_with_a_sheet_a_mapping_and_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("Truth")
    for row in (["level", "risk"], [1, 0.05], [2, 0.3]):
        sheet.append(row)
    sheet["B3"].number_format = "0%"
    book.save(tmp_path / "truth.xlsx")
    assert load_scenarios(tmp_path / "truth.xlsx", sheet="Truth", columns={"tox": "risk"})[0].tox == (
        0.05,
        0.3,
    )
    with pytest.raises(InputError, match="--sheet"):
        load_scenario(tmp_path / "truth.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("level,tox\n1,5\n2,30", "row 2.*put % in the heading"),
        ("level,tox\n1,.1\n1,.2", "row 3.*twice"),
        ("level,tox\n1,.1\n3,.2", "level 2 is missing"),
        ("level,tox\n2,.1\n3,.2", "level 1 is missing"),
        ("level,tox,eff\n1,.1,\n2,.2,.3", "row 2, column 'eff'.*blank"),
        ("level,tox\n", "no scenarios"),
    ],
)
def test_a_doubtful_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)

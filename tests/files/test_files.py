import pandas as pd
import pytest

from dosefinding import BOIN, InputError, load_design, load_scenario, load_scenarios, read_patients
from dosefinding.files.documents import bundled
from tests.outside import outside

MATCHPOINT = load_design("efftox-matchpoint")


def rows(data, **options):
    return read_patients(data, MATCHPOINT.layout, **options).rows


@pytest.mark.parametrize("name", ["clean.csv", "spreadsheet.csv"])
def test_files_read_as_the_outcome_string(name):
    assert rows(outside("patient-files", name)) == rows("3NEN 4BET")


def test_a_sponsors_export_needs_its_responses_named():
    path = outside("patient-files", "sponsor-export.csv")
    with pytest.raises(InputError, match="say which count as efficacy"):
        rows(path)
    patients = read_patients(path, MATCHPOINT.layout, responses=["CR", "PR"])
    assert patients.rows == rows("3NEN 4BET") and "MP-07 is not evaluable" in patients.notes[0]


def test_a_blank_is_pending_and_not_negative():
    advice = MATCHPOINT.decide(outside("patient-files", "blank-toxicity.csv"))
    assert "P05 is pending" in advice.warnings[0] and advice.table.loc[4, "patients"] == 2


@pytest.mark.parametrize(("encoding", "separator"), [("utf-8-sig", ","), ("utf-16", "\t"), ("cp1252", ";")])
def test_encodings_and_separators(tmp_path, encoding, separator):
    text = "Étude\r\n\r\nLevel|DLT|Response\r\n3|no|YES\r\n||\r\n4|1|0\r\n".replace("|", separator)
    (tmp_path / "trial.csv").write_bytes(text.encode(encoding))
    assert rows(tmp_path / "trial.csv") == rows("3E 4T")


def test_excel(tmp_path):
    pd.DataFrame({"dose": [30, 45], "tox": [False, True], "eff": [1, 0]}).to_excel(
        tmp_path / "trial.xlsx", index=False
    )
    assert rows(tmp_path / "trial.xlsx") == rows("3E 4T")


def test_amounts_match_the_grid_up_to_rounding_only():
    design = BOIN(doses=[0.1, 0.3, 0.9], target=0.3)
    assert design.decide(pd.DataFrame({"dose": [0.1 + 0.2], "tox": [0]})).table.loc[2, "patients"] == 1
    with pytest.raises(InputError, match=r"row 1, column 'dose': dose 0\.31 is not one"):
        design.decide(pd.DataFrame({"dose": [0.31], "tox": [0]}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("patient,level,tox,eff\nA,1,0,0\nA,1,0,0", "row 3: patient A is also in row 2"),
        ("level,tox,eff\n1,2,0", "row 2, column 'tox': cannot read '2'"),
        ("level,tox\n1,0", "needs a column 'eff'"),
        ("level,dose,tox,eff\n1,30,0,0", "not the amount of level 1"),
        ("", "found no column"),
    ],
)
def test_a_bad_patient_file_names_the_place(tmp_path, text, message):
    (tmp_path / "trial.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        rows(tmp_path / "trial.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 1\ndesign: boin\nn_doses: 3\ntargt: 0.3", "unknown key 'targt'; did you mean 'target'"),
        ("format: 1\ndesign: boin\ntarget: 0.3\ntarget: 0.2", "line 4: the key 'target' is given twice"),
        ("format: 2\ndesign: boin", "has format 2"),
        ("design: boin", "'format: 1' is missing"),
        ("format: 1\ndesign: bion", "did you mean 'boin'"),
        ("format: 1\ndesign: !!python/name:os.getcwd", "line 2"),
    ],
)
def test_a_bad_design_file_names_the_place(tmp_path, text, message):
    (tmp_path / "design.yml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_design(tmp_path / "design.yml")


def test_yaml_numbers_mean_what_they_say(tmp_path):
    (tmp_path / "design.yml").write_text(
        "format: 1\ndesign: boin\nn_doses: 3\ntarget: 3e-1\nmax_patients: 030"
    )
    design = load_design(tmp_path / "design.yml")
    assert (design.target, design.max_patients) == (0.3, 30)


def test_scenarios_from_a_table(tmp_path):
    (tmp_path / "truth.csv").write_text("scenario;level;tox\nlow;1;5%\nlow;2;0,25\nhigh;1;0,5\nhigh;2;60%")
    assert load_scenario(tmp_path / "truth.csv", "low").tox == (0.05, 0.25)


@pytest.mark.parametrize("name", bundled("scenarios"))
def test_every_bundled_scenario_says_where_it_is_from(name):
    assert all(item.provenance != "own" and item.source for item in load_scenarios(name))


def test_yaml_that_would_explode_is_refused(tmp_path):
    merges = "a0: &a0 {x: 1}\n" + "".join(
        f"a{n}: &a{n} {{<<: [{', '.join([f'*a{n - 1}'] * 20)}]}}\n" for n in range(1, 9)
    )
    for text, message in (
        (merges, "more than 200,000 values"),
        ("a: &a [*a]", "nested more than"),
        ("#" * 600_000, "longer than"),
    ):
        (tmp_path / "design.yml").write_text(text)
        with pytest.raises(InputError, match=message):
            load_design(tmp_path / "design.yml")


@pytest.mark.parametrize(
    "value",
    [
        "!!bool maybe",
        "!!timestamp soon",
        "!!float ''",
        "!!float x",
        "!!int [1]",
        "!!map x",
        "!!set [a]",
        "!!omap x",
        "!!binary é",
        "2026-13-45",
        '"\\ud800"',
    ],
)
def test_a_value_that_does_not_suit_its_tag_names_its_line(tmp_path, value):
    (tmp_path / "design.yml").write_text(f"format: 1\ndesign: boin\ntarget: {value}\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"design\.yml, line 3: "):
        load_design(tmp_path / "design.yml")


def test_totals_past_the_limit_are_refused_at_the_row_that_passes_it():
    totals = pd.DataFrame({"level": 1, "patients": [6000] * 50_000, "tox": 0})
    with pytest.raises(
        InputError, match="row 2: the totals come to 12,000 patients by this row; the limit is 10,000"
    ):
        load_design("boin").decide(totals)

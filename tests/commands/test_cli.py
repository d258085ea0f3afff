import json
import subprocess
import sys

import pytest

from dosefinding.cli import main


def test_next_as_json(capsys):
    assert main(["next", "boin", "--outcomes", "1NNN 2NTT", "--json"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert content.keys() >= {"dose", "stop", "reason", "warnings", "table"}
    assert (content["dose"], content["stop"], content["table"][1]["toxicities"]) == (1, False, 2)


def test_next_from_a_file(tmp_path, capsys):
    (tmp_path / "trial.csv").write_text("level,tox\n1,0\n1,0\n1,0\n")
    assert main(["next", "crm", str(tmp_path / "trial.csv")]) == 0
    assert "Next: dose 2." in capsys.readouterr().out


def test_pathways_and_card(tmp_path, capsys):
    assert main(["pathways", "boin", "--outcomes", "1NNN", "--cohorts", "1"]) == 0
    assert "└─ NTT, TTT → dose 1" in capsys.readouterr().out
    assert main(["card", "boin12", "-o", str(tmp_path / "card.html")]) == 0
    assert "Desirability scores" in (tmp_path / "card.html").read_text(encoding="utf-8")


def test_simulate_as_json(capsys):
    assert main(["simulate", "boin", "course-comparison", "--trials", "50", "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    assert len(results) == 4 and sum(results[0]["selection"].values()) == pytest.approx(100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["next", "bion"], "did you mean 'boin'"),
        (["next", "boin", "--outcomes", "9NNN"], "no level 9"),
        (["next", "boin", "absent.csv"], "cannot read 'absent.csv'"),
        (["simulate", "efftox-matchpoint", "prostate"], "the design has 4 doses"),
        (["run", "cmr"], "did you mean 'crm'"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, arguments, message):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_advice_imports_nothing_heavy():
    code = (
        "import sys, dosefinding.cli as c; c.main(['next', 'crm', '--outcomes', '1NNT']); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "pandas" in loaded and not {"numba", "pymc", "matplotlib", "IPython", "scipy.stats"} & set(loaded)

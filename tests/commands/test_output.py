"""Whatever is at the other end, a command ends without a traceback and loses nothing."""

import io
import os
import subprocess
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

import docx
import pytest

from dosefinding import InputError, Scenario, decision_card, load_design, pathways, save_design
from dosefinding.cli import main
from dosefinding.files.writing import write_file

NEXT = ["next", "boin", "--outcomes", "1NNN"]
SIMULATE = ["simulate", "boin", "toxicity-curves", "--trials", "20"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(arguments, **streams):
    return subprocess.run(
        [sys.executable, "-m", "dosefinding", *arguments], stderr=subprocess.PIPE, text=True, **streams
    )


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        (["card", "boin"], []),
        ([*NEXT, "--record", "r.json"], ["r.json"]),
        ([*SIMULATE, "-o", "r.csv"], ["r.csv"]),
    ],
)
def test_a_closed_pipe_is_quiet_and_the_files_are_still_written(arguments, files):
    reading, writing = os.pipe()
    os.close(reading)
    done = command(arguments, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr, os.listdir()) == (0, "", files)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "w") as full:
        done = command([*NEXT, "--json"], stdout=full)
    assert (done.returncode, done.stderr) == (
        2,
        "dosefinding: cannot write the output: No space left on device\n",
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*NEXT, "--record", "."], "it is a folder"),
        ([*NEXT, "--record", ""], "it is a folder"),
        ([*NEXT, "--record", "absent/r.json"], "there is no folder"),
        ([*NEXT, "--record", "taken"], "exists already"),
        ([*NEXT, "--figure", "folder.png"], "it is a folder"),
        (["card", "boin", "-o", "taken/card.html"], "there is no folder"),
        ([*SIMULATE, "-o", ".."], "it is a folder"),
        (["report", "boin", "toxicity-curves", "-o", "."], "it is a folder"),
        (["run", "crm", "-o", "taken/run.ipynb"], "cannot write"),
        (["check", "."], "cannot read"),
    ],
)
def test_a_bad_place_is_refused_before_any_work(arguments, message, capsys):
    Path("folder.png").mkdir()
    Path("taken").touch()
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert not out and message in err and sorted(os.listdir()) == ["folder.png", "taken"]


def printed(show, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    with redirect_stdout(stream):
        show()
    stream.flush()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "latin-1"])
def test_an_old_encoding_gets_plain_symbols(encoding):
    boin = load_design("boin")
    for show in (lambda: main(["pathways", "boin", "--cohorts", "2"]), lambda: print(pathways(boin).tree())):
        text = printed(show, encoding)
        assert "|- NNN -> dose 2\n|  |- NNN" in text and "`- TTT" in text and "?" not in text
    for show in (lambda: main(["card", "boin"]), lambda: print(decision_card(boin))):
        rows = [
            line
            for line in printed(show, encoding).splitlines()
            if line.startswith(("patients", "escalate", "de-"))
        ]
        assert "toxicities <= " in rows[1] and "toxicities >= " in rows[2] and len(set(map(len, rows))) == 1


def test_a_name_that_cannot_be_shown_is_escaped_and_others_are_kept():
    paths = pathways(load_design("boin").replace(name="Étude 試"), "", 1, Scenario(tox=[0.1] * 5))
    assert "Étude \\u8a66" in printed(lambda: print(paths), "cp1252")
    assert "Étude 試" in printed(lambda: print(paths), "utf-8")
    assert "└─ TTT (0.1%) -> stop" in printed(lambda: print(paths.tree()), "cp437")


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (["card", "boin", "-o"], "card.html"),
        ([*SIMULATE, "-o"], "results.csv"),
        ([*SIMULATE, "-o"], "results.xlsx"),
        *(([*NEXT, "--figure"], f"figure.{ending}") for ending in ("png", "svg", "pdf")),
    ],
)
def test_a_file_is_kept_only_if_its_content_differs(arguments, name, capsys):
    path = Path(name)
    assert main([*arguments, name]) == 0
    time.sleep(1 if path.suffix in (".xlsx", ".pdf") else 0)  # these could hold the time, to the second
    assert main([*arguments, name]) == 0 and os.listdir() == [name] and not capsys.readouterr().err
    for number, edit in enumerate((b"my edit", b"another"), start=1):
        path.write_bytes(edit)
        assert main([*arguments, name]) == 0
        kept = path.with_stem(f"{path.stem}.old-{number}")
        assert (
            kept.read_bytes() == edit != path.read_bytes() and f"kept as '{kept}'" in capsys.readouterr().err
        )


def test_an_edited_report_is_kept_under_its_default_name(capsys):
    report = ["report", "boin", "toxicity-curves", "--trials", "20"]
    assert main(report) == 0
    word = docx.Document("boin-report.docx")
    word.add_paragraph("Our own words.")
    word.save("boin-report.docx")
    assert main(report) == 0 and "kept as 'boin-report.old-1.docx'" in capsys.readouterr().err
    assert docx.Document("boin-report.old-1.docx").paragraphs[-1].text == "Our own words."
    assert main(report) == 0
    assert sorted(os.listdir()) == ["boin-report.docx", "boin-report.html", "boin-report.old-1.docx"]


def test_an_edited_run_of_a_chapter_is_kept():
    run, path = ["run", "utilities", "-o", "run.ipynb"], Path("run.ipynb")
    assert main(run) == 0 and main(run) == 0 and os.listdir() == ["run.ipynb"]
    path.write_text(path.read_text(encoding="utf-8").replace("## Exercises", "## My notes"), encoding="utf-8")
    assert main(run) == 0 and "My notes" in Path("run.old-1.ipynb").read_text(encoding="utf-8")


def test_python_keeps_a_file_too_and_each_version_once():
    for name in ("boin", "crm", "boin", "crm", "boin"):
        save_design(load_design(name), "mine.yml")
    assert {name: load_design(name).kind for name in os.listdir()} == {
        "mine.yml": "boin", "mine.old-1.yml": "boin", "mine.old-2.yml": "crm",
    }  # fmt: skip


def test_a_file_that_cannot_be_kept_is_not_replaced():
    path = Path("x" * 250 + ".csv")  # no room in the name for the copy's
    path.write_text("mine")
    with pytest.raises(InputError, match="cannot write"):
        write_file(path, b"new")
    assert path.read_text() == "mine" and len(os.listdir()) == 1

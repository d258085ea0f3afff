import importlib
import sys
import time

import pytest

from dosefinding import load_design, pathways
from dosefinding.cli import main
from dosefinding.trial import progress
from dosefinding.trial.progress import COMPILING, Relay, Task, notify, without_progress, working


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    for name in ("DELAY", "_REDRAW", "_LOG_EVERY"):
        monkeypatch.setattr(progress, name, 0.001)


def wait_for(words, capsys):
    text, deadline = "", time.monotonic() + 30
    while words not in text and time.monotonic() < deadline:
        text += capsys.readouterr().err
    return text


@pytest.mark.parametrize("where", ["terminal", "notebook"])
def test_one_long_step_shows_and_leaves_only_what_was_said(where, capsys, monkeypatch):
    if where == "terminal":
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    else:
        monkeypatch.setattr(type(sys.stderr), "__module__", "ipykernel.iostream")
    with working(Task("Sizes", unit="tried")), working(Task("CRM", 2000, "trials")) as task:
        task.done = 1000
        text = wait_for("1,000 of", capsys)
        notify(f"{COMPILING}, slowly.")
        notify("A file is kept.")
    text += capsys.readouterr().err
    assert "\rSizes: 0 tried; CRM: 1,000 of 2,000 trials (" in text and "left)" in text
    assert without_progress(text) == "A file is kept.\n"


def test_a_script_stays_quiet_and_a_command_logs(capsys):
    importlib.import_module("ipykernel")  # as running a chapter does; that makes this no notebook
    pathways(load_design("efftox-matchpoint"), "3NNN", 1)
    assert "Pathways" not in capsys.readouterr().err
    assert main(["pathways", "efftox-matchpoint", "--outcomes", "3NNN", "--cohorts", "1"]) == 0
    err = capsys.readouterr().err
    assert " of 20 decisions" in err and "\r" not in err


def test_a_notebooks_progress_joins_the_commands_and_its_notices_are_repeated(capsys):
    relay = Relay(task := Task("Running"))
    relay.write("\rCRM: 1 of 9\rCRM: 2 of 9  ")
    assert task.label == "CRM: 2 of 9; Running" and not capsys.readouterr().err
    relay.write(f"\r    \r{COMPILING}, slowly.\n")
    assert task.label == "Running" and capsys.readouterr().err == f"{COMPILING}, slowly.\n"

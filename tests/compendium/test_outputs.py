"""The comparison of a chapter's outputs forgives sampling error, and nothing more."""

import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from dosefinding.trial.accuracy import Sampled, stated
from dosefinding.trial.markup import Table
from tests.notebook_outputs import agree
from tests.outside import ROOT


def marked(value, error=0.005):
    return f"It is {Sampled(value, error).marked} at dose 3."


@pytest.mark.parametrize(
    ("stored", "fresh"),
    [
        (marked(0.114), marked(0.116)),
        (marked(32.4, 0.5), marked(32.6, 0.5)),
        (marked(0.004), marked(-0.006)),
        ("a  9.9 (1.4)", "a 10.6 (1.5)"),
        ("0.0 (0.0)", "0.1 (0.1)"),
    ],
)
def test_a_change_within_the_stated_error_passes(stored, fresh):
    assert stored != fresh and agree(stored, fresh)


@pytest.mark.parametrize(
    ("stored", "fresh"),
    [
        (marked(0.11), marked(0.13)),
        (marked(32, 0.5), marked(34, 0.5)),
        (marked(0.11), marked(0.3, 0.1)),  # a result cannot excuse itself with a larger error
        (marked(0.11), marked(0.11).replace("dose 3", "dose 4")),
        (marked(0.11), marked(0.11).replace("is", "was")),
        (marked(0.11), "It is 0.11 at dose 3."),
        ("71.5 (1.4)", "73.2 (1.4)"),
        ("71.5 (1.4)", "71.5 (2.0)"),
        ("30.0 (0.0)", "29.9 (0.0)"),
        ("exactly 0.113", "exactly 0.112"),
        ("0.11 0.12", "0.11"),
    ],
)
def test_any_other_change_fails(stored, fresh):
    assert not agree(stored, fresh)


def test_a_sampled_number_shows_only_its_own_digits():
    shown = [repr(Sampled(12.3456, stated(error))) for error in (0.0007, 0.0049, 0.007, 0.07, 0.49, 3)]
    assert shown == ["12.346", "12.35", "12.35", "12.3", "12", "12"]


def test_nbval_itself_passes_and_fails_those_changes(tmp_path):
    def cell(stored, fresh):
        source = "Table(pd.DataFrame({{'patients': [{}], 'utility': [Sampled({}, 0.5)]}}))"
        table = Table(pd.DataFrame({"patients": [stored[0]], "utility": [Sampled(stored[1], 0.5)]}))
        data = {"text/plain": repr(table), "text/html": table._repr_html_()}
        output = nbformat.v4.new_output("execute_result", data, execution_count=1)
        return nbformat.v4.new_code_cell(source.format(*fresh), execution_count=1, outputs=[output])

    imports = "import pandas as pd\nfrom dosefinding.trial.accuracy import Sampled\n"
    imports += "from dosefinding.trial.markup import Table"
    cells = [nbformat.v4.new_code_cell(imports, execution_count=1)]
    cells += [cell((3, 32), (3, 33)), cell((3, 32), (3, 34)), cell((32, 33), (33, 33))]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "chapter.ipynb")
    command = [sys.executable, "-m", "pytest", "-q", "-c", "pyproject.toml", "-p", "no:cacheprovider"]
    done = subprocess.run([*command, tmp_path / "chapter.ipynb"], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.startswith("..FF") and done.stdout.count("Cell outputs differ") >= 2, done.stdout

"""The two promises: what commit 06b0392 offered still works, and what it wrote still opens.

The files beside this one were written by that commit. Never write them again with a later one.
"""

import importlib
import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from dosefinding import check_record, load_design, load_scenarios, load_study
from dosefinding.cli import main
from dosefinding.moved import MOVED
from tests.outside import ROOT

HERE = Path(__file__).parent
OFFERED, MODULES, SELECTIONS = (
    json.loads((HERE / f"{name}.json").read_text()) for name in ("interface", "modules", "studies")
)


def within(old, new):
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    return old == new


@pytest.mark.parametrize(("name", "arguments"), OFFERED["names"].items())
def test_a_name_keeps_its_arguments(name, arguments):
    module, attribute = name.split(":")
    item = getattr(importlib.import_module(module), attribute)
    if fields := getattr(item, "model_fields", None):
        assert set(arguments) <= set(fields)
    elif arguments:  # a caller may give them by position
        assert list(inspect.signature(item).parameters)[: len(arguments)] == arguments


@pytest.mark.filterwarnings("ignore")  # the twins import PyMC, which has notices of its own
def test_every_module_keeps_its_path_and_its_names():
    modules = {name: importlib.import_module(name) for name in MODULES}
    assert not [
        (at, name) for at, names in MODULES.items() for name in names if not hasattr(modules[at], name)
    ]
    assert {f"dosefinding.{old}" for old in MOVED} <= set(MODULES)


def test_an_old_path_gives_the_same_objects_in_a_new_process():
    program = """
import dosefinding
assert dosefinding.designs.crm.CRM is dosefinding.CRM
from dosefinding.designs import base
from dosefinding.designs.subgroups import WithSubgroups
import dosefinding.designs.efftox as efftox
assert base.Design is dosefinding.Design and efftox.EffTox is dosefinding.EffTox
assert issubclass(dosefinding.SubgroupCRM, WithSubgroups) and not hasattr(dosefinding.designs, "nothing")
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
    assert pickle.loads(b"cdosefinding.designs.boin\nBOIN\n.") is type(load_design("boin"))


@pytest.mark.parametrize(("command", "flags"), OFFERED["flags"].items())
def test_a_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_the_bundled_names_remain():
    assert all(map(load_design, OFFERED["designs"])) and all(map(load_scenarios, OFFERED["scenarios"]))
    assert all((ROOT / "notebooks" / f"{name}.ipynb").exists() for name in OFFERED["chapters"])


@pytest.mark.parametrize("name", OFFERED["designs"])
def test_a_saved_design_keeps_its_settings(name):
    path = HERE / "designs" / f"{name}.yml"
    saved = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert within(
        saved, load_design(path).model_dump(mode="json") | {"format": 1, "design": load_design(path).kind}
    )


@pytest.mark.parametrize("path", sorted((HERE / "records").iterdir()), ids=lambda path: path.stem)
def test_a_record_checks(path):
    assert check_record(path) == []


@pytest.mark.parametrize(("name", "selection"), SELECTIONS.items())
def test_a_study_opens(name, selection):
    assert load_study(HERE / f"study-{name}.npz").selection.tolist() == selection

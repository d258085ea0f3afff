"""The package's shape: folders import in one direction, and no files import each other in a circle."""

import ast
import re
from graphlib import CycleError, TopologicalSorter

import pytest

from dosefinding.saved.catalogue import KINDS
from tests.outside import ROOT


def imports_of(package):
    """The package's files, each with those that it imports: also inside functions, and for annotations alone."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[name] |= {item.name for item in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{name} has a relative import"
                files = (f"{node.module}.{item.name}" for item in node.names)
                graph[name] |= {file if file in paths else node.module for file in files}
    return {
        name: {item for item in found if item.split(".")[0] == package.name} for name, found in graph.items()
    }


GRAPH = imports_of(ROOT / "dosefinding")


def test_folders_import_only_from_those_above_them_in_the_manual():
    manual = (ROOT / "book" / "manual" / "install.md").read_text(encoding="utf-8")
    folders = re.findall(r"^\| `(\w+)` \|", manual, re.MULTILINE)
    assert set(folders) == {path.parent.name for path in ROOT.glob("dosefinding/*/__init__.py")}
    for name, imported in GRAPH.items():
        if (folder := [*name.split("."), ""][1]) in folders:
            above = {"moved", *folders[: folders.index(folder) + 1]}
            assert {[*item.split("."), "the top level"][1] for item in imported} <= above, name


def test_no_files_import_each_other_in_a_circle():
    TopologicalSorter(GRAPH).prepare()
    assert set().union(*GRAPH.values()) <= set(GRAPH), "the package itself uses an old path"


@pytest.mark.parametrize(
    "way_back",
    ["def f():\n    import rooms.a", "if TYPE_CHECKING:\n    from rooms.a import A", "from rooms import a"],
)
def test_a_hidden_circle_is_found(tmp_path, way_back):
    (tmp_path / "rooms").mkdir()
    for name, text in {"a": "from rooms.b import B", "b": "from rooms.c import C", "c": way_back}.items():
        (tmp_path / "rooms" / f"{name}.py").write_text(text)
    with pytest.raises(CycleError):
        TopologicalSorter(imports_of(tmp_path / "rooms")).prepare()


def test_the_designs_folder_holds_designs_and_nothing_else():
    homes = {parent.__module__ for kind in KINDS.values() for parent in kind.__mro__}
    files = {name for name in GRAPH if name.startswith("dosefinding.designs.") and name.count(".") == 3}
    assert files <= homes and [path.name for path in ROOT.glob("dosefinding/designs/*.py")] == ["__init__.py"]

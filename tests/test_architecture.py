"""The rules of docs/architecture.md."""

import ast
import re
from functools import cache

import networkx as nx
import pytest

from tests.support import ROOT

# A package may import those of a lower rank, and the modules that lie directly in bbn_sr.
RANKS = {
    "engine": 1,
    "reliability": 2,
    "elicitation": 2,
    "formats": 3,
    "studies": 4,
    "report": 5,
    "api": 6,
    "web": 7,
    "cli": 8,
}
SOURCES = sorted((ROOT / "bbn_sr").rglob("*.py"))


def package_of(path):
    return path.relative_to(ROOT / "bbn_sr").parts[0]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imports_of(path):
    """Those inside functions too."""
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    upward = [
        (str(path.relative_to(ROOT)), name)
        for path in SOURCES
        if path.parent != ROOT / "bbn_sr" or not path.name.startswith("__")
        for name in imports_of(path)
        if name.startswith("bbn_sr.") and (other := name.split(".")[1]) != package_of(path)
        if RANKS.get(other, -1) >= RANKS.get(package_of(path), 0)
    ]
    assert upward == []


def import_graph():
    """bbn_sr itself is left out: it names the public API for type checkers, and imports none of it until it is used."""
    modules = {module_of(path): path for path in SOURCES if module_of(path) != "bbn_sr"}
    return nx.DiGraph(
        (module, target)
        for module, path in modules.items()
        for name in imports_of(path)
        if (target := name if name in modules else name.rpartition(".")[0]) in modules
    )


def test_no_modules_import_one_another_in_a_circle():
    graph = import_graph()
    assert graph.has_edge("bbn_sr.project.evidence.form", "bbn_sr.project.evidence.workbook")  # inside a function
    assert [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []


def test_the_readers_of_files_know_no_domain():
    graph = import_graph()
    readers = {module for module in graph if module.startswith("bbn_sr.files.reading")}
    reached = {other for module in readers for other in nx.descendants(graph, module)} - readers
    assert readers
    assert sorted(module for module in reached if module.split(".")[1] in RANKS) == []


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_no_module_imports_anothers_underscored_names():
    private = [
        (module_of(path), name)
        for path in SOURCES
        for name in imports_of(path)
        if any(map(is_private, name.split(".")))
    ]
    assert private == []


def test_no_module_reads_anothers_underscored_attributes():
    named_tuple = {"_asdict", "_fields", "_make", "_replace"}  # public, in spite of their look
    foreign = []
    for path in SOURCES:
        own = named_tuple | {node.name for node in nodes_of(path) if isinstance(node, ast.FunctionDef)}
        foreign += [
            (module_of(path), ast.unparse(node))
            for node in nodes_of(path)
            if isinstance(node, ast.Attribute) and is_private(node.attr) and node.attr not in own
            if ast.unparse(node.value) not in ("self", "cls", "super()")
        ]
    assert foreign == []


@pytest.mark.parametrize(
    ("packages", "pattern"),
    [
        pytest.param({"engine"}, r"(?i)defect|function.points|\bsdlc\b|\bvvqm\b", id="the engine knows no software"),
        pytest.param(
            {"engine", "reliability", "elicitation"},
            r"\b(open|print|read_text|read_bytes|write_text|write_bytes)\(",
            id="mathematics opens no file and prints nothing",
        ),
        pytest.param(
            set(RANKS), r"(?<![.\w])(eval|exec)\(|\bimport pickle|yaml\.(unsafe_)?load\(", id="no input is run"
        ),
    ],
)
def test_a_package_keeps_to_its_job(packages, pattern):
    texts = {module_of(path): path.read_text(encoding="utf-8") for path in SOURCES if package_of(path) in packages}
    assert texts
    assert [name for name, text in texts.items() if re.search(pattern, text)] == []

"""The rules of docs/architecture.md. Each holds for the source, and catches a breach that is planted in it."""

import ast
import re
from functools import cache

import networkx as nx
import pytest

from tests.support import ROOT

# A package may import those on a lower floor. The features stand above them all.
FLOORS = ["core", "numerics", "engine", "files", "report", "networks", "project"]
GROUPS = ("assessment", "elicitation", "methods", "tools")
# What each feature takes from others. The workbench and `tools` draw on any.
BETWEEN_FEATURES = {
    "assessment.assess": {"methods.demands"},
    "assessment.export": {"methods.orcas", "methods.vvqm"},
    "assessment.stress": {"methods.demands"},
    "elicitation.answers": {"elicitation.fit"},
    "elicitation.feedback": {"elicitation.answers", "elicitation.fit"},
    "elicitation.fit": {"elicitation.answers", "elicitation.feedback", "elicitation.score"},
    "elicitation.score": {"elicitation.answers"},
    "elicitation.sensitivity": {"elicitation.answers", "elicitation.fit", "elicitation.update"},
    "methods.growth": {"assessment.assess", "methods.headlines"},
    "methods.headlines": {"methods.growth"},
    "methods.orcas": {"assessment.export", "methods.demands", "methods.growth", "methods.headlines"},
}
# The imports that point up, by the module or package that makes them.
UPWARD = {
    "files.writing.output_kinds": ("networks.", "tools.dossier.archive"),  # it knows an output by its contents
    "networks.bugs": ("project.project",),  # a BUGS model holds the project's tests
    "project": ("methods.demands.testing",),  # a test plan stands beside the plan from tests alone
}
ROLES = ("api", "command", "reader", "writer", "form", "view", "chart", "charts")
# These deal in files, whatever their modules are called.
OF_FILES = ("files", "report", "cli", "web", "project.evidence", "project.views", "tools.verify.papers")
OF_FILES += ("tools.check", "tools.dossier.archive", "tools.dossier.inputs")
OF_FILES += ("elicitation.answers.columns", "elicitation.answers.totals", "elicitation.answers.values")

SOURCES = {
    ".".join(path.relative_to(ROOT / "bbn_sr").with_suffix("").parts).removesuffix(".__init__"): path.read_text("utf-8")
    for path in sorted((ROOT / "bbn_sr").rglob("*.py"))
}


def within(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def unit_of(module):
    """The feature that a module belongs to, or else its package."""
    is_feature = within(module, *GROUPS, "networks.query", "networks.convert")
    return ".".join(module.split(".")[: 1 + is_feature])


def role_of(module):
    last_word = re.split(r"[._]", module)[-1]
    if last_word in ROLES:
        return last_word
    if module == "networks.learned_on":  # digests of a network, which is handed to it
        return "mathematics"
    return "files" if within(module, *OF_FILES) or unit_of(module) == "networks" else "mathematics"


@cache
def nodes_of(text):
    kinds = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.Attribute)  # all that the rules look at
    return [node for node in ast.walk(ast.parse(text)) if isinstance(node, kinds)]


@cache
def imports_of(text):
    """Those inside functions too."""
    names = []
    for node in nodes_of(text):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names]
    return names


def edges_of(sources):
    """bbn_sr itself is left out: it names the public API for type checkers, and imports none of it until it is used."""
    for module, text in sources.items():
        for name in imports_of(text):
            if name.startswith("bbn_sr.") and not module.startswith("__"):
                name = name.removeprefix("bbn_sr.")
                target = name if name in sources else name.rpartition(".")[0]
                if target in sources:
                    yield module, target


def may_import(module, target):
    unit, other = unit_of(module), unit_of(target)
    if unit == other or any(within(module, key) and target.startswith(up) for key, up in UPWARD.items()):
        return True
    if unit in FLOORS:
        return other in FLOORS[: FLOORS.index(unit)]
    if other in ("cli", "web"):
        return other == "cli" and role_of(module) == "command"
    return other in FLOORS or within(unit, "tools", "web") or other in BETWEEN_FEATURES.get(unit, ())


def imports_point_down(sources):
    return [edge for edge in edges_of(sources) if not may_import(*edge)]


def no_circles(sources):
    circles = nx.strongly_connected_components(nx.DiGraph(list(edges_of(sources))))
    return [sorted(circle) for circle in circles if len(circle) > 1]


def mathematics_imports_only_mathematics(sources):
    return [(a, b) for a, b in edges_of(sources) if role_of(a) == "mathematics" and role_of(b) != "mathematics"]


def the_general_readers_know_no_domain(sources):
    graph = nx.DiGraph(list(edges_of(sources)))
    reached = {other for module in graph if within(module, "files.reading") for other in nx.descendants(graph, module)}
    return sorted(module for module in reached if not within(module, "files.reading", "core"))


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def imports_are_absolute_and_public(sources):
    names = ((module, name) for module, text in sources.items() for name in imports_of(text))
    return [(module, name) for module, name in names if name[0] == "." or any(map(is_private, name.split(".")))]


def no_underscored_attributes_of_others(sources):
    named_tuple = {"_asdict", "_fields", "_make", "_replace"}  # public, in spite of their look
    foreign = []
    for module, text in sources.items():
        allowed = named_tuple | {node.name for node in nodes_of(text) if isinstance(node, ast.FunctionDef)}
        foreign += [
            (module, ast.unparse(node))
            for node in nodes_of(text)
            if isinstance(node, ast.Attribute) and is_private(node.attr) and node.attr not in allowed
            if ast.unparse(node.value) not in ("self", "cls", "super()")
        ]
    return foreign


def the_engine_knows_no_software(sources):
    words = re.compile(r"(?i)defect|function.points|\bsdlc\b|\bvvqm\b")
    return [module for module, text in sources.items() if within(module, "engine", "numerics") and words.search(text)]


def mathematics_opens_no_file_and_prints_nothing(sources):
    calls = re.compile(r"\b(open|print|read_text|read_bytes|write_text|write_bytes)\(")
    return [module for module, text in sources.items() if role_of(module) == "mathematics" and calls.search(text)]


def no_input_is_run(sources):
    calls = re.compile(r"(?<![.\w])(eval|exec)\(|\bimport pickle|yaml\.(unsafe_)?load\(")
    return [module for module, text in sources.items() if calls.search(text)]


BREACHES = [
    (imports_point_down, "engine.partition", "from bbn_sr.project.plan import Plan"),
    (imports_point_down, "methods.growth.view", "from bbn_sr.assessment.system import view"),
    (imports_point_down, "assessment.stress.api", "from bbn_sr.cli import flags"),
    (no_circles, "core.errors", "def late():\n    from bbn_sr.core.values import parse_number"),
    (mathematics_imports_only_mathematics, "assessment.system.events", "from bbn_sr.assessment.system import reader"),
    (the_general_readers_know_no_domain, "files.reading.rows", "import bbn_sr.engine.model.network"),
    (imports_are_absolute_and_public, "project.plan", "from bbn_sr.core.results import _plain_fields"),
    (imports_are_absolute_and_public, "project.plan", "from .project import Project"),
    (no_underscored_attributes_of_others, "project.plan", "size = model._size"),
    (the_engine_knows_no_software, "engine.model.structure", "# residual defects"),
    (mathematics_opens_no_file_and_prints_nothing, "methods.growth.curves", "print(1)"),
    (no_input_is_run, "elicitation.answers.reader", "eval('1')"),
]


@pytest.mark.parametrize("rule", dict.fromkeys(rule for rule, _, _ in BREACHES))
def test_the_source_keeps_the_rule(rule):
    assert rule(SOURCES) == []


@pytest.mark.parametrize(("rule", "module", "line"), BREACHES)
def test_the_rule_catches_a_breach(rule, module, line):
    assert rule(SOURCES | {module: f"{SOURCES[module]}\n{line}\n"}) != rule(SOURCES)


def test_each_listed_import_between_features_is_made():
    made = {(unit_of(module), unit_of(target)) for module, target in edges_of(SOURCES)}
    assert {(unit, other) for unit, others in BETWEEN_FEATURES.items() for other in others} <= made

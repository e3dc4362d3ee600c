"""Imports run one way, and the public surface is deliberate."""

import ast
import importlib.util
import tomllib

import networkx as nx
import pytest
from twins import ROOT

# From the bottom up. The files that lie loose in core/ are "edgebias".
LAYERS = [
    "edgebias._kernels",
    "edgebias",
    "edgebias._output",
    "edgebias._formats",
    "edgebias._runs",
    "edgebias.generators",
    "edgebias.fronts.trees",
    "edgebias.fronts.problem",
    "edgebias.fronts.ranks",
    "edgebias.fronts.sweep",
    "edgebias.fronts.supported",
    "edgebias.fronts.exact",
    "edgebias.fronts.solvers",
    "edgebias.fronts.results",
    "edgebias.fronts.choice",
    "edgebias.fronts",
    "edgebias.estimation._models",
    "edgebias.estimation._study",
    "edgebias.estimation",
    "edgebias.runtime._gsemo",
    "edgebias.runtime._mutations",
    "edgebias.runtime._solve",
    "edgebias.runtime.pymoo",
    "edgebias.runtime._experiments",
    "edgebias.runtime",
    "edgebias.cli",
]
FOLDERS = ["core", "generators", "fronts", "estimation", "runtime", "cli"]
PUBLIC = {
    "edgebias": "Choice Front Graph InputError InputWarning RunError as_graph convert front "
    "load_front pick read_graph write_graph",
    "edgebias.fronts": "Choice Front front load_front pick",
    "edgebias.generators": "PAPER_CLASSES SPECIAL_GRAPHS generate special_front special_graph",
    "edgebias.estimation": "CurveModel CustomModel EdgeModel EmpiricalModel ExponentialModel Front "
    "Learning LogisticModel PaperModel Prediction StretchedModel Study estimate fit front learn "
    "load_front load_model pick predict rank_edges reproduce",
    "edgebias.runtime": "Comparison Mutation Scaling Solution compare random_tree scaling solve",
    "edgebias.runtime.pymoo": "EdgeExchange NoCrossover SpanningTreeProblem UniformTrees",
    "edgebias.cli": "main",
}


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["edgebias", *parts[parts[0] == "core" :]]).removesuffix(".__init__")


SOURCES = {module_of(path): path for name in FOLDERS for path in (ROOT / name).rglob("*.py")}


def layer_of(module):
    return max((layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")), key=len)


def imports_of(module):
    """The package's own modules that a module imports, inside functions too."""
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in SOURCES)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                if node.module in SOURCES:
                    yield name if name in SOURCES else node.module


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_below_and_through_their_init(layer):
    modules = [module for module in SOURCES if layer_of(module) == layer]
    assert modules
    for module in modules:
        for other in imports_of(module):
            below = layer_of(other)
            assert LAYERS.index(below) <= LAYERS.index(layer), f"{module} imports {other}"
            assert below in (layer, other, "edgebias"), f"{module} reaches into {other}"


def test_no_files_import_each_other_in_a_circle():
    files = {module for module, path in SOURCES.items() if path.name != "__init__.py"}
    imports = nx.DiGraph((a, b) for a in files for b in imports_of(a) if b in files)
    assert imports.number_of_edges() > 100
    assert list(nx.simple_cycles(imports)) == []


def test_every_folder_is_installed_and_has_a_layer():
    packages = {module for module, path in SOURCES.items() if path.name == "__init__.py"}
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert sorted(settings["tool"]["setuptools"]["package-dir"].values()) == sorted(FOLDERS)
    assert [name for name in packages if importlib.util.find_spec(name) is None] == []
    assert {name for name in packages if name.rpartition(".")[2][0] == "_"} <= set(LAYERS)


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names_are_kept_and_documented(name):
    module, manual = (
        importlib.import_module(name),
        (ROOT / "docs/python.md").read_text(encoding="utf-8"),
    )
    assert sorted(module.__all__) == PUBLIC[name].split()
    for public in module.__all__:
        assert getattr(module, public).__doc__
        assert f"`{public}" in manual

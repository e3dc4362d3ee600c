"""Imports run one way, and the public surface is deliberate."""

import ast
import importlib.util
import inspect
import re
import tomllib
from collections import Counter
from functools import cache

import networkx as nx
import pytest
from twins import FOLDERS, ROOT, source_modules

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
PUBLIC = {
    "edgebias": "Choice Front GivenFront Graph InputError InputWarning Page RunError SavedFront "
    "TreeSet as_front as_graph convert explore front load_front pick read_graph write_graph",
    "edgebias.fronts": "Choice Front GivenFront Page SavedFront TreeSet as_front explore front "
    "load_front pick",
    "edgebias.generators": "PAPER_CLASSES SPECIAL_GRAPHS generate special_front special_graph",
    "edgebias.estimation": "CurveModel CustomModel EdgeModel EmpiricalModel ExponentialModel Front "
    "Learning LogisticModel PaperModel Prediction StretchedModel Study estimate fit front learn "
    "load_front load_model pick predict rank_edges reproduce",
    "edgebias.runtime": "Comparison Mutation Scaling Solution compare cycle_of indicators "
    "minimum_tree random_tree scaling solve",
    "edgebias.runtime.pymoo": "EdgeExchange EdgeSetCrossover NoCrossover SpanningTreeProblem "
    "UniformTrees",
    "edgebias.cli": "main",
}


SOURCES = source_modules()


@cache
def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def layer_of(module):
    return max((layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")), key=len)


def imports_of(module):
    """The package's own modules that a module imports, inside functions too."""
    for node in ast.walk(parsed(SOURCES[module])):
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


# The reader's steps, and what stands below and above them.
STEPS = ["spelling", "options", "sources", "values", "roles", "building", "instances", "writers"]


def test_the_reader_goes_one_way_and_no_writer_calls_it():
    def step(module):
        return module.removeprefix("edgebias._formats.").partition(".")[0]

    inside = [module for module in SOURCES if module.startswith("edgebias._formats.")]
    order = [*STEPS, "registry", "reading", "writing", "number_tables"]
    assert set(map(step, inside)) == set(order)
    for module in inside:
        for other in set(imports_of(module)) & set(inside):
            assert order.index(step(other)) <= order.index(step(module)), f"{module}: {other}"
            if step(module) == "writers":
                assert step(other) in ("spelling", "writers"), f"{module} imports {other}"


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
        thing = getattr(module, public)
        if callable(thing):  # an instance would show the docstring of its class
            assert thing.__module__.startswith("edgebias.")
            assert thing.__doc__
            assert not thing.__doc__.startswith(f"{public}(")  # what a dataclass makes up
        assert f"`{public}`" in manual


@pytest.mark.parametrize("name", PUBLIC)
def test_the_classes_that_public_functions_return_are_public(name):
    module, public = importlib.import_module(name), " ".join(PUBLIC.values()).split()
    ours = {
        node.name
        for path in SOURCES.values()
        for node in parsed(path).body
        if isinstance(node, ast.ClassDef)
    }
    for function in filter(inspect.isfunction, (getattr(module, x) for x in module.__all__)):
        returned = set(re.findall(r"\w+", str(function.__annotations__["return"])))
        assert returned & ours <= set(public), function.__name__


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in SOURCES.values()
        for node in parsed(path).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []

"""Imports run one way, and the public surface is deliberate."""

import ast
import importlib

import pytest
from twins import ROOT

LAYERS = ["core", "generators", "estimation", "runtime", "cli"]
PUBLIC = {
    "edgebias": "Graph InputError InputWarning RunError as_graph read_graph write_graph",
    "edgebias.generators": "PAPER_CLASSES SPECIAL_GRAPHS generate special_front special_graph",
    "edgebias.estimation": "CurveModel EmpiricalModel ExponentialModel Front LogisticModel "
    "PaperModel StretchedModel Study estimate fit front load_model rank_edges reproduce",
    "edgebias.runtime": "Comparison Mutation Scaling Solution compare random_tree scaling solve",
    "edgebias.runtime.pymoo": "EdgeExchange NoCrossover SpanningTreeProblem UniformTrees",
    "edgebias.cli": "main",
}


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for parts in ((prefix + alias.name).split(".") for alias in node.names):
                if parts[0] == "edgebias":
                    yield parts[1] if parts[1:2] and parts[1] in LAYERS else "core"


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_below(layer):
    found = {other for path in (ROOT / layer).rglob("*.py") for other in imported_layers(path)}
    assert layer in found
    assert found <= set(LAYERS[: LAYERS.index(layer) + 1])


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

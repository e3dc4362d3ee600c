"""A folder knows a user's code by what it does."""

import json
import logging
import random
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from twins import ROOT

from edgebias import InputError, InputWarning
from edgebias.estimation import estimate, rank_edges
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, minimum_tree, random_tree
from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, UniformTrees

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot reach p")
GRAPH = generate("CEG-INTINT", 7)
QUIET = {"jobs": 1, "figures": False}
KNOBS = SimpleNamespace(power=1, noise=None)  # no digest of code sees a change here


@pytest.fixture(autouse=True)
def knobs():
    yield
    KNOBS.power, KNOBS.noise = 1, None


def scores(graph):
    extra = 0 if KNOBS.noise is None else 1e4 * np.array([KNOBS.noise() for _ in graph.ends])
    return graph.weights[:, 0] ** KNOBS.power + graph.weights[:, 1] + extra


def operator(graph, tree, rng):
    added = rng.integers(graph.edges, size=2)
    return minimum_tree(graph, scores(graph) * rng.random(graph.edges), np.union1d(tree, added))


def algorithm(graph, iterations, rng):
    return [operator(graph, random_tree(graph, rng), rng) for _ in range(iterations // 10)]


def curve(t, a=1.0):
    return a / (1 + t**KNOBS.power) + (0 if KNOBS.noise is None else KNOBS.noise())


def nsga2():
    mutation = EdgeExchange(operator=operator)
    return NSGA2(4, UniformTrees(), crossover=NoCrossover(), mutation=mutation)


def compared(**options):
    return compare(GRAPH, **{"iterations": 20, "runs": 2} | QUIET | options)


def estimated(**options):
    return estimate(**{"classes": "CEG-INTINT", "nodes": 6, "instances": 2} | QUIET | options)


USES = {
    "operator": lambda **more: compared(mutations=[Mutation(operator=operator)], **more),
    "timed": lambda **more: USES["operator"](time_limit=5, **more),
    "probabilities": lambda **more: compared(mutations=[Mutation(probabilities=scores)], **more),
    "steering curve": lambda **more: compared(mutations=[Mutation(model=curve)], **more),
    "function": lambda **more: compared(algorithms=[algorithm], **more),
    "pymoo": lambda **more: compared(algorithms=[nsga2()], **more),
    "ranking": lambda **more: estimated(ranking=scores, **more),
    "curve": lambda **more: estimated(model=curve, **more),
}


def saved(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("checkpoint/*")}


def forget_trials(folder):
    record = json.loads((folder / "run.json").read_text())
    del record["trials"]
    (folder / "run.json").write_text(json.dumps(record))


@pytest.mark.parametrize("name", USES)
def test_a_change_that_no_digest_sees_is_refused(tmp_path, caplog, name):
    USES[name](out=tmp_path)
    before = saved(tmp_path)
    assert "Reusing" not in caplog.text
    KNOBS.power = 3
    with pytest.raises(InputError, match="different run, in which the .* gave other results"):
        USES[name](out=tmp_path)
    if name != "curve":  # which is always fitted afresh
        forget_trials(tmp_path)
        with pytest.raises(InputError, match="gave other results"):
            USES[name](out=tmp_path)
    KNOBS.power = 1
    USES[name](out=tmp_path)
    assert saved(tmp_path) == before
    (note,) = (record for record in caplog.records if "Reusing the work" in record.message)
    assert note.levelno == logging.WARNING  # which Python shows without being asked


@pytest.mark.parametrize("name", [name for name in USES if name != "timed"])
def test_random_numbers_from_elsewhere_get_a_note(name):
    KNOBS.noise = np.random.default_rng(0).random
    with pytest.warns(InputWarning, match="from elsewhere than `rng`"):
        USES[name]()


def test_such_code_goes_on_until_it_is_edited_and_keeps_its_global_seed(tmp_path):
    def seeded(function, **where):
        random.seed(1)
        with pytest.warns(InputWarning, match="elsewhere"):
            return compared(mutations={"mine": Mutation(operator=function)}, **where).runs

    KNOBS.noise = random.random
    first = seeded(lambda *given: operator(*given), out=tmp_path)
    pd.testing.assert_frame_equal(first, seeded(lambda *given: operator(*given)))
    pd.testing.assert_frame_equal(first, seeded(lambda *given: operator(*given), out=tmp_path))
    with pytest.raises(InputError, match="has been edited"):
        seeded(lambda *given: operator(*given)[::-1], out=tmp_path)


def test_an_edit_is_judged_by_whole_runs_of_every_size(tmp_path):
    def with_change_from(nodes):
        def mine(graph, tree, rng):
            return tree if graph.nodes >= nodes else operator(graph, tree, rng)

        mutations = [Mutation(operator=mine)]
        options = {"classes": "CEG-INTINT", "nodes": [6, 8], "iterations": 20, "runs": 1}
        compare(**options, mutations=mutations, out=tmp_path, **QUIET)

    with_change_from(100)
    before = saved(tmp_path)
    with_change_from(50)
    assert saved(tmp_path) == before
    with pytest.raises(InputError, match="the mutation 'mine' gave other results"):
        with_change_from(8)


def test_force_starts_afresh_even_where_no_change_is_seen(tmp_path):
    USES["operator"](out=tmp_path)
    (tmp_path / "checkpoint/0-0-1-0.npz").write_bytes(
        (tmp_path / "checkpoint/0-0-0-0.npz").read_bytes()
    )
    assert not USES["operator"](out=tmp_path).runs.equals(USES["operator"]().runs)
    assert USES["operator"](out=tmp_path, force=True).runs.equals(USES["operator"]().runs)


def test_an_object_that_learns_starts_its_run_untouched(tmp_path):
    class Counting:
        calls = 0

        def __call__(self, graph, tree, rng):
            self.calls += 1
            return operator(graph, tree, rng)

    counting = Counting()
    compared(mutations=[Mutation(operator=counting)], out=tmp_path)
    assert counting.calls == 2 * 20


def by_level(graph):
    return rank_edges(graph, "level") + graph.weights[:, KNOBS.power] / 1000


def everyone(**more):
    mutations = ["biased", Mutation(operator=operator)]
    algorithms = {"mine": nsga2(), "function": lambda graph, iterations, rng: [PATH]}
    return compared(**{"mutations": mutations, "algorithms": algorithms, "max_degree": 2} | more)


PATH = [0, 6, 11, 15, 18, 20]
STORED = {
    "own_code1/ranking": lambda **more: estimated(ranking=by_level, model=curve, **more),  # fc45c09
    "own_code1/compare": everyone,  # 70ffff5, which mended no children of a user's operator
}


@pytest.mark.parametrize("name", STORED)
def test_a_stored_folder_goes_on_with_its_code_and_with_no_other(tmp_path, name):
    stored = ROOT / "tests/stored" / name
    folder = shutil.copytree(stored, tmp_path / "run")
    before = saved(folder)
    KNOBS.power = 0
    with pytest.raises(InputError, match="gave other results"):
        STORED[name](out=folder)
    KNOBS.power = 1
    STORED[name](out=folder)
    assert saved(folder) == before
    table = "estimates.csv" if "ranking" in name else "runs.csv"
    expected = pd.read_csv(stored / table)
    pd.testing.assert_frame_equal(pd.read_csv(folder / table)[list(expected)], expected)


def test_a_stored_comparison_goes_on_without_mending(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/own_code1/compare", tmp_path / "run")
    for runs in (3, 4):
        new = everyone(out=folder, runs=runs).runs.query("run >= 2").set_index("mutation")
        assert (new["mended"][["operator", "mine"]] == 0).all()
        assert (new["rejected"][["operator", "mine"]] > 0).all()
    assert (everyone().runs.set_index("mutation")["mended"][["operator", "mine"]] > 0).all()

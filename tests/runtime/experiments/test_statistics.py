"""The graph is the unit of tests and margins, and a design that can show nothing says so."""

import numpy as np
import pytest
from scipy import stats

from edgebias import InputWarning
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare
from edgebias.runtime._experiments import compare_tables
from edgebias.runtime._experiments.statistics import holm, paired_tests, units_needed

QUICK = {"mutations": "uniform,tuned", "iterations": 300, "jobs": 1}


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize("mutations", [2, 3, 4, 8])
def test_the_number_needed_is_the_first_at_which_a_clean_sweep_wins(mutations):
    def winners(units):
        values = {str(i): i * np.arange(1.0, units + 1) for i in range(mutations)}
        return {test.better for test in paired_tests(values)}

    assert winners(units_needed(mutations) - 1) == {None}
    assert None not in winners(units_needed(mutations))


@pytest.mark.parametrize(
    ("design", "advice"),
    [
        ({"classes": "CEG-RNDRND", "nodes": 6, "runs": 5}, "at least 6 runs. Use --runs 6"),
        ({"classes": "CEG-RNDRND", "nodes": 6, "instances": 5}, "6 graphs. Use --instances 6"),
        ({"graphs": [generate("CEG-RNDRND", 6, seed=i % 2) for i in range(6)]}, "over 2 graphs"),
    ],
)
def test_a_design_too_small_is_named_before_any_run(tmp_path, design, advice):
    with pytest.raises(InputWarning, match=advice):  # warnings are errors here
        compare(**design, **QUICK, out=tmp_path)
    assert not (tmp_path / "checkpoint").exists()


def test_the_summary_of_a_design_too_small_counts_no_pairs():
    with pytest.warns(InputWarning):
        summary = compare(classes="CEG-RNDRND", nodes=6, instances=3, runs=2, **QUICK).summary()
    assert "cannot reach p < 0.05" in summary and "0 of" not in summary


@pytest.mark.parametrize("given", [False, True])
def test_several_graphs_count_once_each(given):
    if given:
        graphs = [generate("CEG-RNDRND", 8 + i) for i in range(6)]
        result = compare(graphs, runs=6, **QUICK)
        means, tests = result.overall, result.overall_tests
        assert "each of the 6 given graphs" in result.summary() and len(result.means) == 12
    else:
        result = compare(classes="CEG-RNDRND", nodes=8, instances=6, runs=3, **QUICK)
        means, tests = result.means, result.tests
        assert "alone" not in result.summary() and result.overall.empty
    gaps = result.runs["hypervolume_gap"].to_numpy().reshape(6, -1, 2).mean(axis=1)
    low, high = stats.ttest_1samp(gaps, 0).confidence_interval()
    assert means["hypervolume_gap_margin"].to_numpy() == pytest.approx((high - low) / 2)
    assert (tests["pairs"][0], tests["p_value"][0]) == (6, stats.wilcoxon(*gaps.T).pvalue)


def test_mutations_that_are_equal_by_symmetry_seldom_have_a_winner():
    def favouring(nodes):
        return Mutation(probabilities=lambda g: 1 + 9 * np.isin(g.ends, nodes).any(axis=1))

    mutations = {"low": favouring(range(5)), "high": favouring(range(5, 10))}
    design = {"classes": "CEG-RNDRND", "nodes": 10, "instances": 120, "runs": 5}
    runs = compare(**design, mutations=mutations, iterations=1000, jobs=1).runs
    truth, rng = runs["hypervolume_gap"].mean(), np.random.default_rng(0)
    winners, naive_winners, covered = [], [], []
    for _ in range(100):
        trial = runs[runs["instance"].isin(rng.choice(120, 8, replace=False))]
        winners.append(compare_tables.tests_table(trial, [])["better"].notna()[0])
        means = compare_tables.means_table(trial, [])
        covered += list(abs(means["hypervolume_gap"] - truth) < means["hypervolume_gap_margin"])
        by_run = trial["hypervolume_gap"].to_numpy().reshape(-1, 2).T
        naive_winners.append(stats.wilcoxon(*by_run).pvalue < 0.05)
    assert np.mean(winners) < 0.1 < np.mean(naive_winners)
    assert np.mean(covered) > 0.88

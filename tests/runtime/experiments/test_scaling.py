import math

import pandas as pd
import pytest
from matplotlib.figure import Figure

from edgebias import InputError
from edgebias.runtime import scaling


def test_mean_runtimes_agree_with_the_markov_chains():
    means = scaling("G1,G2,G1m", 16, mutations="uniform", runs=6000, jobs=1).means
    assert (abs(means["mean"] - [108.75, 108.75, 359.92]) < 3.5 * means["std_error"]).all()
    assert (means["std_error"] < 0.015 * means["mean"]).all()


def test_an_unfinished_run_is_never_averaged_in(tmp_path):
    result = scaling(
        "G2,lollipop",
        [8, 16, 48],
        mutations="biased",
        runs=40,
        iterations=8000,
        jobs=1,
        out=tmp_path,
    )
    means = result.means.query("graph == 'G2'")
    assert list(means["finished"][:2]) == [40, 40]
    assert 0 < means["finished"].iloc[2] < 40
    assert list(means["mean"].isna()) == [False, False, True]
    assert means["exponent"].iloc[0] == pytest.approx(
        math.log2(means["mean"].iloc[1] / means["mean"].iloc[0])
    )
    runs = pd.read_csv(tmp_path / "runs.csv", dtype={"finished": str})
    assert set(runs["finished"]) == {"true", "false"}
    assert set(runs.query("finished == 'false'")["iterations"]) == {8000}


def test_bias_helps_on_g1_and_mixing_escapes_g2():
    result = scaling("G1,G2", 128, runs=8, iterations=300_000, jobs=1)
    means = result.means.set_index(["graph", "mutation"])
    assert means["mean"]["G1", "biased"] < means["mean"]["G1", "uniform"] / 4
    assert list(means["finished"]["G2"]) == [8, 0, 8]
    assert means["ci_high"]["G1", "biased"] > means["ci_low"]["G1", "mixed"]
    assert means["ci_high"]["G2", "uniform"] < means["ci_low"]["G2", "mixed"]
    assert "by more than the 95% margins, is uniform on G2." in result.summary()
    assert "but within the 95% margins, is biased on G1." in result.summary()


@pytest.mark.parametrize("runs", [1, 5])
def test_an_exponent_comes_with_its_margin_or_not_at_all(tmp_path, runs):
    result = scaling("G1", [8, 16], mutations="biased", runs=runs, out=tmp_path, figures=False)
    exponent, margin = result.means[["exponent_over_log", "exponent_margin"]].iloc[0]
    label = result.plot(Figure().add_subplot()).get_legend().get_texts()[0].get_text()
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    if runs == 1:
        assert math.isnan(exponent) and "k =" not in label and "| - | - | - |" in markdown
    else:
        assert f"k = {exponent:.2f} ± {margin:#.2g}" in label
        assert f"| {exponent:.2f} | {margin:#.2g} |" in markdown


def test_the_summary_is_also_latex_and_markdown(tmp_path):
    result = scaling("G1", [8, 16], mutations={"a_b": "biased"}, runs=3, jobs=1)
    result.save(tmp_path, figures=False)
    mean = f"{result.means['mean'].iloc[0]:#.3g}".removesuffix(".")
    assert rf"8 & a\_b & 3 & 3 & {mean} &" in (tmp_path / "summary.tex").read_text()
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert rf"| G1 | 8 | a\_b | 3 | 3 | {mean} |" in markdown


def test_guided_and_subgraph_reach_the_papers_optima_and_fronts():
    means = scaling("G1,G2,G1m,G2m", 16, mutations="guided,subgraph", runs=3, jobs=1).means
    assert (means["finished"] == 3).all() and means["bound"].isna().all()


def test_bad_arguments():
    with pytest.raises(InputError, match="multiple of 4"):
        scaling("G1", [8, 10])
    with pytest.raises(InputError, match="runs must be at least 1"):
        scaling("G1", 8, runs=0)

"""The commands that `pick` prints, as a shell reads them."""

import shutil
import subprocess

import pytest

from edgebias import Graph, as_front, front, pick

ENDS = [(0, 1), (1, 2), (0, 2)]
WEIGHTS = [(4, 4, 1), (1, 9, 2), (9, 1, 3)]  # the sweep misses the tree of the last two edges
NAMES = [
    ("cost, in $", 'it\'s "risk"', "time"),
    ("-x", "--help", "~/*"),
    ("a=1,b", "`c`; $(d) \\ !e", "#f"),
    ("2", "a,b", "1"),
    ("a", "b", "a,b"),
    ("none", "None", "w1"),
    (" padded ", "two\nlines", "padded"),
    ("Cost", "cost", "λ"),
]


def words_in_shell(line):
    script = 'edgebias() { printf "%s\\0" "$@"; }\n' + line
    return subprocess.check_output(["sh", "-c", script], encoding="utf-8").split("\0")[:-1]


def saved(folder, names, sign=1, maximized=False):
    weights = [(sign * cost, risk, time) for cost, risk, time in WEIGHTS]
    graph = Graph(3, ENDS, weights, weight_names=names, maximized=names[:maximized])
    as_front(graph, [[0, 1], [0, 2]]).save(folder, figures=False)
    return folder


@pytest.mark.skipif(shutil.which("sh") is None, reason="there is no shell")
@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize(("sign", "maximized"), [(-1, False), (1, True)])
def test_the_commands_work_for_any_names(cli, tmp_path, names, sign, maximized):
    """The limit asks for a worse total, so the search needs --maximize as well as --weights."""
    folder = saved(tmp_path / "it's a $plan", names, sign, maximized)
    limit = {"at_most" if sign > 0 else "at_least": {names[0]: 12 * sign}}
    summary = pick(folder, best=names[1], **limit).summary()
    search, choice = map(words_in_shell, summary.partition("run:\n")[2].splitlines())
    assert {"--time-limit", "--weights", "--maximize"} <= set(search)
    cli(*search, "--no-figures", "--jobs", 1)
    settled = cli(*choice).stdout
    assert "Proven best" in settled
    assert f"  {names[1]}: 10 " in settled


def test_names_that_no_flag_can_spell_get_a_call_in_python(tmp_path):
    names = ("a,b", "1", "w2")
    choice = pick(saved(tmp_path, names), at_most={"a,b": 12}, best="1")
    assert "in Python" in choice.summary()
    settled = eval(choice.summary().splitlines()[-1], {"pick": pick, "front": front})
    assert (settled.totals["1"], settled.proven) == (10, True)


def test_the_time_limit_grows_after_a_search_that_it_has_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr("edgebias.fronts.exact.clock.Clock.expired", lambda _: True)
    front(Graph(3, ENDS, WEIGHTS), "exact", time_limit=60, out=tmp_path, figures=False)
    assert "--time-limit 600 " in pick(tmp_path).summary()


def test_a_plain_minimum_tree_needs_no_time_limit():
    graph = Graph(3, ENDS, WEIGHTS)
    summary = pick(as_front(graph, [[0, 1]]), best="w2").summary()
    assert "front(result, 'exact', read_options" in summary

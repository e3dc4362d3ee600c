import io
import os
import re
import select
import shlex
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
import typer
from twins import PUBLISHED, ROOT, needs_published

import edgebias
from edgebias.cli._encoding import tolerate_any_encoding
from edgebias.cli._main import app
from edgebias.cli._output import show_table

ROADS = "from;to;cost;risk\nBern;Zürich;1,5;-4\nZürich;007;0;2\n007;Bern;3;0\n=1+1;Bern;1;1\n"


def test_reproduce_compiles_once_and_says_so(cli, tmp_path):
    """This comes first, so that the other worker fills the shared cache in the meantime."""
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    environment = os.environ | cache
    first = cli("reproduce", "--instances", 4, "--jobs", 2, "--out", "out", env=environment)
    assert first.stderr.count("Compiling") == 1
    writes = [line for line in first.stdout.splitlines() if "data saved" in line]
    assert len(writes) == len(set(writes)) > 3
    assert first.stdout.count("DEG-EUCRND") == 4
    files = "figure3.png", "figure3.pdf", "families.png", "report.md", "estimates.csv", "run.json"
    for name in files:
        assert (tmp_path / "out" / name).stat().st_size > 500
    assert (tmp_path / "out/figure3.pdf").read_bytes().startswith(b"%PDF")

    figure = (tmp_path / "out/figure3.png").read_bytes()
    (tmp_path / "out/figure3.png").unlink()
    assert cli("fit", "out", "--jobs", 1, env=environment).stderr == ""
    assert (tmp_path / "out/figure3.png").read_bytes() == figure


def test_help_and_version_load_no_heavy_library(cli):
    imported = cli("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imported
    assert not [name for name in ("numba", "sklearn", "numpy", "pandas") if name in imported]
    assert cli("--version").stdout == f"edgebias {edgebias.__version__}\n"
    assert "λ" in cli("front", "--help").stdout


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_help_shows_no_python_types_and_few_flags_first(cli, command):
    assert not re.findall(r"<[\w\[\]|]+>", cli(command, "--help").stdout + cli("--help").stdout)
    parameters = typer.main.get_command(app).commands[command].params
    assert len([p for p in parameters if p.opts[0][0] == "-" and not p.rich_help_panel]) <= 7


def test_the_first_command_for_ones_own_graph_is_the_same_everywhere(cli):
    first = "edgebias front links.csv --method exact --time-limit 60 --out plan"
    pages = [(ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/network.md")]
    for text in [*pages, cli("--help").stdout, cli("front", "--help").stdout]:
        assert first in " ".join(text.split())


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_help_and_results_survive_a_narrow_encoding(tmp_path, monkeypatch, encoding):
    def printed(*arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit, match="0"):
            patch.setattr(sys, "stdout", stream)
            tolerate_any_encoding()
            app(list(map(str, arguments)))
        return stream.buffer.getvalue().decode(encoding)

    for command in typer.main.get_command(app).commands:
        assert "Usage" in printed(command, "--help")
    flags = ["--graph", "G1", "--nodes", 8, "--runs", 2, "--no-figures"]
    table = printed("scaling", *flags, "--out", tmp_path / "東京")
    assert ("Θ(n log n)" if encoding == "cp437" else "Theta(n log n)") in table
    assert r"\u6771\u4eac" in table


def test_a_required_option_is_enforced(cli):
    assert "--out" in cli("scaling", status=2).stderr


def test_no_figures_leaves_matplotlib_unloaded(tmp_path):
    commands = [
        "generate CEG-INTINT --nodes 8 --out g.csv",
        *(f"{name} g.csv --no-figures --out {name}" for name in ("front", "estimate", "predict")),
        "solve g.csv --iterations 100 --no-figures --out solve",
        "compare g.csv --iterations 100 --no-figures --out compare",
        "scaling --nodes 8 --runs 2 --jobs 1 --no-figures --out scaling",
        "fit estimate --no-figures",
    ]
    script = f"""import gc, sys
gc.set_threshold(1_000_000)  # as in `main`
from edgebias.cli._main import app
for command in {commands}:
    app(command.split(), standalone_mode=False)
    assert "matplotlib" not in sys.modules, command
gc.freeze()
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert len(list(tmp_path.glob("*/run.json"))) == 6
    assert not [*tmp_path.rglob("*.png"), *tmp_path.rglob("*.pdf")]


@pytest.mark.parametrize("source", ["own", pytest.param("published", marks=needs_published)])
def test_estimate_then_solve_with_the_exported_model(cli, tmp_path, source):
    (tmp_path / "roads.csv").write_text(ROADS, encoding="utf-16")
    graph = "roads.csv" if source == "own" else PUBLISHED / "instances/clustered_delaunay.graph"
    graphs = graph if source == "own" else PUBLISHED / "instances"
    flags = ["--statistic", "membership", "--jobs", 1, "--no-figures"]
    hint = cli("estimate", graphs, *flags, "--out", "my fit").stdout.splitlines()[-1]
    assert "_membership_stretched.json' --temper 0.35 " in hint
    words = [{"GRAPH": graph, "DIR": "run"}.get(word, word) for word in shlex.split(hint)]
    done = cli(*words[1:], "--iterations", "2e4")
    assert "20,000 iterations" in done.stdout
    front, trees = (pd.read_csv(tmp_path / f"run/{name}.csv") for name in ("front", "trees"))
    weights = list(front.columns[1:])
    assert weights == (["cost", "risk"] if source == "own" else ["w1", "w2"])
    assert trees.groupby("tree")[weights].sum().to_numpy() == pytest.approx(
        front[weights].to_numpy()
    )


def test_reading_flags_reach_the_reader(cli, tmp_path):
    (tmp_path / "g.txt").write_text("9:a:b:1.234\n9:b:a:5\n")
    flags = ["--delimiter", ":", "--decimal", ",", "--no-header", "--ends", "2,3", "--weights", "4"]
    cli("front", "g.txt", *flags, "--parallel-edges", "--out", "out")
    assert list(pd.read_csv(tmp_path / "out/edges.csv")["w1"]) == [1234, 5]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("estimate --class XYZ --nodes 9 --out out", "Unknown class 'XYZ'"),
        ("estimate --class CEG-RNDRND --nodes 1 --out out", "nodes must be at least"),
        ("estimate --class CEG-RNDRND --nodes 1000000 --out out", "the limit is"),
        ("reproduce --instances 0 --out out", "instances must be at least 1"),
        ("reproduce --out apart.csv/out", "Cannot write to the folder"),
        ("generate CEG-RND --nodes 5 --out apart.csv/g.csv", "Cannot write"),
        ("front apart.csv --out out", "not connected"),
        ("front absent.csv --out out", "no such file"),
        ("solve gap.csv --out out", "line 3: 'risk' is missing"),
        ("solve gap.csv --model gap.csv --out out", "not an edgebias model"),
        ("solve gap.csv --iterations many --out out", "whole number"),
        ("fit out", "no estimates.csv"),
    ],
)
def test_bad_input_gives_one_message(cli, tmp_path, command, message):
    (tmp_path / "apart.csv").write_text("a,b,1,2\nc,d,3,4\n")
    (tmp_path / "gap.csv").write_text("u,v,cost,risk\na,b,1,2\nb,c,3,\n")
    done = cli(*command.split(), status=2)
    assert message in done.stderr
    assert (len(done.stderr.splitlines()), done.stdout) == (1, "")
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_result(cli, tmp_path):
    cli("generate", "CEG-RNDRND", "--nodes", 30, "--out", "g.csv")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "edgebias", "solve", "g.csv", "--iterations", "1e12"]
    command += ["--no-figures", "--out", "out"]
    environment = os.environ | {"TERM": "xterm"}
    process = subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=terminal, stdout=subprocess.PIPE
    )
    try:
        shown, deadline = b"", time.monotonic() + 120
        while shown.count(b"Searching") < 3:
            assert time.monotonic() < deadline, shown
            shown += os.read(screen, 4096) if select.select([screen], [], [], 1)[0] else b""
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.communicate(timeout=60)[0]
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert process.returncode == 130
    assert len(pd.read_csv(tmp_path / "out/front.csv")) > 20


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_ends_the_first_run_while_it_compiles(tmp_path):
    (tmp_path / "g.csv").write_text("u,v,w1,w2\na,b,1,9\nb,c,4,4\na,c,9,1\n")
    command = [sys.executable, "-m", "edgebias", "solve", "g.csv", "--out", "out"]
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": "cache"}, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, encoding="utf-8", **options) as process:
        assert any("Compiling" in line for line in process.stderr)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert (process.returncode, "Interrupted" in rest, "Traceback" in rest) == (130, True, False)


def test_a_narrow_terminal_gets_a_table_in_parts_with_whole_numbers(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "30")
    frame = pd.DataFrame({"name": ["[b]x"], "a": [1 / 3], "b": [2 / 3], "c": [float("nan")]})
    show_table("Title", frame, {"name": ("name", "")} | {key: (key, ".12f") for key in "abc"})
    lines = re.sub("\x1b.*?m", "", capsys.readouterr().out).splitlines()
    rows = [line.split()[1:] for line in lines if "[b]x" in line]
    assert rows == [["0.333333333333"], ["0.666666666667", "-"]]
    assert max(map(len, lines)) <= 30

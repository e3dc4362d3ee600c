"""The examples in docstrings, in the manual and in the notebooks run."""

import doctest
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from twins import ROOT, source_modules

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_docstrings():
    results = [doctest.testmod(importlib.import_module(name)) for name in source_modules()]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def examples(page):
    """Blocks marked sh or python run; those marked bash install, need a cluster or take minutes."""
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_manual(tmp_path, page):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    for language, runner in (("sh", ["sh", "-ec"]), ("python", [sys.executable, "-c"])):
        script = "".join(code for kind, code in examples(page) if kind == language)
        done = subprocess.run([*runner, script], cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_their_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
    assert [x for x in links if x[1] not in anchors(page.parent / (x[0] or page.name))] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks(tmp_path, path):
    notebook = nbformat.read(path, as_version=4)
    (settings,) = (cell for cell in notebook.cells if "SMALL = False" in cell.source)
    settings.source = settings.source.replace("SMALL = False", "SMALL = True")
    client = nbclient.NotebookClient(
        notebook, timeout=600, resources={"metadata": {"path": tmp_path}}
    )
    client.execute(env={name: value for name, value in os.environ.items() if name != "MPLBACKEND"})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)

"""The examples in docstrings, in the manual and in the notebooks run."""

import doctest
import importlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from jupyter_client import KernelManager
from processes import start_python
from twins import ROOT, source_modules

README, MANUAL = ROOT / "README.md", sorted(ROOT.glob("docs/*.md"))
PAGES = [README, *MANUAL]


def test_docstrings():
    results = [doctest.testmod(importlib.import_module(name)) for name in source_modules()]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def examples(page, language):
    """Blocks marked sh or python run; those marked bash install, need a cluster or take minutes."""
    text = page.read_text(encoding="utf-8")
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M))


WITH_EXAMPLES = [page for page in MANUAL if examples(page, "sh") or examples(page, "python")]


def run_python(folder, *arguments):
    process = start_python(*arguments, cwd=folder)
    output = process.communicate(timeout=600)[0]
    assert process.returncode == 0, output


def run_shell(folder, script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": folder, "env": os.environ | {"PATH": path}, "capture_output": True}
    done = subprocess.run(["sh", "-ec", script], **options)
    assert done.returncode == 0, done.stderr.decode()


def test_an_example_starts_without_edgebias_and_can_fail(tmp_path):
    run_python(tmp_path, "-c", "import sys; assert 'edgebias' not in sys.modules")
    with pytest.raises(AssertionError, match="absent.csv"):
        run_python(tmp_path, "-m", "edgebias", "front", "absent.csv", "--out", "out")


def test_readme(tmp_path):
    """These run just as they are typed, with the installed command."""
    assert examples(README, "sh") and not examples(README, "python")
    run_shell(tmp_path, examples(README, "sh"))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_manual(tmp_path, page):
    script = examples(page, "sh").replace("\\\n", "")
    for part in re.split(r"^(edgebias .*)\n", script, flags=re.M):
        if part.startswith("edgebias "):
            assert not re.search(r"[<>|;&$*]", re.sub(r'"[^"$]*"', "", part)), "needs a shell"
            run_python(tmp_path, "-m", *shlex.split(part))
        elif part:
            run_shell(tmp_path, part)
    if examples(page, "python"):
        run_python(tmp_path, "-c", examples(page, "python"))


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


@pytest.fixture(scope="module")
def kernel():
    """The notebooks share a kernel, as starting one takes as long as running a notebook."""
    manager = KernelManager()
    manager.start_kernel(env={name: v for name, v in os.environ.items() if name != "MPLBACKEND"})
    yield manager
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks(tmp_path, path, kernel):
    notebook = nbformat.read(path, as_version=4)
    (settings,) = (cell for cell in notebook.cells if "SMALL = False" in cell.source)
    settings.source = settings.source.replace("SMALL = False", "SMALL = True")
    collect_little = "gc.set_threshold(100_000)\ngc.freeze()"  # as in conftest.py
    afresh = f"import gc, os\n{collect_little}\nos.chdir({str(tmp_path)!r})\n%reset -f"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(afresh))
    client = nbclient.NotebookClient(notebook, km=kernel, timeout=600)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)

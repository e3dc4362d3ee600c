import math
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from edgebias._output import Marked, cell_text, write_tables

COLUMNS = {"name": ("name_1", ""), "value": ("β", ".2f")}
AWKWARD = [r"a|b \| c", "*x* _y_ `z`", "<b>&amp;", "[a](b) ![c](d)", r"\input{x} 5% $a^2$ #1 ~~"]


def test_text_stays_text_in_markdown(tmp_path):
    table = {"name": [*AWKWARD, "two\nlines"], "value": [1, -2.5, math.nan, None, 0, 0]}
    write_tables(tmp_path, "summary", table, COLUMNS, "A *caption*")
    parser = MarkdownIt().enable(["table", "strikethrough"])
    tokens = parser.parse((tmp_path / "summary.md").read_text(encoding="utf-8"))
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {part.type for cell in cells for part in cell} == {"text"}
    caption, *texts = ("".join(part.content for part in cell) for cell in cells)
    assert (caption, texts[::2]) == ("A *caption*", ["name_1", *AWKWARD, "two lines"])
    assert texts[1::2] == ["β", "1.00", "-2.50", "-", "-", "0.00", "0.00"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("5% & $a_b$ #1", r"5\% \& \$a\_b\$ \#1"),
        ("[2cm] a--b", "{[}2cm{]} a-{}-b"),
        ("a<b~^", r"a\textless{}b\textasciitilde{}\textasciicircum{}"),
        ("Θ(n²)", r"$\Theta$(n$^2$)"),
    ],
)
def test_text_stays_text_in_latex(tmp_path, text, expected):
    write_tables(tmp_path, "summary", {"name": [text], "value": [-1]}, COLUMNS, text)
    lines = (tmp_path / "summary.tex").read_text(encoding="ascii").splitlines()
    assert {rf"{expected} & $-$1.00 \\", r"name\_1 & $\beta$ \\"} < set(lines)
    assert rf"\caption{{{expected}}}" in lines


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.02, "0.0200"),
        (-0.00071234, "-0.000712"),
        (3.1e-7, "3.10e-7"),
        (0.99996, "1.00"),
        (9.9996e-5, "0.000100"),
        (12_345, "12,300"),
        (5e6, "5.00e6"),
        (-0.0, "0"),
    ],
)
def test_significant_digits(value, expected):
    assert cell_text(value, ".3g") == expected


def test_the_best_is_bold_and_marks_are_raised(tmp_path):
    table = {"name": ["x", "y"], "gap": [Marked(3.1e-7, best=True, marks="b"), Marked(0.5)]}
    write_tables(tmp_path, "summary", table, {"name": ("", ""), "gap": ("gap", ".3g")}, "Gaps")
    latex, markdown = ((tmp_path / f"summary.{end}").read_text() for end in ("tex", "md"))
    assert r"x & \textbf{\boldmath $3.10{\cdot}10^{-7}$} & \textsuperscript{\,b} \\" in latex
    assert r"y & 0.500 & \\" in latex
    assert "| x | **3.10e-7**<sup>b</sup> |\n| y | 0.500 |" in markdown


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs LaTeX")
@pytest.mark.parametrize(("rows", "pages"), [(5, 1), (30, 1), (96, 3)])
def test_latex_compiles_with_the_packages_that_it_names_and_stays_on_its_pages(
    tmp_path, rows, pages
):
    table = {
        "group": [f"[g_{i // 6}]" for i in range(rows)],
        "name": [AWKWARD[i % 5] for i in range(rows)],
        "value": [Marked(-(10.0 ** -(i % 9)), best=i % 2 == 0, marks="a–c") for i in range(rows)],
    }
    columns = {"group": ("group", ""), "name": ("λ", ""), "value": ("Λ", ".3g")}
    write_tables(tmp_path, "summary", table, columns, "nᵏ log n", group_by=["group"])
    packages = re.search(r"\\usepackage\{.*?\}", (tmp_path / "summary.tex").read_text())[0]
    document = (
        rf"\documentclass{{article}}{packages}\begin{{document}}\input summary \end{{document}}"
    )
    (tmp_path / "paper.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout
    assert f"paper.pdf ({pages} page" in log
    assert "Overfull" not in log and "too large" not in log

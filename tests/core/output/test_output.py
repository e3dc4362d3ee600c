import math

import numpy as np
import pytest
from markdown_it import MarkdownIt

from edgebias._output import colour, line_style, marker, panels, save_figure, write_tables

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


def test_a_figure_is_also_a_pdf_which_stays_small_with_many_points(tmp_path):
    figure, (ax,) = panels(1)
    x = np.linspace(0, 1, 30_000)
    ax.scatter(x, x**2, s=2)
    save_figure(figure, tmp_path / "dots.png")
    assert (tmp_path / "dots.png").read_bytes().startswith(b"\x89PNG")
    pdf = (tmp_path / "dots.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf and len(pdf) < 100_000


def test_many_series_look_different():
    assert len({colour(i) for i in range(11)}) == 11
    assert len({(line_style(i), marker(i)) for i in range(20)}) == 20

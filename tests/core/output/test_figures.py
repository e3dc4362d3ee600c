import io
import warnings
from itertools import pairwise

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, get_data_path
from matplotlib.figure import Figure
from matplotlib.image import imread

from edgebias import Graph, InputWarning, as_front
from edgebias._output import (
    colour,
    line_style,
    literal,
    marker,
    panels,
    rendered,
    save_figure,
    text_width,
)


def test_a_figure_is_also_a_pdf_which_stays_small_with_many_points(tmp_path):
    figure, (ax,) = panels(1)
    x = np.linspace(0, 1, 30_000)
    ax.scatter(x, x**2, s=2)
    save_figure(figure, tmp_path / "dots.png")
    assert (tmp_path / "dots.png").read_bytes().startswith(b"\x89PNG")
    pdf = (tmp_path / "dots.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf and len(pdf) < 100_000


def test_a_pdf_holds_its_font_once(tmp_path):
    figure, (ax,) = panels(1)
    ax.set(title="Sheffield", xlabel="first")
    ax.set_yticks([0, 1], ["off", "flat"])
    save_figure(figure, tmp_path / "names.png")
    assert (tmp_path / "names.pdf").read_bytes().count(b"/FontFile2") == 1


CUNEIFORM = "\U00012000\U00012001"


def square_font(path, letters, is_truetype):
    """Write a font in which these letters are black squares."""
    builder, names = FontBuilder(1000, isTTF=is_truetype), [".notdef", "square"]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "square"))
    pen = TTGlyphPen(None) if is_truetype else T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    if is_truetype:
        builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    else:
        builder.setupCFF(path.stem, {}, dict.fromkeys(names, pen.getCharString()), {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture
def system_fonts(monkeypatch):
    """A machine with only Matplotlib's own fonts, and those that are added to this list."""
    manager, paths = font_manager.fontManager, []
    own = [entry for entry in manager.ttflist if entry.fname.startswith(get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    return paths


@pytest.mark.parametrize("is_truetype", [True, False])
def test_another_script_gets_a_note_until_its_font_is_installed(
    system_fonts, tmp_path, is_truetype
):
    def drawn(*names):
        figure, (ax,) = panels(1, size=(2, 1))
        ax.set_axis_off()
        ax.set_title(f"β {CUNEIFORM}", size=30)
        return rendered(figure, *names)

    def ink(png):
        return (imread(io.BytesIO(png))[..., 0] < 0.5).sum()

    with pytest.warns(InputWarning, match=f"a.png shows boxes in '{CUNEIFORM}', since"):
        boxes = drawn("a.png")["a.png"]
    system_fonts.append(square_font(tmp_path / f"Squares{is_truetype}.otf", CUNEIFORM, is_truetype))
    with warnings.catch_warnings(action="error"):
        files = drawn("a.png", "a.pdf", "a.svg")
    two_squares = 2 * (0.9 * 30 / 72 * 150) ** 2
    assert ink(boxes) < two_squares < ink(files["a.png"])
    assert b"Squares" in files["a.pdf"] and b"Squares" in files["a.svg"]
    assert (b"/Type3" in files["a.pdf"]) != is_truetype


def test_pictures_that_the_user_saves_have_the_font_too(system_fonts, tmp_path):
    system_fonts.append(square_font(tmp_path / "Tablets.ttf", CUNEIFORM, is_truetype=True))
    graph = Graph(
        2, [(0, 1)], [(1, 2, 3)], labels=list(CUNEIFORM), weight_names=["a", "b", CUNEIFORM]
    )
    trees = as_front(graph, [[0]])
    for plot in (trees.plot, trees.plot_tree):
        figure = Figure()
        plot(ax=figure.add_subplot())
        with warnings.catch_warnings(action="error"):  # Matplotlib warns of each missing letter
            figure.draw_without_rendering()


def test_wide_letters_count_twice_in_a_label():
    assert text_width(literal("東" * 24, 24)) <= 25
    assert literal("a" * 30, 24) == "a" * 15 + "…" + "a" * 8


def test_many_series_look_different():
    assert len({colour(i) for i in range(11)}) == 11
    assert len({(line_style(i), marker(i)) for i in range(20)}) == 20


@pytest.mark.parametrize(
    "limits",
    [(8.7e7, 1.7e8), (1e12, 1e12 + 900), (0.99991, 0.99999), (-3e-7, 1e-7), (0, 1e200), (5, -5)],
)
def test_ticks_say_their_whole_value_and_keep_apart(limits):
    figure, (ax,) = panels(1, layout=None)
    ax.set_xlim(limits)
    figure.draw_without_rendering()
    low, high = sorted(limits)
    ticks = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    assert len(ticks) >= 2
    assert ax.xaxis.get_offset_text().get_text() == ""
    for tick in ticks:
        value = float(tick.get_text().replace(",", "").replace("−", "-"))
        assert abs(value - tick.get_position()[0]) < 1e-3 * (high - low)
        assert ("e" in tick.get_text()) == (high > 1e20)
    assert not any(a.overlaps(b) for a, b in pairwise(tick.get_window_extent() for tick in ticks))

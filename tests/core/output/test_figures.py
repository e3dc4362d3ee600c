import io
import re
import zlib
from itertools import pairwise

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from matplotlib import rc_context

from edgebias._output import colour, line_style, marker, panels, rendered, save_figure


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


def test_a_pdf_has_no_rules_for_placing_glyphs_and_other_pdfs_keep_theirs():
    def font_tables(pdf):
        streams = map(
            zlib.decompress, re.findall(rb"/Length1.*?stream\n(.*?)\nendstream", pdf, re.S)
        )
        return set(TTFont(io.BytesIO(next(streams))).keys())

    figure, _ = panels(1)
    ours = font_tables(rendered(figure, "ours.pdf")["ours.pdf"])
    with rc_context({"pdf.fonttype": 42}), io.BytesIO() as theirs:
        figure.savefig(theirs, format="pdf")
        assert "GPOS" in font_tables(theirs.getvalue()) - ours
    assert {"glyf", "hmtx"} <= ours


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

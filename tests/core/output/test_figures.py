import numpy as np

from edgebias._output import colour, line_style, marker, panels, save_figure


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

"""What all figures share. Matplotlib loads only when one is drawn."""

from __future__ import annotations

import io
import math
import unicodedata
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from edgebias._errors import first_few, warn
from edgebias._output.files import write_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart, and
# then four of Paul Tol's.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99"),
)
_LINE_STYLES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)))
_MARKERS = "osD^vPX<>*"
_DOTS_PER_INCH = 150
_PDF_DOTS_PER_INCH = 300  # of the layers that are rasterised
_MOST_VECTOR_MARKS = 3000  # in one layer of a PDF; more make it large and slow to open
GREY = "#707070"
MOST_PANELS = 24


def colour(index: int) -> str:
    """Return the colour of the series with this number."""
    return _COLOURS[index % len(_COLOURS)]


def line_style(index: int) -> Any:
    """Return a series' dashes, which tell it apart in grey print and beyond the palette."""
    return _LINE_STYLES[index % len(_LINE_STYLES)]


def marker(index: int) -> str:
    """Return the marker of the series with this number."""
    return _MARKERS[index % len(_MARKERS)]


def panels(
    count: int,
    columns: int | None = None,
    size: tuple[float, float] = (4.6, 3.6),
    layout: Literal["constrained"] | None = "constrained",
) -> tuple[Figure, list[Axes]]:
    """Make a figure with `count` axes of `size` inches each.

    Pyplot does not track the figure, so that no window or state is involved.
    """
    from matplotlib.figure import Figure

    from edgebias._output.fonts import add_fonts

    class NotebookFigure(Figure):
        def draw(self, renderer: Any) -> None:
            add_fonts(self)
            super().draw(renderer)

        def _repr_png_(self) -> bytes:
            buffer = io.BytesIO()
            self.savefig(buffer, format="png", dpi=90)
            return buffer.getvalue()

    if columns is None:
        columns = 2 if count == 4 else 3
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = NotebookFigure(figsize=(size[0] * columns, size[1] * rows), layout=layout)
    return figure, [_styled(figure.add_subplot(rows, columns, i + 1)) for i in range(count)]


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the user's axes, or those of a new pyplot figure. Both show numbers in full."""
    if ax is not None:
        numbers_in_full(ax)
        return ax
    from matplotlib import pyplot

    return _styled(pyplot.figure(layout="constrained").add_subplot())


def with_fonts(ax: Axes) -> Axes:
    """Finish axes that the user will show or save: find fonts for names in other scripts."""
    from edgebias._output.fonts import add_fonts

    add_fonts(ax.figure)
    return ax


def _styled(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E8E8E8", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.locator_params("y", nbins=6)  # ticks are what takes longest to draw
    numbers_in_full(ax)
    return ax


def numbers_in_full(ax: Axes) -> None:
    """Have the linear axes show 120,000,000 rather than 1.2 and 1e8, unless they are set up."""
    from matplotlib.ticker import AutoLocator, ScalarFormatter

    from edgebias._output.ticks import FullNumbers, RoomyTicks

    for axis in (ax.xaxis, ax.yaxis):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(FullNumbers())
    if type(ax.xaxis.get_major_locator()) is AutoLocator:
        ax.xaxis.set_major_locator(RoomyTicks())


def literal(text: object, most: int = 48) -> str:
    """Turn users' text into a label about `most` letters wide at most, and never mathematics."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if text_width(shown) > most:
        per_width = len(shown) / text_width(shown)
        head, tail = round((most - 9) * per_width), math.ceil(8 * per_width)
        shown = f"{shown[:head]}…{shown[-tail:]}"
    if shown.startswith("_"):  # a legend would hide it
        shown = " " + shown
    return shown.replace("$", r"\$")


def text_width(text: str) -> int:
    """Count the letters, and those of East Asian scripts twice."""
    return len(text) + sum(unicodedata.east_asian_width(letter) in ("W", "F") for letter in text)


def legend_below(figure: Figure) -> None:
    """Draw one legend for all panels."""
    entries = _legend_entries(figure)
    columns = math.ceil(len(entries) / legend_rows(figure))
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legend(entries.values(), entries, loc=place, ncols=columns, frameon=False, fontsize=9)


def legend_rows(figure: Figure) -> int:
    """Return the fewest rows with which the legend is no wider than the figure."""
    inches = [max(1.65, 0.65 + 0.065 * text_width(label)) for label in _legend_entries(figure)]
    for rows in range(1, len(inches)):
        columns = np.array_split(inches, math.ceil(len(inches) / rows))
        if sum(map(max, columns)) <= figure.get_figwidth():
            return rows
    return len(inches)


def _legend_entries(figure: Figure) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles))
    return entries


def rendered(figure: Figure, *names: str) -> dict[str, bytes]:
    """Return the content of a file for each name, in the format of its extension."""
    from matplotlib import rc_context

    from edgebias._output.fonts import add_fonts, drop_ligatures

    fonts = add_fonts(figure)
    if fonts.unwritable:
        warn(
            f"{names[0]} shows boxes in {first_few(fonts.unwritable)}, since no installed font has "
            "those letters. Install one that does, such as a Noto font, and draw it again."
        )
    settings: Any = {
        # Journals refuse Type 3 fonts, but Type 42 can only hold TrueType outlines.
        "pdf.fonttype": 42 if fonts.are_truetype else 3,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
    }
    _rasterise_crowds(figure)
    drop_ligatures(figure)
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        _settle_layout(figure)
        return {name: _file_content(figure, name.rpartition(".")[2]) for name in names}


def _settle_layout(figure: Figure) -> None:
    """Lay the figure out once. With a layout engine, `savefig` would draw each file twice."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    for ax in figure.axes:
        # Without a given height, each pass measures all ticks to find one for the title.
        ax.set_title(ax.get_title(), y=1, fontproperties=ax.title.get_fontproperties().copy())
    # The layout and the PNG share the measures of texts if they have one canvas and resolution.
    FigureCanvasAgg(figure)
    figure.set_dpi(_DOTS_PER_INCH)
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)
        figure.set_layout_engine(None)


def _file_content(figure: Figure, extension: str) -> bytes:
    options: dict[str, Any] = {"dpi": _DOTS_PER_INCH}
    if extension == "pdf":
        options = {"dpi": _PDF_DOTS_PER_INCH, "metadata": {"CreationDate": None}}
    elif extension == "png":
        options["pil_kwargs"] = {"compress_level": 1}  # far quicker, and little larger
    buffer = io.BytesIO()
    figure.savefig(buffer, format=extension, **options)
    return buffer.getvalue()


def _rasterise_crowds(figure: Figure) -> None:
    """Have the layers with very many marks stored as images."""
    for ax in figure.axes:
        for layer in ax.collections:
            if max(np.size(layer.get_offsets()) // 2, len(layer.get_paths())) > _MOST_VECTOR_MARKS:
                layer.set_rasterized(True)
        for line in ax.lines:
            if line.get_marker() != "None" and np.size(line.get_xdata()) > _MOST_VECTOR_MARKS:
                line.set_rasterized(True)


def save_figure(figure: Figure, path: Path) -> None:
    """Write the PNG at `path`, and a PDF beside it."""
    for name, content in rendered(figure, path.name, path.with_suffix(".pdf").name).items():
        write_bytes(path.with_name(name), content)

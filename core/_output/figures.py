"""What all figures share. Matplotlib loads only when one is drawn."""

from __future__ import annotations

import io
import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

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
_MOST_VECTOR_MARKS = 3000  # in one layer of a PDF; more make it large and slow to open
GREY = "#707070"
MOST_PANELS = 24


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def line_style(index: int) -> Any:
    """With `colour` and `marker`, this tells series apart in grey print and beyond the palette."""
    return _LINE_STYLES[index % len(_LINE_STYLES)]


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def panels(
    count: int,
    columns: int | None = None,
    size: tuple[float, float] = (4.6, 3.6),
    layout: Literal["constrained"] | None = "constrained",
) -> tuple[Figure, list[Axes]]:
    """A grid on a figure that pyplot does not track, so that no window or state is involved."""
    from matplotlib.figure import Figure

    class NotebookFigure(Figure):
        def _repr_png_(self) -> bytes:
            buffer = io.BytesIO()
            self.savefig(buffer, format="png", dpi=90)
            return buffer.getvalue()

    columns = min(columns or (2 if count == 4 else 3), count)
    rows = math.ceil(count / columns)
    figure = NotebookFigure(figsize=(size[0] * columns, size[1] * rows), layout=layout)
    return figure, [_styled(figure.add_subplot(rows, columns, i + 1)) for i in range(count)]


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return _styled(pyplot.figure(layout="constrained").add_subplot())


def _styled(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E8E8E8", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def literal(text: object, most: int = 48) -> str:
    """Users' text as a label: never mathematics, and never hidden from a legend."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    shown = shown if len(shown) <= most else f"{shown[: most - 9]}…{shown[-8:]}"
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def legend_below(figure: Figure) -> None:
    """One legend for all panels."""
    entries = _legend_entries(figure)
    columns = math.ceil(len(entries) / legend_rows(figure))
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legend(entries.values(), entries, loc=place, ncols=columns, frameon=False, fontsize=9)


def legend_rows(figure: Figure) -> int:
    """The fewest rows with which the legend is no wider than the figure."""
    inches = [max(1.65, 0.65 + 0.065 * len(label)) for label in _legend_entries(figure)]
    for rows in range(1, len(inches)):
        columns = np.array_split(inches, math.ceil(len(inches) / rows))
        if sum(map(max, columns)) <= figure.get_figwidth():
            return rows
    return len(inches)


def _legend_entries(figure: Figure) -> dict[str, Any]:
    found = (zip(*ax.get_legend_handles_labels()) for ax in figure.axes)
    return {label: handle for pairs in found for handle, label in pairs}


def rendered(figure: Figure, *names: str) -> dict[str, bytes]:
    """The content of a file for each name, in the format of its extension."""
    from matplotlib import rc_context

    files = {}
    _rasterise_crowds(figure)
    # Journals refuse Matplotlib's default Type 3 fonts.
    with rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for name in names:
            extension, buffer = name.rpartition(".")[2], io.BytesIO()
            dpi, metadata = (300, {"CreationDate": None}) if extension == "pdf" else (150, None)
            figure.savefig(buffer, format=extension, dpi=dpi, metadata=metadata)
            figure.set_layout_engine("none")  # the layout is settled, and costs as much again
            files[name] = buffer.getvalue()
    return files


def _rasterise_crowds(figure: Figure) -> None:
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

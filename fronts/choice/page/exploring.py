"""The `explore` command: put a front, the page's own files and BokehJS into one HTML file."""

import base64
import hashlib
import html
import os
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from string import Template

from edgebias._errors import InputError, counted, warn
from edgebias._output import PathLike, write_text
from edgebias._runs import PAGE
from edgebias._version import __version__
from edgebias.fronts.choice.loading import load_front
from edgebias.fronts.choice.page.content import packed_description, packed_spans
from edgebias.fronts.results import TreeSet

# They become one module, so each may use what those before it define.
_SCRIPTS = (
    "text.js",
    "front.js",
    "plot.js",
    "trade_off.js",
    "map.js",
    "limits.js",
    "tables.js",
    "main.js",
)
_LARGE_FOR_MAIL = 10e6  # bytes


@dataclass(frozen=True)
class Page:
    """The result of `explore`.

    Attributes
    ----------
    path : Path
        The HTML file.
    trees : int
        How many trees it shows.
    size : int
        Its size in bytes.
    """

    path: Path
    trees: int
    size: int

    def summary(self) -> str:
        """Say what was written, and how to use it."""
        return (
            f"Wrote {self.path} ({counted(self.trees, 'tree')}, {self.size / 1e6:,.1f} MB). "
            "Open it in a browser; it needs no network and no other file."
        )


def explore(front: TreeSet | PathLike, out: PathLike | None = None) -> Page:
    """Write one HTML page on which to set limits, compare the trees on a map, and save one.

    Parameters
    ----------
    front : path, or the result of `front`, `solve`, `load_front` or `as_front`
    out : path, optional
        The .html file. If `front` is a folder, the default is explore.html in that folder.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from edgebias import Graph, front
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     explore(front(triangle, "exact"), pathlib.Path(folder, "triangle.html")).trees
    3
    """
    if isinstance(front, str | os.PathLike):
        front = load_front(front)
    elif not isinstance(front, TreeSet):
        raise InputError("explore takes a folder, or the result of front, solve or load_front.")
    path = _checked_target(out, getattr(front, "folder", None))
    write_text(path, _page_text(front))
    page = Page(path, len(front), path.stat().st_size)
    if page.size > _LARGE_FOR_MAIL:
        warn(f"{path} takes {page.size / 1e6:,.0f} MB, which may be too much for a mail.")
    return page


def _checked_target(out: PathLike | None, folder: Path | None) -> Path:
    if out is None:
        if folder is None:
            raise InputError("These trees have no folder. Give explore a file: out='front.html'.")
        return folder / PAGE
    path = Path(out)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out a file, such as {path / PAGE}.")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the page is an HTML file. Give --out a name that ends in .html.")
    return path


def _page_text(front: TreeSet) -> str:
    """Fill page.html. Of the user's text, only the title stands in it unpacked."""
    library = _bokeh_script()
    script = "\n".join(map(_own_file, _SCRIPTS))
    return Template(_own_file("page.html")).substitute(
        title=html.escape(_title(front)),
        version=__version__,
        style=_own_file("page.css"),
        description=packed_description(front),
        spans=packed_spans(front.differences),
        library=library,
        script=script,
        allowed_scripts=f"'{_digest(library)}' '{_digest(script)}'",
    )


def _title(front: TreeSet) -> str:
    """Name the page after the graph's files, without their folders."""
    names = [Path(file).name for file in front._run.files]
    return f"Trees for {', '.join(names)}" if names else "Trees to choose from"


def _own_file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _bokeh_script() -> str:
    from bokeh.resources import Resources

    parts = Resources(mode="inline", minified=True, components=["bokeh", "bokeh-api"]).js_raw
    return "\n".join(parts)


def _digest(script: str) -> str:
    """Name a script as the page's security policy does, which lets no other script run."""
    return "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()

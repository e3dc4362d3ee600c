"""The command that writes the page on which a saved front is explored."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from edgebias import fronts
from edgebias.cli._options import option
from edgebias.cli._output import say


def explore(
    folder: Annotated[Path, Argument(metavar="DIR", help="The --out folder of front or solve.")],
    *,
    out: Annotated[
        Path | None, option(value="FILE", text="The HTML file. Default: DIR/explore.html.")
    ] = None,
) -> None:
    """Write a web page on which to choose a tree of a saved front.

    On it you set limits, compare the trees on a map, and save one as CSV. It is one file that
    needs no network, so you can send it to a colleague.
    """
    say(fronts.explore(folder, out=out).summary())

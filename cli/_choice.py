"""The command that takes one tree from a saved front."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from edgebias import fronts
from edgebias.cli._options import option
from edgebias.cli._output import say


def pick(
    folder: Annotated[Path, Argument(metavar="DIR", help="The --out folder of front or solve.")],
    *,
    at_most: Annotated[
        list[str] | None,
        option(value="NAME=X", text="This weight's total is at most X. Repeat it for more limits."),
    ] = None,
    at_least: Annotated[
        list[str] | None, option(value="NAME=X", text="This weight's total is at least X.")
    ] = None,
    best: Annotated[
        str | None,
        option(
            value="NAME",
            text="Take the tree that is best in this weight, within the limits. If the limits "
            "leave just one weight free, that is the default.",
        ),
    ] = None,
    tree: Annotated[
        int | None, option(value="I", text="Take the tree with this number in front.csv.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        option(
            value="FILE",
            text="Write the tree as an edge table (.csv, .xlsx), as .graphml or .geojson, or as "
            "a picture (.png, .pdf, .svg). Repeat it for more files.",
        ),
    ] = None,
) -> None:
    """Take one tree from a saved front, and print its totals.

    By default this is the knee: the tree from which a gain in one weight costs most in the others.
    With --best, it also says whether the tree is proven best, or how much better another could be.

    Example: edgebias pick plan --at-most cost=500 --best risk --out tree.csv
    """
    choice = fronts.pick(folder, at_most=at_most, at_least=at_least, best=best, tree=tree, out=out)
    say(choice.summary())
    if out:
        say(f"Wrote {', '.join(map(str, out))}")

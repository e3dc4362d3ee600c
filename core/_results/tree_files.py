"""The files that hold a front's trees."""

from edgebias._checks import one_of


def checked_form(trees: str | None) -> str | None:
    """The value of --trees. None leaves the choice to the size of the front."""
    return None if trees is None else one_of("--trees", trees, ("all", "changes", "none"))

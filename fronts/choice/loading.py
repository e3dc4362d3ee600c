"""Loading the folder that `front`, `solve` or `as_front` wrote."""

import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, counted
from edgebias._formats import load_graph
from edgebias._graph import Graph, changed, minimised
from edgebias._output import PathLike
from edgebias._runs import Run, read_record
from edgebias.fronts.choice.from_tables import read_tables
from edgebias.fronts.problem import Problem, Rules
from edgebias.fronts.results import (
    FRONT_FILE,
    TABLES,
    Guarantee,
    StoredFront,
    TreeSet,
    read_front_file,
)
from edgebias.fronts.trees import Summands, rounded_weights

_COMMANDS_WITH_TREES = ("front", "solve", "as_front")


@dataclass(frozen=True, eq=False, repr=False)
class SavedFront(TreeSet):
    """The result of `load_front`, with the `graph`, `trees` and `vectors` that were saved.

    Attributes
    ----------
    folder : Path
        Where it was loaded from.
    """

    folder: Path
    _details: Mapping[str, np.ndarray]
    _guarantee: Guarantee

    @property
    def guarantee(self) -> Guarantee:
        """What was proven about these trees when they were saved."""
        return self._guarantee

    def summary(self) -> str:
        command = self._run.command
        if method := self._run.settings.get("method"):
            command += f" --method {'sweep' if method == 'grid' else method}"
        return f"{counted(len(self), 'tree')}, saved by `{command}`. {self.guarantee.statement()}"

    def _detail_columns(self) -> Mapping[str, np.ndarray]:
        return self.guarantee.marked(self._details)


def load_front(folder: PathLike) -> SavedFront:
    """Load the trees that `front`, `solve` or `as_front` saved, as "all" or as "changes".

    The result has `graph`, `vectors`, `trees`, `tree(i)`, `shares()`, `to_networkx(i)`,
    `to_frame()` and the pictures of a `Front`. The graph's own file is not needed.

    Parameters
    ----------
    folder : path
        The command's `out`.

    Examples
    --------
    >>> import tempfile
    >>> from edgebias import Graph, front
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     front(triangle, "exact").save(folder, trees="changes", figures=False)
    ...     load_front(folder).trees.tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    folder = Path(folder)
    run = _run_in(folder)
    tables = [folder / name for name in TABLES.values() if (folder / name).exists()]
    if (folder / FRONT_FILE).exists():
        stored, has_whole_graph = read_front_file(folder), True
    elif tables:
        stored, has_whole_graph = read_tables(tables[0], run)
    elif (folder / "front.csv").exists():
        raise InputError(
            f"{folder} holds only the totals, in front.csv, as with --trees none. "
            f"Run `{run.command}` again with --trees changes."
        )
    else:
        raise InputError(f"The run in {folder} has not saved a front yet. Let it finish.")

    rules, guarantee = stored.rules, stored.guarantee
    if guarantee is None:  # an older folder, which stores neither
        rules = _recorded_rules(stored.graph, run) if has_whole_graph else None
        guarantee = _recorded_guarantee(stored, run)
    elif guarantee.exact:  # with --product, version 0.3 left some of its points unmarked
        guarantee = Guarantee.whole(len(stored.vectors))
    return SavedFront(
        stored.graph,
        stored.trees,
        stored.vectors,
        run,
        folder=folder,
        _details=stored.details,
        _guarantee=guarantee,
        rules=rules,
    )


def _run_in(folder: Path) -> Run:
    if not (folder / "run.json").is_file():
        advice = "Give the --out folder of `front` or `solve`"
        if folder.is_file() and (folder.parent / "run.json").is_file():
            advice += f", which is {folder.parent}"
        raise InputError(f"{folder} is not a folder with a run.json. {advice}.")
    record = read_record(folder)
    if record["command"] not in _COMMANDS_WITH_TREES:
        raise InputError(
            f"{folder} holds a run of `{record['command']}`, which saves no trees. "
            "Give a folder of `front` or `solve`."
        )
    settings, files = record["settings"], record.get("files", [])
    has_lists = _lists_texts(files) and _lists_texts(settings.get("product") or [])
    if not has_lists or not isinstance(settings.get("read_options") or {}, dict):
        raise InputError(f"{folder / 'run.json'} is damaged: an entry has the wrong type.")
    return Run(record["command"], settings, record["amounts"], files)


def _lists_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _recorded_rules(graph: Graph, run: Run) -> Rules | None:
    """Rebuild the rules from run.json, if the columns that it names give the same edges again."""
    recorded = {
        key: run.settings.get(key) for key in ("require", "forbid", "max_degree", "product")
    }
    arguments = dict(recorded)
    for key in ("require", "forbid"):
        if recorded[key] is not None:
            arguments[key] = str(recorded[key]).rpartition(" (")[0]
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        problem = Problem.of(graph, **arguments)
        if all(problem.settings.get(key) == value for key, value in recorded.items()):
            return problem.rules
    return None


def _recorded_guarantee(stored: StoredFront, run: Run) -> Guarantee:
    """Tell what is proven from the columns of front.csv. Whether the search ended is not stored."""
    flags = {name: column for name, column in stored.details.items() if column.dtype == bool}
    # Ctrl-C may have stopped any search. Only with one weight, or with two and no degree limit,
    # do the columns show that nothing was left open.
    shown_by = "proven" if stored.graph.objectives == 1 else "proven_to_next"
    complete = shown_by in flags and bool(flags[shown_by].all())
    if stored.graph.objectives == 2 and run.settings.get("max_degree"):
        complete = False
    graph = minimised(stored.graph)
    return Guarantee.of_method(
        run.settings.get("method"),
        len(stored.vectors),
        complete=complete,
        rounded=rounded_weights(graph, Summands.of(graph), stored.vectors),
        details=flags,
    )


def _is_run_folder(path: Path) -> bool:
    with suppress(OSError):  # the reader of graphs explains a bad path
        return (path / "run.json").is_file()
    return False


def saved_problem(
    source: Any, read_options: Mapping[str, Any] | None, rules_given: bool
) -> Problem | None:
    """Return the graph and rules of a set of trees or of its folder, and None for other sources.

    Of the `read_options`, those that a `Graph` takes apply, such as `weights` and `maximize`.
    """
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    if isinstance(source, str | os.PathLike) and _is_run_folder(Path(source)):
        source = load_front(source)
    if not isinstance(source, TreeSet):
        return None
    name = source.folder if isinstance(source, SavedFront) else "This set of trees"
    if source.rules is None:
        raise InputError(
            f"{name} does not hold its whole graph and its rules. Give the graph's own file."
        )
    if rules_given:
        raise InputError(
            f"{name} brings its own rules. Leave out --require, --forbid, --max-degree and "
            "--product, or give the graph's own file."
        )
    graph = load_graph(source.graph, read_options)
    products = tuple(weight for weight in source.rules.products if weight in graph.weight_names)
    graph = changed(graph, maximized=[*graph.maximized, *products])
    return Problem.under(graph, source.rules._replace(products=products))

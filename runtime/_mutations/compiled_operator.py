"""Compiling a user's operator, and saying where it fails."""

import dis
import inspect
import linecache
import re
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph
from edgebias._runs import progress_bar
from edgebias.estimation._models import own_name
from edgebias.runtime._mutations.building_blocks import lists_numbers
from edgebias.runtime._mutations.operator_graph import CompiledGraph, operator_graph

_PLACE = re.compile(r'File "(.+)", line (\d+)|Raised from (.+) \((\d+)\)')
_LIBRARIES = ("numba", "edgebias")
_GRAPH_TYPE = re.compile(r"CompiledGraph\((?:[^()]|\([^()]*\))*\)")
_COLOUR = re.compile("\x1b.*?m")


def is_compiled(function: Any) -> bool:
    """Say whether a function is under `numba.njit`. In its object mode, Numba runs Python."""
    return is_jitted(function) and not function.targetoptions.get("forceobj")


def compile_operator(function: Any) -> None:
    """Compile an operator for the arguments that it will get, whose types are always the same."""
    graph = CompiledGraph.of(operator_graph(Graph(2, [(0, 1)], [1])))
    kinds = list(map(numba.typeof, (graph, np.zeros(1, np.int64), np.random.default_rng(0))))
    parameters = list(inspect.signature(function).parameters.values())
    kinds += [numba.types.Omitted(parameter.default) for parameter in parameters[len(kinds) :]]
    if tuple(kinds) not in function.signatures:
        _compile(function, tuple(kinds))
    returned = next(s.return_type for s in function.nopython_signatures if list(s.args) == kinds)
    if not lists_numbers(returned):
        raise InputError(
            f"The operator {excerpt(own_name(function))} must always return a flat array of edge "
            f"numbers, and Numba finds that it returns {returned}. See {_line_of(function)}"
        )


def _compile(function: Any, kinds: tuple[Any, ...]) -> None:
    name = excerpt(own_name(function))
    try:
        with progress_bar(f"Compiling the operator {name}", None):
            function.compile(kinds)
    except Exception as error:  # Numba's errors have no common class
        raise InputError(
            f"The operator {name} cannot be compiled, at {_fault(function, error)}\n"
            "Numba takes only a part of Python and NumPy, and the graph then has only "
            "nodes, edges, objectives, ends, weights and degree_limits. Without @numba.njit, the "
            "operator runs in Python."
        ) from error


def _fault(function: Any, error: Exception) -> str:
    """Pick the innermost line of the user's code, and the reason, out of Numba's long message."""
    text = _COLOUR.sub("", str(error))
    lines = [line.strip() for line in text.splitlines()]
    lines = [line for line in lines if line and not line.startswith("Failed in nopython mode")]
    # A function that refuses its arguments gives its reason after this line.
    reasons = [reason for line, reason in pairwise(lines) if line.endswith("a specific error:")]
    reason = (reasons or lines or [type(error).__name__])[0].rstrip(".:")
    reason = _GRAPH_TYPE.sub("CompiledGraph", reason)
    libraries = _library_files()
    for quoted, line, bare, other_line in _PLACE.findall(text):
        if Path(quoted or bare).resolve() not in libraries:
            return f"{_line(quoted or bare, int(line or other_line))}\n{reason}."
    return f"{_line_of(function, getattr(error, 'name', None))}\n{reason}."


def _library_files() -> set[Path]:
    modules = (m for name, m in list(sys.modules.items()) if name.split(".")[0] in _LIBRARIES)
    return {Path(file).resolve() for module in modules if (file := vars(module).get("__file__"))}


def _line_of(function: Any, name: str | None = None) -> str:
    """Quote the first line of a function that uses this name, or else the one where it begins."""
    code = function.py_func.__code__
    uses = (use.positions for use in dis.get_instructions(code) if name and use.argval == name)
    line = getattr(next(uses, None), "lineno", code.co_firstlineno)
    return _line(code.co_filename, line)


def _line(file: str, number: int) -> str:
    # A notebook's cell is known only by its full path, which Numba has made relative.
    source = linecache.getline(file, number) or linecache.getline(str(Path(file).resolve()), number)
    return f"{Path(file).name}, line {number}:\n    {source.strip()}"

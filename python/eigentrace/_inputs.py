"""Telling what kind of data the caller has.

Other libraries' objects are known by their public methods, so none is imported.
"""

from __future__ import annotations

import numbers
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from . import _files as files
from ._errors import InputError, Notice
from ._files import Input
from ._names import Names
from ._options import Options

if TYPE_CHECKING:
    import networkx
    import xgi

# From a warning's site, past _write_rows, write_input, _solve and z, h or pagerank.
_CALLER = 5


def write_input(problem: str, data: object, given: Options, folder: Path) -> Input:
    """Writes data into folder, in a form that the program reads exactly."""
    options = cast(Options, {name: value for name, value in given.items() if value is not None})
    if isinstance(data, (str, os.PathLike)):
        return Input(Path(data).expanduser(), options, Names())
    if hasattr(data, "columns") and hasattr(data, "itertuples"):
        return files.write_frame(problem, data, options, folder)
    if hasattr(data, "is_directed") and hasattr(data, "edges"):
        return _write_graph(data, options, folder)
    if hasattr(data, "nodes") and hasattr(data, "edges"):
        return _write_xgi(data, options, folder)
    if hasattr(data, "coords") and hasattr(data, "nnz") and not hasattr(data, "tocoo"):
        return files.write_sparse(data, options, folder)
    if hasattr(data, "tocoo"):
        return files.write_sparse(data.tocoo(), options, folder)
    if hasattr(data, "items"):
        return _write_items(problem, list(data.items()), hasattr(data, "iloc"), options, folder)
    if problem == "pagerank" and getattr(data, "ndim", 0) == 1:
        options.setdefault("format", "sequences")
    if hasattr(data, "__array__") and options.get("format") not in ("edges", "sequences"):
        return files.write_array(data, options, folder)
    if isinstance(data, tuple) and _is_indices_and_values(data):
        return files.write_entries(_by_entry(*data), data[1], Names(), options, folder)
    if not _is_row(data):
        raise InputError(f"data cannot be of type {type(data).__name__}: give an array, a list of edges, a table, a graph or a path")
    rows = data.tolist() if isinstance(data, np.ndarray) else list(cast("Iterable[object]", data))
    return _write_rows(problem, rows, options, folder)


def _is_row(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def _is_indices_and_values(data: tuple[object, ...]) -> bool:
    if len(data) != 2 or not all(isinstance(part, (list, tuple, np.ndarray)) and len(part) for part in data):
        return False
    indices, values = cast("tuple[list[object], list[object]]", data)
    return _is_row(indices[0]) and isinstance(values[0], numbers.Number)


def _by_entry(indices: list[object], values: list[float]) -> object:
    """Takes a row for each entry, or an array for each mode, as numpy.nonzero gives."""
    by_mode = isinstance(indices, tuple) and isinstance(indices[0], np.ndarray) or len(indices) != len(values)
    return files.as_array("data", indices).T if by_mode else indices


def _write_rows(problem: str, rows: list[object], options: Options, folder: Path) -> Input:
    if not rows:
        raise InputError("data is empty")
    kind = options.get("format") or _kind_of_rows(problem, rows, options)
    if kind == "sequences" and not all(map(_is_row, rows)):
        rows = [rows]
    for k, row in enumerate(rows):
        if not _is_row(row):
            raise InputError(f"data[{k}] is {row!r:.60}, but an edge is a list, set or tuple of nodes")
    edges = cast("list[Iterable[Hashable]]", rows)
    lists = [list(row) for row in edges]
    if kind == "sequences":
        return files.write_sequences(lists, options, folder)
    if kind == "members":
        return files.write_edges(_group_members(lists), (), options, folder)
    if kind != "edges":
        return files.write_array(rows, options, folder)
    if "format" not in options and _is_square_of_integers(lists):
        if any(len(set(row)) < len(row) for row in lists):
            raise InputError("data could be a matrix or a list of edges: pass numpy.array(data), or format='edges'")
        warnings.warn("data was read as a list of edges: if it is a matrix, pass numpy.array(data)", Notice, _CALLER)
    kept = [row if isinstance(row, (set, frozenset)) else listed for row, listed in zip(edges, lists)]
    return files.write_edges(list(enumerate(kept)), (), options, folder)


def _kind_of_rows(problem: str, rows: list[object], options: Options) -> str:
    """Nested lists are an array if they go deeper than rows, or are square and hold a float."""
    lists = [row for row in rows if isinstance(row, (list, tuple, np.ndarray))]
    square = len(lists) == len(rows) and all(len(row) == len(rows) for row in lists)
    if any(isinstance(cell, (list, np.ndarray)) or square and isinstance(cell, float) for row in lists for cell in row):
        return "array"
    if problem != "pagerank":
        return "edges"
    if square and "history" not in options and _is_square_of_integers([list(row) for row in lists]):
        raise InputError("data could be a matrix or sequences of states: pass numpy.array(data), or format='sequences'")
    return "sequences"


def _is_square_of_integers(rows: list[list[Hashable]]) -> bool:
    return all(len(row) == len(rows) and all(isinstance(cell, numbers.Integral) for cell in row) for row in rows)


def _group_members(rows: list[list[Hashable]]) -> list[tuple[Hashable, Iterable[Hashable]]]:
    edges: dict[Hashable, list[Hashable]] = {}
    for k, row in enumerate(rows):
        if len(row) != 2:
            raise InputError(f"data[{k}] has {len(row)} items, but with format='members' each is (edge, node)")
        edges.setdefault(row[0], []).append(row[1])
    return list(edges.items())


def _write_items(problem: str, items: list[tuple[Hashable, object]], is_series: bool, options: Options, folder: Path) -> Input:
    """For a dict or a pandas Series."""
    keys, values = [key for key, _ in items], [value for _, value in items]
    kind = options.get("format")
    if items and all(map(_is_row, values)):
        rows = cast("list[Iterable[Hashable]]", values)
        if kind == "sequences" or problem == "pagerank" and kind is None:
            return files.write_sequences([list(row) for row in rows], options, folder)
        return files.write_edges(list(zip(keys, rows)), (), options, folder)
    if not items or not all(isinstance(key, (tuple, frozenset)) for key in keys):
        if items and is_series and problem == "pagerank":
            return files.write_sequences([cast("list[Hashable]", values)], options, folder)
        raise InputError("data must map each edge's name to its nodes, or each tuple of indices to a value")
    tuples = cast("list[tuple[Hashable, ...]]", keys)
    if kind == "edges" or isinstance(keys[0], frozenset):
        options["weights"] = cast("list[float]", values)
        return files.write_edges(list(zip(keys, tuples)), (), options, folder)
    if all(isinstance(index, numbers.Integral) for key in tuples for index in key):
        return files.write_entries(tuples, values, Names(), options, folder)
    if problem != "pagerank" and kind != "tns" and not options.get("symmetric"):
        raise InputError("data could be weighted edges or a tensor's entries: pass format='edges' or format='tns'")
    return _write_named_entries(tuples, values, (), options, folder)


def _write_named_entries(
    tuples: list[tuple[Hashable, ...]], values: list[object], nodes: Iterable[Hashable], options: Options, folder: Path
) -> Input:
    numbered = {node: number for number, node in enumerate(nodes)}
    indices = [[numbered.setdefault(key, len(numbered)) for key in entry] for entry in tuples]
    options["dim"] = len(numbered)
    return files.write_entries(indices, values, Names.by_position(numbered), options, folder)


def _weight_attribute(options: Options) -> str | None:
    name = options.pop("weights", "weight")
    if name is False or isinstance(name, str):
        return name if name and name != "none" else None
    raise InputError("weights must be the name of an edge attribute, or 'none'")


def _write_graph(graph: networkx.Graph, options: Options, folder: Path) -> Input:
    attribute = _weight_attribute(options)
    edges = list(graph.edges(data=True))
    weights = [facts.get(attribute, 1) for _, _, facts in edges]
    if graph.is_directed():
        # A node scores by the arcs that reach it, and the first index is the next state.
        return _write_named_entries([(head, tail) for tail, head, _ in edges], weights, graph.nodes, options, folder)
    options["weights"] = weights
    return files.write_edges([((u, v), {u: None, v: None}) for u, v, _ in edges], graph.nodes, options, folder)


def _write_xgi(hypergraph: xgi.Hypergraph, options: Options, folder: Path) -> Input:
    view = hypergraph.edges
    if hasattr(view, "dimembers"):
        raise InputError("data is a directed hypergraph, which has no adjacency tensor here: pass data.edges.members() to ignore direction")
    if not hasattr(view, "members"):
        raise InputError(f"data cannot be of type {type(hypergraph).__name__}: pass a list or a dict of its edges")
    edges: Mapping[Hashable, Iterable[Hashable]] = view.members(dtype=dict)
    attribute = _weight_attribute(options)
    options["weights"] = [view[edge].get(attribute, 1) for edge in edges]
    return files.write_edges(list(edges.items()), hypergraph.nodes, options, folder)

"""Writing each kind of data as a file for the program."""

from __future__ import annotations

import csv
import json
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ._errors import InputError
from ._names import Names
from ._options import Options

if TYPE_CHECKING:
    import pandas
    import scipy.sparse
    from numpy.typing import NDArray

# The states on one line, well below the reader's limits on fields and bytes.
_LONGEST_SEQUENCE = 10_000
_DEFAULT_HISTORY = 2


@dataclass
class Input:
    """A file, the options to read it with, and the names that it uses."""

    path: Path
    options: Options
    names: Names


def as_array(argument: str, values: object) -> NDArray[np.float64]:
    try:
        array = np.asarray(values)
        return array if array.dtype.kind in "iufc" and array.dtype.itemsize <= 8 or array.dtype == complex else array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{argument} must hold only numbers, in rows of one length") from None


def _numbered_names(shape: tuple[int, ...], options: Options) -> Names:
    """The rows of an array are its nodes, or the columns for the dual of an incidence matrix."""
    sizes = shape[1:] if options.get("dual") else shape
    return Names.by_position(range(max([options.get("dim", 0), *sizes[:1]])))


def write_array(data: object, options: Options, folder: Path) -> Input:
    array, path = as_array("data", data), folder / "data.npy"
    np.save(path, array)
    return Input(path, options, _numbered_names(array.shape, options))


def write_sparse(matrix: scipy.sparse.coo_matrix, options: Options, folder: Path) -> Input:
    coords = matrix.coords if hasattr(matrix, "coords") else (matrix.row, matrix.col)
    path = folder / "data.npz"
    np.savez(path, coords=np.asarray(coords), data=as_array("data", matrix.data), shape=np.array(matrix.shape))
    return Input(path, options, _numbered_names(matrix.shape, options))


def write_entries(indices: object, values: object, names: Names, options: Options, folder: Path) -> Input:
    """indices has a row for each entry, and counts from 0."""
    rows, numbers = as_array("data", indices), as_array("data", values)
    if rows.ndim != 2 or numbers.shape != rows.shape[:1] or not rows.size:
        raise InputError(f"data has indices of shape {rows.shape} and values of shape {numbers.shape}: give a row of indices for each value")
    if rows.min() < 0 or (rows % 1).any():
        raise InputError("data has an index that is not a whole number from 0 up")
    dim, path = max(options.pop("dim", 0), int(rows.max()) + 1), folder / "data.npz"
    np.savez(path, coords=rows.T.astype(np.int64), data=numbers, shape=np.full(rows.shape[1], dim))
    options.pop("format", None)
    return Input(path, options, names if names.order else Names.by_position(range(dim)))


def _edge_weights(edges: Sequence[Hashable], options: Options) -> list[float] | None:
    weights = options.pop("weights", None)
    if weights is None:
        return None
    if hasattr(weights, "items"):
        by_edge = dict(weights.items())
        if missing := [edge for edge in edges if edge not in by_edge]:
            raise InputError(f"weights has no entry for the edge {missing[0]!r:.60}")
        weights = [by_edge[edge] for edge in edges]
    array = as_array("weights", weights)
    if array.shape != (len(edges),):
        raise InputError(f"weights must have one number for each of the {len(edges)} edges")
    if len(bad := np.flatnonzero(~np.isfinite(array) | (array < 0))):
        raise InputError(f"weights has {array[bad[0]]} for the edge {edges[bad[0]]!r:.60}: each must be finite and not negative")
    return [float(weight) for weight in array]


def write_edges(
    edges: Sequence[tuple[Hashable, Iterable[Hashable]]], nodes: Iterable[Hashable], options: Options, folder: Path
) -> Input:
    """Writes HIF, which has no rows to guess about, and keeps the nodes that are in no edge."""
    node_names, edge_names, dual = Names(), Names(), options.get("dual")
    weights = _edge_weights([key for key, _ in edges], options)
    ids = [json.dumps(edge_names.of(key) if dual else number) for number, (key, _) in enumerate(edges)]
    path = folder / "data.json"
    with path.open("w", encoding="ascii") as file:
        declared = ",".join(f'{{"node":{json.dumps(node_names.of(node))}}}' for node in nodes)
        weighed = ",".join(f'{{"edge":{edge},"weight":{weight!r}}}' for edge, weight in zip(ids, weights or ()))
        file.write(f'{{"nodes":[{declared}],"edges":[{weighed}],"incidences":[')
        separator = ""
        for edge, (_, members) in zip(ids, edges):
            # A set's order changes from one process to the next, and a run folder would notice.
            for name in map(node_names.of, sorted(members, key=str) if isinstance(members, (set, frozenset)) else members):
                file.write(f'{separator}{{"edge":{edge},"node":{json.dumps(name)}}}')
                separator = ",\n"
        file.write("]}")
    options["format"] = "hif"
    names = edge_names if dual else node_names
    names.fix_order()
    return Input(path, options, names)


def _read_as_written(options: Options, header: bool) -> None:
    options.update({"header": header, "separator": "tab", "decimal": "point", "comments": "none", "encoding": "utf-8"})


def write_sequences(sequences: Sequence[Sequence[Hashable]], options: Options, folder: Path) -> Input:
    names, path = Names(), folder / "data.tsv"
    history = options.get("history", _DEFAULT_HISTORY)
    if not isinstance(history, (int, np.integer)) or history < 1:
        raise InputError(f"history must be a whole number from 1 up, not {history!r:.60}")
    with path.open("w", encoding="utf-8") as file:
        for sequence in sequences:
            states = list(map(names.of, sequence))
            # Lines that overlap by one history keep every transition once.
            for first in range(0, max(1, len(states) - history), _LONGEST_SEQUENCE):
                file.write("\t".join(states[first:first + _LONGEST_SEQUENCE + history]) + "\n")
    options["format"] = "sequences"
    _read_as_written(options, header=False)
    names.fix_order(by_name=True)
    return Input(path, options, names)


def write_frame(problem: str, frame: pandas.DataFrame, options: Options, folder: Path) -> Input:
    """Keeps the header, from which the program tells the columns apart as it does in any table."""
    is_matrix = frame.index.equals(frame.columns) and not {"format", "columns"} & set(options)
    if is_matrix or options.get("format") == "incidence":
        keys = frame.columns if options.get("dual") else frame.index
        return Input(write_array(frame.to_numpy(), options, folder).path, options, Names.by_position(keys))
    if not isinstance(options.get("weights", ""), (str, int)):
        raise InputError("with a table, weights must be the name of one of its columns")
    frame = _chosen_columns(frame, options)
    headings = [str(column) for column in frame.columns]
    if problem != "pagerank" and "split" not in options:
        options.setdefault("format", "edges" if {"source", "target"} <= {name.lower() for name in headings} else "members")
    names, path = Names(), folder / "data.tsv"
    columns = [_cells(frame.iloc[:, k], names, options) for k in range(len(headings))]
    # Where the caller has chosen the edge and the node, a header has nothing to add.
    header = options.get("format") != "members" or "columns" not in options
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter="\t").writerows([headings] * header + list(zip(*columns)))
    _read_as_written(options, header)
    return Input(path, options, names)


def _chosen_columns(frame: pandas.DataFrame, options: Options) -> pandas.DataFrame:
    """Applies columns here, since a frame's labels may be numbers or hold commas."""
    chosen, weights = options.get("columns"), options.get("weights")
    if chosen is None:
        return frame
    wanted: list[Hashable] = list(chosen.split(",") if isinstance(chosen, str) else chosen)
    if missing := [column for column in wanted if column not in frame.columns]:
        raise InputError(f"columns names {missing[0]!r:.60}, and data has {list(frame.columns)!r:.200}")
    options["columns"] = list(range(1, len(wanted) + 1))
    if isinstance(weights, (str, int)) and weights in frame.columns:
        wanted.append(weights)
        options["weights"] = len(wanted)
    return frame[wanted]


def _cells(column: pandas.Series, names: Names, options: Options) -> list[str]:
    values, missing = column.tolist(), column.isna().tolist()
    if "split" in options:
        return ["" if gap else str(value) for value, gap in zip(values, missing)]
    return ["" if gap else names.of(value) for value, gap in zip(values, missing)]

"""Nonnegative eigenpairs of nonnegative tensors, hypergraphs and Markov chains.

``z``, ``h`` and ``pagerank`` hand their data to the eigentrace program and read its
result back. Their keyword arguments are that program's flags: see ``Options``.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import ConvergenceError, InputError, Notice, RunError
from ._inputs import write_input
from ._options import Options, check_names, write_flags
from ._process import run_program
from ._result import Component, Result, read_result

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Component", "ConvergenceError", "InputError", "Notice", "Options", "Result", "RunError",
    "h", "pagerank", "z",
]


def z(data: object, **options: Unpack[Options]) -> Result:
    """Find the nonnegative Z-eigenpairs: A x^(m-1) = λ x, with x of 2-norm 1.

    ``data`` is a NumPy array, a sparse matrix, ``(indices, values)``, a path, or any
    hypergraph that ``h`` takes. ``top=5`` asks for only the largest pairs, and
    ``prove=True`` for a proof that none is missing.
    """
    return _solve("z", data, options)


def h(data: object, **options: Unpack[Options]) -> Result:
    """Find the largest H-eigenpair, whose vector is a hypergraph's centrality.

    ``data`` is a list or dict of edges, a pandas table with a row for each membership,
    a networkx graph, an XGI hypergraph, a path, or any tensor that ``z`` takes.
    """
    return _solve("h", data, options)


def pagerank(data: object, **options: Unpack[Options]) -> Result:
    """Find the multilinear PageRank vectors: x = α P x^(m-1) + (1-α) v, with x of sum 1.

    ``data`` is a list of sequences of states, a pandas table of counts, a path, or a
    tensor of probabilities or counts whose first index is the next state.
    """
    return _solve("pagerank", data, options)


def _solve(problem: str, data: object, options: Options) -> Result:
    check_names(problem, options)
    with tempfile.TemporaryDirectory(prefix="eigentrace-") as name:
        folder = Path(name)
        given = write_input(problem, data, options, folder)
        flags = write_flags(given.options, given.names, folder)
        archive, page = folder / "result.npz", folder / "result.html"
        arguments = [problem, *flags, f"--out={archive}", f"--out={page}", "--", str(given.path)]
        run_program(arguments, options, folder)
        return read_result(archive, page, given.names)

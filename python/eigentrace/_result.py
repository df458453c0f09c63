"""The result of a run, read from the program's .npz file."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ._errors import RunError
from ._names import Names
from ._options import in_python

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Component:
    """The largest H-eigenpair of one connected part of a hypergraph."""

    eigenvalue: float
    centrality: dict[Hashable, float] = field(repr=False)


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The pairs that were found, largest eigenvalue first. Printing it says how sure they are."""

    problem: str
    order: int
    eigenvalues: NDArray[np.float64]
    """Of shape (k,). For pagerank each is 1."""
    vectors: NDArray[np.float64]
    """Of shape (k, n). A row sums to 1 for pagerank, and otherwise has 2-norm 1."""
    labels: list[Hashable]
    """Your own key for each column of vectors, or the numbers from 0."""
    signs: NDArray[np.int64]
    """+1 or -1, or 0 for h, for a singular pair, and where the sign was too costly."""
    singular: NDArray[np.bool_]
    residuals: NDArray[np.float64]
    bounds: NDArray[np.float64]
    """Of shape (k, 2): bounds on the eigenvalue, for h and for certified pairs, and else NaN."""
    certified: NDArray[np.bool_]
    converged: bool
    """False if h was stopped early, so that its vector is only the last iterate."""
    exhaustive: bool
    """Whether a rigorous sweep showed that no wanted pair is missing."""
    complete: str
    """One of "proved", "closed" and "unknown"."""
    stopped: str
    """Either "done", or the limit that made this a partial result."""
    components: list[Component]
    notices: list[str]
    details: dict[str, object]
    """The other fields of the program's JSON result, such as "stats" and "sweep"."""
    summary: str
    page: str
    """A page of HTML that works offline."""

    @property
    def centrality(self) -> dict[Hashable, float]:
        """The first vector by your own keys, highest score first."""
        return _ranked(self.labels, self.vectors[0]) if len(self) else {}

    def to_frame(self) -> pandas.DataFrame:
        """A pandas table: for z a row for each pair, and otherwise one for each node, highest score first."""
        import pandas

        nodes = pandas.Index(self.labels, name="node", tupleize_cols=False)
        if self.problem == "z":
            facts = pandas.DataFrame({"eigenvalue": self.eigenvalues, "sign": self.signs, "residual": self.residuals})
            return pandas.concat([facts, pandas.DataFrame(self.vectors, columns=nodes.rename(None))], axis=1)
        columns = ["centrality" if k == 0 else f"centrality_{k + 1}" for k in range(len(self))]
        frame = pandas.DataFrame(self.vectors.T, index=nodes, columns=columns)
        return frame.sort_values(columns[:1], ascending=False, kind="stable")

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def __str__(self) -> str:
        return self.summary

    def __repr__(self) -> str:
        facts = [f"{len(self):,} pair{'' if len(self) == 1 else 's'} of dimension {len(self.labels):,}"]
        if len(self) and self.problem != "pagerank":
            facts.append(f"largest eigenvalue {self.eigenvalues[0]:.10g}")
        if self.stopped != "done":
            facts.append(f"stopped by {self.stopped}")
        elif self.problem != "h":
            facts.append("exhaustive" if self.exhaustive and self.complete != "proved" else f"complete={self.complete!r}")
        return f"<eigentrace.{self.problem}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles and scripts out of the notebook's.
        return (
            '<iframe title="eigentrace result" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:640px;border:0" srcdoc="{html.escape(self.page)}"></iframe>'
        )


def _ranked(keys: list[Hashable], scores: NDArray[np.float64]) -> dict[Hashable, float]:
    return {keys[i]: float(scores[i]) for i in np.argsort(-scores, kind="stable")}


def read_result(archive: Path, page: Path, names: Names) -> Result:
    with np.load(archive) as arrays:
        pairs, vectors = arrays["pairs"], arrays["vectors"]
        details, summary = json.loads(arrays["result.json"]), arrays["summary.txt"].decode()
    del details["pairs"]
    # The last paragraph is about the command line's files.
    findings = summary.partition("\nFor everything")[0].rstrip()
    labels = names.keys_of(details.pop("labels", None), details["dim"])
    if names.order_used and labels != names.order:
        raise RunError("the program put the nodes in another order than start or teleport had: give an array, in the order of Result.labels")
    return Result(
        problem=details["problem"], order=details["order"], labels=labels, vectors=vectors,
        eigenvalues=pairs["lambda"].copy(), signs=pairs["sign"].astype(np.int64), singular=pairs["singular"].copy(),
        residuals=pairs["residual"].copy(), bounds=np.column_stack([pairs["lower"], pairs["upper"]]),
        certified=pairs["certified"].copy(), converged=bool(pairs["converged"].all()),
        exhaustive=details.get("exhaustive", False), complete=details["complete"], stopped=details["stopped"],
        components=[
            Component(part["lambda"], _ranked(names.keys_of(part["nodes"], 0), np.array(part["x"], dtype=float)))
            for part in details.pop("components", [])
        ],
        notices=[in_python(text, archive.parent) for text in details.pop("notices", [])],
        summary=in_python(findings, archive.parent), details=details,
        page=page.read_text(encoding="utf-8").replace(html.escape(f"{page.parent}{os.sep}"), ""),
    )

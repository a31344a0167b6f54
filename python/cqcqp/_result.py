"""The tool's result, with arrays for its tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[Any]]


class Outcome:
    """What every run reports. What is unknown or infinite is None."""

    def __init__(self, details: dict[str, Any]) -> None:
        #: The whole result JSON.
        self.details = details
        #: "optimal", "infeasible", "time_limit" and so on. Only "optimal" proves a point best.
        self.status: str = details["status"]
        self.objective: float | None = details["objective"]
        #: No feasible point is better than this.
        self.bound: float | None = details["bound"]
        self.gap: float | None = details["gap"]
        self.nodes: int = details["nodes"]
        self.seconds: float = details["seconds"]["total"]
        self.notes: list[str] = details["notes"]
        #: For an infeasible problem, the limits that cannot hold together, each with its "name" and the amount to "ease" it by.
        self.conflict: list[dict[str, Any]] = details.get("conflict", [])

    def __repr__(self) -> str:
        return f"{type(self).__name__}(status={self.status!r}, objective={self.objective}, bound={self.bound})"


class Result(Outcome):
    """The outcome of solving a Problem."""

    def __init__(self, details: dict[str, Any]) -> None:
        super().__init__(details)
        values = [row["value"] if "value" in row else complex(row["re"], row["im"]) for row in details["variables"]]
        #: The best point, which is complex if any variable is; None if none was found.
        self.x: NDArray[Any] | None = np.array(values) + 0.0 if values else None


class NetworkResult(Outcome):
    """The outcome of solving a case. A table maps each field of the result JSON to an array, and is empty without a point."""

    def __init__(self, details: dict[str, Any]) -> None:
        super().__init__(details)
        self.buses = columns(details["buses"])
        self.generators = columns(details["generators"])
        self.branches = columns(details["branches"])
        self.dc_lines = columns(details["dcLines"])


def columns(rows: list[dict[str, Any]]) -> Table:
    """Numbers that identify an element stay whole, and an unknown value is NaN."""
    identifiers = ("id", "row", "bus", "from", "to")
    names = rows[0] if rows else {}
    return {name: np.array([row[name] for row in rows], dtype=int if name in identifiers else float) for name in names}

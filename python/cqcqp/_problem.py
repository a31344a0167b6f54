"""A quadratic program over one vector of variables, stated with matrices."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._result import Result
from ._terms import Matrix, Range, function, linear_rows, name_of, ranges, spread
from ._tool import Method, Option, run

Kind = Literal["complex", "real", "binary", "integer"]


class Problem:
    """Optimises over a vector x. Every function is the real part of xᴴ·quadratic·x + linearᴴ·x + xᵀ·bilinear·x.

    Matrices may be dense or sparse. A range is (lower, upper), and each side is None, one number, or one for each variable.
    """

    def __init__(
        self,
        size: int,
        kind: Kind | Sequence[Kind] = "complex",
        *,
        real: Range | None = None,
        imag: Range | None = None,
        magnitude: Range | None = None,
        phase: Range | None = None,
        values: ArrayLike | None = None,
    ) -> None:
        """The range real applies to all but binaries. The others, and the finite set of values, apply to complex variables."""
        kinds = [kind] * size if isinstance(kind, str) else list(kind)
        if len(kinds) != size:
            raise ValueError(f"kind has {len(kinds)} entries for {size} variables.")
        of_complex = {"im": imag, "magnitude": magnitude, "phase": phase}
        if "complex" not in kinds and any(given is not None for given in (*of_complex.values(), values)):
            raise ValueError("Only complex variables take imag, magnitude, phase or values.")
        self.size = size
        self._variables: list[dict[str, Any]] = [{"name": name_of(i), "type": each} for i, each in enumerate(kinds)]
        self._constraints: list[dict[str, Any]] = []
        self._goal: dict[str, Any] = {}
        for key, ends in {"re": real, **of_complex}.items():
            for variable, pair in zip(self._variables, ranges(ends, size, f"The range of {key}")):
                if pair != [None, None] and (variable["type"] == "complex" or (key == "re" and variable["type"] != "binary")):
                    variable[key] = pair
        for variable in self._variables:
            if values is not None and variable["type"] == "complex":
                variable["values"] = [[value.real, value.imag] for value in spread(values, np.size(values), "values")]

    def minimize(
        self,
        quadratic: Matrix | None = None,
        linear: Matrix | None = None,
        constant: float = 0,
        *,
        bilinear: Matrix | None = None,
    ) -> None:
        """Sets the objective."""
        objective = {"constant": float(constant), **function(self.size, quadratic, linear, bilinear)}
        self._goal = {"sense": "minimize", "objective": objective}

    def maximize(
        self,
        quadratic: Matrix | None = None,
        linear: Matrix | None = None,
        constant: float = 0,
        *,
        bilinear: Matrix | None = None,
    ) -> None:
        """Sets the objective."""
        self.minimize(quadratic, linear, constant, bilinear=bilinear)
        self._goal["sense"] = "maximize"

    def add_constraint(
        self,
        quadratic: Matrix | None = None,
        linear: Matrix | None = None,
        *,
        bilinear: Matrix | None = None,
        lower: float | None = None,
        upper: float | None = None,
        name: str | None = None,
    ) -> None:
        """Holds a function to a range."""
        [[least, most]] = ranges((lower, upper), 1, "The constraint's range")
        named = {} if name is None else {"name": name}
        self._constraints.append({**named, "lower": least, "upper": most, **function(self.size, quadratic, linear, bilinear)})

    def add_inequalities(self, matrix: Matrix, *, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Holds the real part of each row of matrix·x to a range."""
        rows = linear_rows(matrix, self.size)
        for terms, (least, most) in zip(rows, ranges((lower, upper), len(rows), "The rows' range")):
            self._constraints.append({"lower": least, "upper": most, "linear": terms})

    def add_equalities(self, matrix: Matrix, target: ArrayLike) -> None:
        """Requires matrix·x = target, in the real and the imaginary part."""
        rows = linear_rows(matrix, self.size)
        for terms, value in zip(rows, spread(target, len(rows), "target")):
            self._constraints.append({"type": "box", "re": [value.real] * 2, "im": [value.imag] * 2, "linear": terms})

    def add_discs(self, matrix: Matrix, radius: ArrayLike, centre: ArrayLike = 0) -> None:
        """Requires |matrix·x - centre| ≤ radius in each row."""
        rows = linear_rows(matrix, self.size)
        for terms, size, middle in zip(rows, spread(radius, len(rows), "radius"), spread(centre, len(rows), "centre")):
            disc = {"type": "disc", "radius": size.real, "constant": [-middle.real, -middle.imag], "linear": terms}
            self._constraints.append(disc)

    def add_phase_difference(self, first: int, second: int, lower: float, upper: float) -> None:
        """Holds the phase of x[first] minus that of x[second] to an arc, in radians."""
        ends = {"first": name_of(first), "second": name_of(second)}
        self._constraints.append({"type": "phaseDifference", **ends, "phase": [float(lower), float(upper)]})

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON model, which the tool reads."""
        version = 2 if any("values" in variable or variable["type"] == "integer" for variable in self._variables) else 1
        model = {"formatVersion": version, "variables": self._variables, **self._goal, "constraints": self._constraints}
        Path(path).write_text(json.dumps(model, allow_nan=False), encoding="utf-8")

    def solve(self, method: Method = "solve", *, verbose: bool = False, **options: Option) -> Result:
        """Runs the tool. The options are its flags, such as gap=1e-3 or time_limit=60."""
        with tempfile.TemporaryDirectory(prefix="cqcqp-") as folder:
            path = os.path.join(folder, "problem.json")
            self.write(path)
            return Result(run(method, path, options, verbose))

"""Turns arrays into the terms and ranges of the JSON model."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike


@runtime_checkable
class SparseMatrix(Protocol):
    """Any of SciPy's sparse matrices or arrays."""

    def tocoo(self) -> Any: ...


Matrix = ArrayLike | SparseMatrix
Range = tuple[ArrayLike | None, ArrayLike | None]
Entry = tuple[int, int, complex]


def name_of(index: int) -> str:
    return f"x[{index}]"


def entries(matrix: Matrix, what: str, columns: int, rows: int | None = None) -> tuple[int, list[Entry]]:
    """The number of rows, and the nonzero entries. A vector counts as one row."""
    if isinstance(matrix, SparseMatrix):
        sparse = matrix.tocoo()
        sparse = sparse.reshape(1, -1) if sparse.ndim == 1 else sparse
        shape, row, column, values = sparse.shape, sparse.row, sparse.col, np.asarray(sparse.data, dtype=complex)
    else:
        dense = np.atleast_2d(np.asarray(matrix, dtype=complex))
        shape = dense.shape
        row, column = np.nonzero(dense)[:2]
        values = dense[row, column].ravel()
    if rows == 1 and shape == (columns, 1):
        shape, row, column = (1, columns), column, row
    if shape != (shape[0] if rows is None else rows, columns):
        raise ValueError(f"{what} has the shape {shape}, which does not fit {columns} variables.")
    if not np.isfinite(values).all():
        raise ValueError(f"{what} has an entry that is not finite.")
    return shape[0], list(zip(row.tolist(), column.tolist(), values.tolist()))


def linear_term(column: int, value: complex) -> list[Any]:
    return [name_of(column), value.real, value.imag]


def function(size: int, quadratic: Matrix | None, linear: Matrix | None, bilinear: Matrix | None) -> dict[str, Any]:
    """The terms of xᴴ·quadratic·x + linearᴴ·x + xᵀ·bilinear·x."""
    terms: dict[str, Any] = {}
    for key, matrix in (("quadratic", quadratic), ("bilinear", bilinear)):
        if matrix is not None:
            terms[key] = [[name_of(i), *linear_term(j, value)] for i, j, value in entries(matrix, key, size, size)[1]]
    if linear is not None:
        terms["linear"] = [linear_term(j, value.conjugate()) for _, j, value in entries(linear, "linear", size, 1)[1]]
    return terms


def linear_rows(matrix: Matrix, size: int) -> list[list[list[Any]]]:
    """The terms of each row of matrix·x."""
    count, listed = entries(matrix, "The matrix", size)
    rows: list[list[list[Any]]] = [[] for _ in range(count)]
    for i, j, value in listed:
        rows[i].append(linear_term(j, value))
    return rows


def spread(values: ArrayLike, count: int, what: str) -> list[complex]:
    """One value for all, or one for each."""
    flat = np.asarray(values, dtype=complex).ravel()
    if flat.size not in (1, count) or np.isnan(flat).any():
        raise ValueError(f"{what} must be one number or {count}, and none may be NaN.")
    return list(np.broadcast_to(flat, count).tolist())


def ranges(ends: Range | None, count: int, what: str) -> list[list[float | None]]:
    """One [lower, upper] for each item, with None for a side that is absent."""
    def side(values: ArrayLike | None, absent: float) -> list[float | None]:
        numbers = spread(absent if values is None else np.where(np.equal(values, np.array(None)), absent, values), count, what)
        if any(number.imag != 0 or number.real == -absent for number in numbers):
            raise ValueError(f"{what} has a side that is complex, or infinite in the wrong direction.")
        return [None if number.real == absent else number.real for number in numbers]

    lower, upper = (None, None) if ends is None else ends
    return [list(pair) for pair in zip(side(lower, -np.inf), side(upper, np.inf))]

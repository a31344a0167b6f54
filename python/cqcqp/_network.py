"""AC optimal power flow of a case file, or of MATPOWER's tables as arrays."""

import os
import tempfile
import warnings
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from ._result import NetworkResult
from ._tool import Method, Note, Option, run

TABLES = ("baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost")
EXTENSIONS = ("A", "N", "reserves", "if", "softlims", "user_constraints", "userfcn")


def solve_case(
    case: str | os.PathLike[str] | Mapping[str, Any], method: Method = "solve", *, verbose: bool = False, **options: Option
) -> NetworkResult:
    """Solves a network file, or a dictionary of MATPOWER's tables as PYPOWER has them.

    The options are the tool's flags, such as objective="losses", dc_lines=True or solved_case="solved.m".
    """
    if not isinstance(case, Mapping):
        return NetworkResult(run(method, os.fspath(case), {"format": "matpower", **options}, verbose))
    if unused := [name for name in EXTENSIONS if name in case]:
        warnings.warn(f"Not modelled, so the result is for the case without {', '.join(unused)}.", Note, stacklevel=2)
    with tempfile.TemporaryDirectory(prefix="cqcqp-") as folder:
        path = Path(folder, "case.m")
        path.write_text(case_text(case), encoding="utf-8")
        return NetworkResult(run(method, str(path), options, verbose))


def case_text(case: Mapping[str, Any]) -> str:
    lines = [f"mpc.version = '{int(case['version'])}';"] if "version" in case else []
    for name in [name for name in TABLES if name in case]:
        table = np.atleast_2d(np.asarray(case[name], dtype=complex))
        if table.ndim > 2 or np.nan_to_num(table.imag).any():
            raise ValueError(f"{name} must be a table of real numbers.")
        lines += [f"mpc.{name} = [", *(" ".join(map(repr, row)) for row in table.real.tolist()), "];"]
    return "\n".join(lines)

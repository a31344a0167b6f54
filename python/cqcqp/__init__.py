"""Proven global optima of nonconvex quadratic programs and of AC optimal power flow, by the cqcqp tool."""

from ._network import solve_case
from ._problem import Problem
from ._result import NetworkResult, Result
from ._tool import InputError, Note, ToolError

__all__ = ["InputError", "NetworkResult", "Note", "Problem", "Result", "ToolError", "solve_case"]

"""Runs the package against the real tool, on problems whose optima are known in closed form."""

import os
import signal
import subprocess
import sys
import unittest
from typing import Any
from unittest import mock

import numpy as np
import scipy.sparse

import cqcqp


def two_buses(**changes: Any) -> dict[str, Any]:
    """Bus 2 needs 100 MW. Power costs 10 at bus 1, which has only 60 MW, and 30 at bus 2."""
    return {
        "version": "2",
        "baseMVA": 100,
        "bus": np.array([[1, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1, 1], [7, 2, 100, 0, 0, 0, 1, 1, 0, 230, 1, 1, 1]]),
        "gen": np.array([[1, 0, 0, np.inf, -np.inf, 1, 100, 1, 60, 0], [7, 0, 0, 150, -150, 1, 100, 1, 200, 0]]),
        "branch": np.array([[1, 7, 0, 0.5, 0, 0, 0, 0, 0, 0, 1, -360, 360]]),
        "gencost": np.array([[2, 0, 0, 2, 10, 0], [2, 0, 0, 2, 30, 0]]),
        **changes,
    }


class ProblemTests(unittest.TestCase):
    def assert_point(self, problem: cqcqp.Problem, expected: Any) -> None:
        result = problem.solve()
        self.assertEqual(result.status, "optimal")
        assert result.x is not None
        np.testing.assert_allclose(result.x, expected, atol=1e-3)

    def test_one_user_gets_the_matched_filter(self) -> None:
        h = np.array([1 + 2j, -1j, 2])
        for convert in (np.asarray, scipy.sparse.csr_matrix):
            problem = cqcqp.Problem(3)
            problem.minimize(convert(np.eye(3)))
            problem.add_constraint(convert(np.outer(h, h.conj())), lower=1)
            result = problem.solve()
            assert result.x is not None and result.objective is not None
            self.assertAlmostEqual(result.objective, 0.1, 4)
            self.assertAlmostEqual(float(abs(np.vdot(h, result.x))), 1, 4)

    def test_the_linear_term_is_conjugated(self) -> None:
        problem = cqcqp.Problem(2, magnitude=(1, [1, 2]))
        problem.maximize(linear=np.array([[1j], [-1]]))
        self.assert_point(problem, [1j, -2])

    def test_the_bilinear_term_is_not_conjugated(self) -> None:
        problem = cqcqp.Problem(1, real=(-1, 1), imag=(0, 2))
        problem.minimize(bilinear=[[1]])
        self.assert_point(problem, [2j])

    def test_kinds_may_be_mixed(self) -> None:
        problem = cqcqp.Problem(2, ["real", "binary"], real=(-1, None))
        problem.maximize([[0, 1], [0, 0]])
        problem.add_inequalities(scipy.sparse.coo_matrix([[1, 1]]), upper=3.5)
        self.assert_point(problem, [2.5, 1])

    def test_integers(self) -> None:
        problem = cqcqp.Problem(2, "integer", real=(-1, None))
        problem.maximize([[0, 1], [0, 0]])
        problem.add_inequalities([[2, 3]], upper=12.5)
        self.assert_point(problem, [3, 2])

    def test_equalities_discs_and_phases(self) -> None:
        problem = cqcqp.Problem(3, magnitude=(0, [9, 9, 1]))
        problem.maximize(linear=[0, 1j, 1])
        problem.add_equalities([[1j, 0, 0]], -2)
        problem.add_discs([0, 1, 0], radius=1, centre=3)
        problem.add_phase_difference(2, 0, -0.5, 0.5)
        self.assert_point(problem, [2j, 3 + 1j, 1j * np.exp(-0.5j)])

    def test_a_variable_may_take_listed_values(self) -> None:
        problem = cqcqp.Problem(1, values=[1, 1j, -1])
        problem.maximize(linear=[0.4 + 0.6j])
        self.assert_point(problem, [1j])

    def test_an_infeasible_problem_has_no_point(self) -> None:
        problem = cqcqp.Problem(1, "real", real=(0, 1))
        problem.add_constraint([[1]], lower=4, name="far")
        result = problem.solve()
        self.assertEqual((result.status, result.x, result.objective), ("infeasible", None, None))
        self.assertEqual((result.conflict[0]["name"], round(result.conflict[0]["ease"])), ("far lower", 3))

    def test_bad_input_is_named(self) -> None:
        problem = cqcqp.Problem(2, "real", real=(0, 1))
        self.assertRaisesRegex(ValueError, "shape", problem.minimize, np.eye(3))
        self.assertRaisesRegex(ValueError, "not finite", problem.minimize, linear=[1, np.nan])
        self.assertRaisesRegex(ValueError, "NaN", cqcqp.Problem, 2, real=(np.nan, 1))
        self.assertRaisesRegex(ValueError, "Only complex", cqcqp.Problem, 2, "real", magnitude=(1, 1))
        self.assertRaisesRegex(cqcqp.InputError, "Did you mean --time-limit", problem.solve, timelimit=1)
        with mock.patch.dict(os.environ, CQCQP_TOOL="no such tool"):
            self.assertRaisesRegex(cqcqp.ToolError, "not found", problem.solve)

    @unittest.skipUnless(os.name == "posix", "needs POSIX signals")
    def test_ctrl_c_ends_the_search_with_its_best_point(self) -> None:
        script = """if True:
            import signal, numpy, cqcqp
            signal.signal(signal.SIGINT, signal.default_int_handler)
            problem = cqcqp.Problem(90, magnitude=(1, 1))
            problem.maximize(numpy.random.default_rng(1).normal(size=(90, 90, 2)) @ [1, 1j])
            result = problem.solve(verbose=True, time_limit=120, threads=1)
            print(result.status, len(result.x))"""
        for send in (os.kill, os.killpg):
            pipe = subprocess.PIPE
            with subprocess.Popen([sys.executable, "-c", script], stdout=pipe, stderr=pipe, start_new_session=True) as python:
                assert python.stderr is not None
                next(line for line in python.stderr if b"root" in line)
                send(python.pid, signal.SIGINT)
                self.assertEqual(python.communicate()[0], b"interrupted 90\n")


class NetworkTests(unittest.TestCase):
    def test_tables_come_back_as_arrays(self) -> None:
        result = cqcqp.solve_case(two_buses())
        self.assertEqual((result.status, result.buses["id"].tolist()), ("optimal", [1, 7]))
        np.testing.assert_allclose(result.generators["pg"], [60, 40], atol=1e-3)
        np.testing.assert_allclose(result.generators["muPmax"], [20, 0], atol=1e-3)
        self.assertTrue(np.isnan(result.branches["loading"][0]))

    def test_options_reach_the_tool_and_notes_come_back(self) -> None:
        case = two_buses(dcline=[[1, 7, 1, 0, 0, 0, 0, 1, 1, 5, 5, 0, 0, 0, 0, 1, 0]])
        np.testing.assert_allclose(cqcqp.solve_case(case, "local", dc_lines=True).dc_lines["pt"], [4])
        self.assertWarnsRegex(cqcqp.Note, "dcline table is ignored", cqcqp.solve_case, case)

    def test_a_bad_case_is_refused_with_its_cause(self) -> None:
        self.assertRaisesRegex(cqcqp.InputError, "baseMVA", cqcqp.solve_case, two_buses(baseMVA=0))
        self.assertRaisesRegex(cqcqp.InputError, "no such file", cqcqp.solve_case, "-missing.m")

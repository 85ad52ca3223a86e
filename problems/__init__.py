"""What is optimised."""

from paretoscope.problems.catalogue import get_problem, problem_names
from paretoscope.problems.problem import InputError, Problem

__all__ = ["InputError", "Problem", "get_problem", "problem_names"]

"""Problems written as text."""

from paretoscope.problems.formula.examples import EXAMPLES
from paretoscope.problems.formula.statements import parse_problem
from paretoscope.problems.formula.tokens import FormulaError

__all__ = ["EXAMPLES", "FormulaError", "parse_problem"]

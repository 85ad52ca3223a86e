from collections.abc import Callable

from paretoscope.problems.problem import Problem

PROBLEMS: dict[str, Callable[..., Problem]] = {}

OTHER_PROBLEMS: dict[str, Callable[..., Problem]] = {}

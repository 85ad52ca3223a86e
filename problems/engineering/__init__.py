"""The 16 real-world problems of the RE suite, and the synthetic problem that set learning was first shown on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from paretoscope.problems.engineering.many_objectives import RE41, RE42, RE61, RE91
from paretoscope.problems.engineering.sine_set import sine_set
from paretoscope.problems.engineering.three_objectives import RE31, RE32, RE33, RE34, RE35, RE36, RE37
from paretoscope.problems.engineering.two_objectives import RE21, RE22, RE23, RE24, RE25
from paretoscope.problems.problem import Problem

_SUITE = (RE21, RE22, RE23, RE24, RE25, RE31, RE32, RE33, RE34, RE35, RE36, RE37, RE41, RE42, RE61, RE91)

PROBLEMS: dict[str, Callable[..., Problem]] = {problem.name: partial(replace, problem) for problem in _SUITE}

OTHER_PROBLEMS: dict[str, Callable[..., Problem]] = {"sine-set": sine_set}

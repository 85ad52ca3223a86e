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

# Of the suite's own fronts, normalised by ideal and nadir, up to 1.1 in each objective. RE91's is good to about 2 %.
FRONT_HYPERVOLUMES = {
    "re21": 0.888555388213,
    "re22": 0.762745852862,
    "re23": 1.163552593278,
    "re24": 1.171256434425,
    "re25": 1.081175414967,
    "re31": 1.330998828713,
    "re32": 1.330641600074,
    "re33": 1.014313740465,
    "re34": 1.050561685085,
    "re35": 1.30324876797,
    "re36": 1.005962489038,
    "re37": 0.84719590819,
    "re41": 0.821347694732,
    "re42": 0.410827722379,
    "re61": 1.2225904937,
    "re91": 0.1581,
    "sine-set": 0.21 + 2 / 3,  # exact
}

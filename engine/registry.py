"""Every algorithm, by name. The contract tests, the sidebar and the command line all read this."""

from typing import Any

from paretoscope.engine import evolution, learning, mo_gomea, uhv
from paretoscope.engine.algorithm import Algorithm
from paretoscope.engine.swarm.mocops import Mocops
from paretoscope.engine.swarm.mogo import Mogo
from paretoscope.problems.problem import InputError

_KINDS: list[type[Algorithm[Any]]] = [
    Mocops,
    Mogo,
    *uhv.METHODS,
    *mo_gomea.METHODS,
    *evolution.METHODS,
    *learning.METHODS,
]
ALGORITHMS = {kind.key: kind for kind in _KINDS}


def algorithm_names() -> list[str]:
    return list(ALGORITHMS)


def get_algorithm(name: str) -> type[Algorithm[Any]]:
    if name not in ALGORITHMS:
        raise InputError(f"There is no algorithm {name!r}. Choose from: {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]

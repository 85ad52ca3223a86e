"""From what an algorithm shows to an iteration: read-only, and in the user's units."""

from types import MappingProxyType

import numpy as np

from paretoscope.engine.algorithms.base import Shown
from paretoscope.engine.evaluation.evaluator import Evaluator
from paretoscope.engine.evaluation.scaling import unscaled
from paretoscope.engine.evaluation.unwarping import in_users_units
from paretoscope.engine.iteration import Iteration
from paretoscope.problems.problem import frozen


class Snapshots:
    """Most steps of a method that tries one point at a time change nothing.

    Such an iteration shares the last one's arrays, and the measures that were computed from them.
    """

    def __init__(self) -> None:
        self._last: Iteration | None = None
        self._source: tuple[bytes, ...] = ()

    def take(self, shown: Shown, index: int, evaluate: Evaluator) -> Iteration:
        X, (F, violation), parts, readouts = shown
        problem, ledger, factors = evaluate.problem, evaluate.ledger, evaluate.factors
        reference, readouts = ledger.reference, MappingProxyType(dict(readouts))
        assert reference is not None
        source: tuple[bytes, ...] = ()
        if not parts:  # some measures depend on them
            source = F.tobytes(), violation.tobytes(), X.tobytes(), factors.tobytes(), reference.tobytes()
        if source and source == self._source:
            it = Iteration.__new__(Iteration)
            vars(it).update(
                vars(self._last), index=index, evaluations=evaluate.spent, failures=ledger.failures, readouts=readouts
            )
        else:
            F = unscaled(F, factors)
            if np.count_nonzero(violation):
                F[np.isinf(violation)] = np.nan
            F.setflags(write=False)
            if problem.warped:
                parts = tuple(in_users_units(part, problem, X) for part in parts)
            arrays = frozen(problem.decode(X)), F, frozen(violation), frozen(reference)
            it = Iteration(problem, index, evaluate.spent, *arrays, ledger.failures, readouts, parts)
        self._last, self._source = it, source
        return it

"""An algorithm's state, moved to any iteration by checkpoints and replay.

Some iterations have a frame and no state: those that another version of the algorithm made, and the empty one of a run
that waits for its first results. They can be shown, and to go on from one the algorithm starts from its set.
"""

import time
from collections.abc import Iterator
from copy import copy, deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from paretoscope.engine.algorithms.base import Algorithm, Context
from paretoscope.engine.algorithms.settings import values_of
from paretoscope.engine.evaluation.evaluator import Evaluator, Ledger
from paretoscope.engine.explaining.narrator import Narrator
from paretoscope.engine.explaining.phases import Explanation
from paretoscope.engine.history import Change, Checkpoint, Past, Start, close, settings_after
from paretoscope.engine.iteration import Iteration
from paretoscope.engine.parts import Curve
from paretoscope.engine.snapshots import Snapshots
from paretoscope.engine.steering.helm import Helm
from paretoscope.problems.problem import Array, InputError, frozen, require_count


class Timeline:
    """It keeps `past` up to date, and trusts its arguments."""

    index: int
    applied: int  # how many changes of the log the iteration on show includes
    _current: Iteration | None
    _torn: bool  # a step or a change was cut short

    def __init__(self, kind: type[Algorithm[Any]], past: Past, evaluate: Evaluator) -> None:
        self.kind, self.past, self.evaluate = kind, past, evaluate
        self._context = Context(past.problem, evaluate, np.random.default_rng(past.seed), seed=past.seed)
        self.helm = Helm(self._context)
        self._recent: dict[int, Checkpoint] = {}  # the one before the last step, once steps tend to be abandoned
        self._archive: tuple[object, Iteration] | None = None
        self._snapshots = Snapshots()
        self.state: Any = None
        self.method: Algorithm[Any] | None = None  # None while a frame is on show that has no state
        self._show_frame(past.frames.items[0])

    @property
    def settings(self) -> dict[str, Any]:
        if self.method:
            return values_of(self.method)
        settings = settings_after(self.past.log[: self.applied], self.past.settings)
        return {name: deepcopy(value) for name, value in settings.items() if name != "reference"}

    @property
    def has_begun(self) -> bool:
        return len(self.past.frames.items[0].X) > 0

    @property
    def converged(self) -> bool:
        if self.method is None:
            return False
        return self.helm.converged(self.method, self.state) or self.evaluate.finds_nothing_new

    @property
    def evaluations(self) -> int:
        """At the last iteration, that includes the calls of abandoned steps and of dropped futures."""
        return self.evaluate.calls if self.index == self.past.furthest else self.evaluate.spent

    @property
    def current(self) -> Iteration:
        if self._current is None:
            self.mend()
            self._current = self._current or self._snapshot()
        if self.evaluate.logbook is not None and self._current.evaluations != self.evaluations:
            self._current = replace(self._current, evaluations=self.evaluations)
        return self._current

    @property
    def archive(self) -> Iteration | None:
        logbook = self.evaluate.logbook
        if logbook is None:
            return None
        now = self.current
        stamp = len(logbook), now.index, now.reference.tobytes()
        if self._archive is None or self._archive[0] != stamp:  # kept, and with it the measures that it has cached
            X, F = map(frozen, logbook.best())
            best = Iteration(now.problem, now.index, logbook.calls, X, F, frozen(np.zeros(len(X))), now.reference)
            self._archive = stamp, replace(best, failures=now.failures)
        return self._archive[1]

    def checkpoint(self) -> Checkpoint | None:
        if self.method is None:
            return None
        rng = dict(self._context.rng.bit_generator.state)
        state, steering = deepcopy((self.state, self.helm.steering))
        return Checkpoint(state, replace(self.evaluate.ledger), rng, self.settings, self.applied, steering)

    def copy(self, evaluate: Evaluator) -> "Timeline":
        """Frames and checkpoints never change, so both share them."""
        self.mend()
        twin = copy(self)
        twin.past, twin.evaluate, twin._recent, twin._snapshots = self.past.copy(), evaluate, {}, Snapshots()
        twin.state, evaluate.ledger = deepcopy(self.state), replace(self.evaluate.ledger)
        twin._context = replace(self._context, evaluate=evaluate, rng=deepcopy(self._context.rng))
        twin.helm = Helm(twin._context)
        twin.helm.take(deepcopy(self.helm.steering))
        return twin

    # Going forward

    def advance(self) -> None:
        if self._ready_to_step():
            self._step()
            self._remember()
        self._catch_up()

    def explain(self, follow: Array | None) -> Explanation:
        """Advance, with a narrator present for the step alone."""
        if not self._ready_to_step():
            self._catch_up()
            return Explanation()
        narrator = Narrator(self.evaluate, self.current, follow)
        self._context.narrator, self.evaluate.witness = narrator, narrator.witness
        try:
            self._step()
        finally:
            self._context.narrator = self.evaluate.witness = None
        self._remember()
        after = self.current
        self._catch_up()
        return narrator.explanation(after, len(self.kind.steps))

    def _ready_to_step(self) -> bool:
        """False if going forward took no step of the algorithm, and is done."""
        if self.method is not None:
            self._catch_up()
            return True
        following = min((index for index in self.past.frames.items if index > self.index), default=None)
        if following is not None:
            self._go_near(following)
            return False
        had_begun = self.has_begun
        self.wake()
        return had_begun

    def _step(self) -> None:
        assert self.method is not None
        if self._recent and (before := self.checkpoint()):
            self._recent = {self.index: before}
        self._torn, self._current = True, None
        self.state = self.helm.step(self.method, self.state)
        if self.evaluate.pays_to_show:
            self._snapshot()
        self._torn = False
        self.index += 1

    def _remember(self) -> None:
        past = self.past
        if past.checkpoints.wants(self.index) and (checkpoint := self.checkpoint()):
            past.checkpoints.add(self.index, checkpoint)
        if self.index > past.furthest:
            past.furthest = self.index
            if past.frames.wants(self.index):
                self._current = frame = self._snapshot()
                past.frames.add(self.index, replace(frame, parts=()) if frame.parts else frame)

    # Starting

    def wake(self) -> None:
        """Give the frame on show a state, if it has none. That replaces whatever lay ahead."""
        if self.method is None:
            start, past = Start(self.index, self.applied), self.past
            first = self._first_state(start)
            if self.has_begun:
                self._drop_future()
            else:
                past.frames.pin(0, replace(self.current, parts=(), evaluations=self.evaluate.spent))
            past.start = start
            past.frames.pin(start.index, past.frames.items[start.index])
            past.checkpoints.clear()
            past.checkpoints.pin(start.index, first)

    def _first_state(self, start: Start) -> Checkpoint:
        """If this raises, the frame of the start is on show."""
        past, context = self.past, self._context
        frame = past.frames.items[start.index]
        self._show_frame(frame, start.applied)
        try:
            designs = frame.X if start.index else past.initial
            if not start.index:
                reference = settings_after(past.log[: start.applied], {"reference": past.origin.reference})["reference"]
                self.evaluate.ledger = Ledger(reference=None if reference is None else np.array(reference))
            context.initial = None if designs is None else past.problem.encode(designs)
            context.rng = np.random.default_rng([past.seed, start.index] if start.index else past.seed)
            method = self.kind(**self.settings)
            self._require_affordable(method)
            self.state, self.method = self.helm.start(method), method
            self._current = self._snapshot()
        except BaseException:
            self._show_frame(frame, start.applied)
            raise
        first = self.checkpoint()
        assert first is not None
        return first

    def _require_affordable(self, method: Algorithm[Any]) -> None:
        """Rehearse the start on a stand-in for the function, and count."""
        left, context = self.evaluate.left, self._context
        if left is None:
            return
        stand_in = self.evaluate.stand_in()
        rehearsal = Context(context.problem, stand_in, deepcopy(context.rng), context.initial, seed=context.seed)
        method.show(method.start(rehearsal), rehearsal)
        if (needed := stand_in.calls - self.evaluate.calls) > left:
            smaller = "a smaller population" if "population" in self.settings else "other settings"
            raise InputError(
                f"{method.title} needs {needed:,} evaluations to start, and the budget leaves {left:,}. "
                f"Give a larger max_evaluations or {smaller}, or use ehvi, which is made for small budgets."
            )

    def resume(self, shown: Iteration, now: Checkpoint | None, patience: float) -> None:
        """Go to where a run was saved. Raises ValueError unless today's algorithm shows the same there."""
        deadline, frames = time.perf_counter() + patience, self.past.frames.items
        if now:
            self._restore(shown.index, now)
        else:
            for index in self.seeking(shown.index):
                if time.perf_counter() > deadline:
                    raise TimeoutError
                untouched = not self.applied or self.past.log[self.applied - 1].index < index
                comparable = untouched and index > (self.past.start or shown).index and index in frames
                if comparable and not close(self.current.X, frames[index].X):
                    raise ValueError("the algorithm takes other steps")
        if not close(self.current.X, shown.X):
            raise ValueError("the state does not show the saved set")
        self._catch_up()

    # Going back

    def mend(self) -> None:
        """A step that was cut short, as by Ctrl-C, leaves half a state: rebuild the last whole one."""
        if self._torn:
            self.seek(self.index)
            if self.evaluate.logbook is not None and (checkpoint := self.checkpoint()):
                self._recent = {self.index: checkpoint}

    def seek(self, index: int) -> None:
        for _ in self.seeking(index):
            pass

    def seeking(self, index: int) -> Iterator[int]:
        """Yields the iteration reached after each step and each change. It may be left unfinished."""
        self._go_near(index)
        while self.method is not None:
            yield self.index
            if self._is_behind():
                self._apply_next()
            elif self.index >= index or (self.index >= self.past.furthest and self.converged):
                return
            else:
                self._step()
                self._remember()

    def _go_near(self, index: int) -> None:
        """To the latest state that is at hand and not after `index`; where there can be none, to the latest frame."""
        past = self.past
        if past.start is None or index < past.start.index:
            self._show_frame(past.frames.items[past.frames.latest(index)])
            return
        at_hand = past.checkpoints.items | self._recent
        nearest = max((kept for kept in at_hand if kept <= index), default=past.start.index)
        if self._torn or self.method is None or not nearest <= self.index <= index:
            if nearest not in at_hand:
                past.checkpoints.pin(nearest, self._first_state(past.start))
            self._restore(nearest, at_hand.get(nearest) or past.checkpoints.items[nearest])

    def _restore(self, index: int, checkpoint: Checkpoint) -> None:
        self.state, self.evaluate.ledger = deepcopy(checkpoint.state), replace(checkpoint.ledger)
        self.helm.take(deepcopy(checkpoint.steering))
        self._context.rng.bit_generator.state = checkpoint.rng
        self.method = self.kind(**checkpoint.settings)
        self.index, self.applied, self._current, self._torn = index, checkpoint.applied, None, False

    def _show_frame(self, frame: Iteration, applied: int | None = None) -> None:
        log, spent = self.past.log, frame.evaluations
        if applied is None:
            applied = sum(change.index <= frame.index for change in log) if self.has_begun else 0
        self.index, self.applied, self._current = frame.index, applied, frame
        self.state, self.method, self._torn = None, None, False
        self.helm.take(None)
        reference = settings_after(log[:applied], {"reference": frame.reference})["reference"]
        first_error = self.past.first_error if frame.failures else ""
        self.evaluate.ledger = Ledger(spent, frame.failures, first_error, reference=np.array(reference), calls=spent)

    # Changes

    def record(self, change: Change) -> None:
        """A new change replaces whatever a rewind had left ahead."""
        self.wake()
        self._check(change)
        self._apply(change)
        self.applied -= 1
        self._drop_future()
        self.past.log.append(change)
        self.applied += 1

    def _drop_future(self) -> None:
        past = self.past
        del past.log[self.applied :]
        self._recent = {index: kept for index, kept in self._recent.items() if index <= self.index}
        if past.furthest > self.index:
            past.furthest = self.index
            past.frames.forget_after(self.index)
            past.checkpoints.forget_after(self.index)

    def _is_behind(self) -> bool:
        log = self.past.log
        return self.applied < len(log) and log[self.applied].index == self.index

    def _catch_up(self) -> None:
        while self.past.log and self._is_behind() and self.method is not None:
            self._apply_next()

    def _apply_next(self) -> None:
        change = self.past.log[self.applied]
        try:
            self._check(change)
        except InputError:  # in a log that came from outside
            self._drop_future()
            raise
        self._apply(change)

    def _check(self, change: Change) -> None:
        """What only the state can tell."""
        if change.action == "move":
            curve = self.current.part(Curve)
            rows = len(curve.control_points if curve else self.current.X)
            require_count("index", change.details["index"], 0, rows - 1)

    def _apply(self, change: Change) -> None:
        assert self.method is not None
        self._torn, self._current = True, None
        details, ledger = dict(change.details), self.evaluate.ledger
        ledger.repeats = 0
        if change.action == "move":
            x = self.past.problem.encode(np.clip(details["x"], *self.kind.reach(self.past.problem)))
            self.method.move(self.state, self._context, details["index"], x)
        else:
            if "reference" in details:
                ledger.reference = np.array(details.pop("reference"))
            self.method = self.kind(**values_of(self.method) | details)
            self.helm.adjust(self.method, self.state, {*change.details})
        if self.evaluate.pays_to_show:
            self._snapshot()
        self.applied += 1
        self._torn = False

    def _snapshot(self) -> Iteration:
        assert self.method is not None
        return self._snapshots.take(self.helm.show(self.method, self.state), self.index, self.evaluate)

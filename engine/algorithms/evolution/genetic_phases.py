"""The phases that the genetic algorithms share: breeding, sorting into fronts, and the outcome."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretoscope.engine.algorithms.evolution.genetic import Brood, Solutions
from paretoscope.engine.explaining.marks import Arrows, Curves, Links, Mark, Points, Role
from paretoscope.engine.explaining.narrator import Narrator, counted, joined
from paretoscope.problems.problem import Array, Problem

MAX_LINKED = 24  # children that can all be joined to their parents without a tangle
SMALL_MOVE = 0.04  # of a variable's range: it takes a close-up to see
MAX_LISTED = 4  # numbers in a caption's list


def beats(solutions: Solutions, rows: Array, others: Array) -> Array:
    """Domination under constraints: the smaller violation wins, and between feasible solutions Pareto dominance."""
    F, G, own, theirs = solutions.F[rows], solutions.F[others], solutions.violation[rows], solutions.violation[others]
    return np.where((own > 0) | (theirs > 0), own < theirs, (F <= G).all(axis=-1) & (F < G).any(axis=-1))


def listed(items: Sequence[object]) -> str:
    words = [str(item) for item in items[:MAX_LISTED]]
    if len(items) > MAX_LISTED:
        return ", ".join(words) + " and so on"
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def verb(count: int, one: str, many: str) -> str:
    """As in "1 is" and "12 are"."""
    return f"{count:,} {one if count == 1 else many}"


def ray_ends(directions: Array, top: Array) -> Array:
    """Where rays from the origin leave the box that reaches to `top`."""
    return directions / (directions / np.maximum(top, 1e-12)).max(axis=-1, keepdims=True)


class Scale(NamedTuple):
    """A normalisation of the objectives."""

    ideal: Array
    span: Array
    extremes: Array | None = None  # the objectives of the solutions that it was taken from

    def normalised(self, F: Array) -> Array:
        return (F - self.ideal) / self.span

    def restored(self, F: Array) -> Array:
        return self.ideal + F * self.span

    def plane(self) -> list[Mark]:
        n_obj = len(self.ideal)
        return [Curves("guide", "Hyperplane", F=self.restored(np.eye(n_obj))[None], filled=n_obj > 2)]


class GenerationTeller:
    """Tells of a finished generation. The `pool` holds the members, then the children, then any other breeding stock.

    Each method tells one or more phases, and is given their line of the algorithm's steps.
    """

    def __init__(self, narrator: Narrator, problem: Problem, brood: Brood, pool: Solutions, survivors: Array) -> None:
        self.narrator, self.problem, self.brood, self.pool, self.survivors = narrator, problem, brood, pool, survivors
        self.size = len(survivors)
        self.everyone = np.arange(len(pool.X))
        self.child_rows = self.size + np.arange(len(brood.X))
        self.stays = np.isin(self.everyone, survivors)
        pairs = brood.mating.pairs[: brood.bred]
        self.pairs = np.where(pairs < self.size, pairs, pairs + len(brood.X))  # as rows of the pool
        self.crossed = brood.crossed[: brood.bred] != pool.X[self.pairs[:, 0]]
        self.mutated = brood.crossed[: brood.bred] != brood.X[: brood.bred]
        self.widths = np.maximum(problem.start_widths, 1e-300)
        self.child = 0  # the example

    def points(self, role: Role, label: str, rows: Array | list[int], *notes: str, dim: bool = False) -> Points:
        return Points(role, label, X=self.pool.X[rows], F=self.pool.F[rows], notes=notes, dim=dim)

    def links(self, role: Role, rows: Array, to: Array | int, dim: bool = False) -> Links:
        X, F = self.pool.X, self.pool.F
        return Links(role, X=joined(X[rows], X[to]), F=joined(F[rows], F[to]), dim=dim)

    def merits(self) -> Array:
        """How well each child would show crossover and mutation, in the first two variables, which are plotted."""
        bred = self.brood.bred
        first, second = self.pool.X[self.pairs.T]
        crossed, X = self.brood.crossed[:bred], self.brood.X[:bred]
        moves = np.abs([first - second, crossed - first, crossed - second, X - crossed]) / self.widths
        visible = np.minimum(moves[..., :2].max(axis=2), [[0.3], [0.1], [0.1], [0.1]])
        shows_both = self.crossed.any(axis=1) & self.mutated.any(axis=1)
        stays = self.stays[self.child_rows[:bred]]
        return np.sqrt(visible).sum(axis=0) + np.where(shows_both, 1, 0) + np.where(stays, 0.2, 0)

    def follow(self, suitable: Array | None = None) -> None:
        """Settle on the child that serves as the example."""
        if self.brood.bred:
            merits = self.merits() if suitable is None else self.merits() + np.where(suitable, 1, 0)
            self.child = self.narrator.follow(self.brood.X[: self.brood.bred], int(merits.argmax()))

    def random_parents(self, line: int) -> None:
        self.follow()
        if self.brood.bred:
            drawn, stock = self.brood.mating.drawn, self.brood.mating.stock
            how = "at random"
            if drawn is not None and stock.violation.any():
                how = "each as the less infeasible of two at random"
            elif len(stock.X) > self.size:
                how = "at random, a few from the anchors that mark the front's ends"
            different = counted(len(np.unique(self.pairs)), "different solution")
            caption = f"Two parents are drawn for each child, {how}: {different} in all."
            self.narrator.phase(line, "Parents", caption, self.parent_marks())

    def parent_marks(self) -> Points:
        return self.points("chosen", "Parents", self.pairs[self.child], "1st parent", "2nd parent")

    def rivals(self, rows: Array) -> list[Mark]:
        """The two solutions that a question is about, if there is one."""
        return [self.points("chosen", "Two rivals", rows, "A", "B")] if len(rows) else []

    def ask_survivor(self, rows: Array, because: str) -> list[Mark]:
        """Ask which of two stays, if there are two. Returns the marks that give the answer."""
        if not len(rows):
            return []
        kept = int(self.stays[rows].argmax())
        self.narrator.ask("Only one of these survives. Which?", self.points("chosen", "", rows), kept, because)
        return [
            self.points("kept", "", rows[[kept]], f"{'AB'[kept]} stays"),
            self.points("dropped", "", rows[[1 - kept]], f"{'AB'[1 - kept]} is cut"),
        ]

    def variation(self, line: int) -> None:
        """The example's crossover and mutation."""
        if not self.brood.bred:
            return
        narrator, pool, pair, row = self.narrator, self.pool, self.pairs[self.child], self.size + self.child
        x, names = self.brood.crossed[[self.child]], [variable.name for variable in self.problem.variables]
        mutated = [names[v] for v in np.flatnonzero(self.mutated[self.child])]
        f = narrator.preview(x) if mutated else pool.F[[row]]
        ties = Links("guide", X=joined(pool.X[pair], x), F=None if f is None else joined(pool.F[pair], f))
        if count := int(self.crossed[self.child].sum()):
            rest = ", and copies the rest from the 1st" if count < len(names) else ""
            caption = f"The child gets {count} of {counted(len(names), 'variable')} near either parent's value{rest}."
        else:
            caption = "No variable is crossed this time, so the child starts as a copy of the 1st parent."
        narrator.phase(
            line, "Crossover", caption, ties, self.parent_marks(), Points("new", "Child", X=x, F=f, notes=["child"])
        )
        if mutated:
            caption = f"A random step then shifts {counted(len(mutated), 'variable')}: {listed(mutated)}."
        else:
            caption = "Each variable has a chance of a random step, but none of this child's gets one."
        narrator.phase(
            line,
            "Mutation",
            caption,
            self.points("chosen", "Parents", pair, dim=True),
            Points("guide", "Before mutation", X=x, F=f),
            Arrows("new", X=joined(x, pool.X[row]), F=None if f is None else joined(f, pool.F[row])),
            self.points("new", "Child", [row], "child"),
            close_up=bool(mutated) and bool((np.abs(pool.X[row] - x[0]) < SMALL_MOVE * self.widths)[:2].all()),
        )

    def children(self, line: int, others: str = "") -> None:
        """`others` says how the children that were not bred came about."""
        bred = self.child_rows[: self.brood.bred]
        better = int(beats(self.pool, bred[:, None], self.pairs).any(axis=1).sum())
        how = verb(better, "dominates", "dominate") if not self.pool.violation.any() else verb(better, "beats", "beat")
        caption = f"Of {counted(len(bred), 'child', 'children')} bred in this way, {how} a parent{others}."
        marks: list[Mark] = [self.points("new", "Children", self.child_rows)]
        if 0 < len(bred) <= MAX_LINKED:
            marks.insert(0, self.links("guide", self.pairs.ravel(), bred.repeat(2), dim=True))
        if len(bred):
            pair = self.pairs[self.child]
            marks += [self.links("guide", pair, bred[self.child]), self.points("chosen", "One child's parents", pair)]
        self.narrator.phase(line, "Children", caption, *marks)

    def place(self, front: int) -> str:
        """Where `sorting.fronts` has put a solution, in words."""
        if front < len(self.pool.X):
            return f"on front {front + 1}"
        return "among the copies" if front == len(self.pool.X) else "among the infeasible"

    def front_marks(self, front: Array, shown: Array, dim: bool = False) -> list[Mark]:
        """The rows `shown` in the colours of their fronts, each front numbered and, in a plane, joined up."""
        pool, rows = self.pool, np.flatnonzero(shown & (front < len(front)))
        rows = rows[np.lexsort((pool.F[rows, 0], front[rows]))]
        own = front[rows]
        ends = np.diff(own, append=-1) != 0
        notes = (
            []
            if dim
            else [f"front {k + 1}" if end and k < MAX_LISTED else "" for k, end in zip(own, ends, strict=True)]
        )
        label = "Out of the running" if dim else "A colour for each front"
        marks: list[Mark] = [Points("member", label, X=pool.X[rows], F=pool.F[rows], groups=own, notes=notes, dim=dim)]
        if pool.F.shape[1] == 2:
            inner = np.flatnonzero(~ends)
            steps = joined(pool.F[rows[inner]], pool.F[rows[inner + 1]])
            marks.insert(0, Links("guide", F=steps, groups=own[inner], dim=dim))
        return marks

    def peeling(self, line: int, front: Array) -> None:
        """The first two fronts, one at a time."""
        narrator, total = self.narrator, len(front)
        narrator.backdrop()
        if size := int((front == 0).sum()):
            aside = ", copies aside," if (front == total).any() else ""
            caption = (
                f"Of the {total:,} parents and children{aside or ','} {verb(size, 'is', 'are')} dominated by none."
            )
            rest = self.points("guide", "Unsorted", front > 0)
            narrator.phase(line, "First front", caption, rest, *self.front_marks(front, front == 0))
        if size := int((front == 1).sum()):
            caption = f"With the first front peeled off, {verb(size, 'is', 'are')} dominated by none that is left."
            gone = self.points("member", "Peeled off", front == 0, dim=True)
            rest = self.points("guide", "Unsorted", front > 1)
            narrator.phase(line, "Second front", caption, gone, rest, *self.front_marks(front, front == 1))

    def last_front(self, front: Array) -> int:
        """The one in which the places run out."""
        return int(np.partition(front, self.size - 1)[self.size - 1])

    def fronts(self, line: int, front: Array, decisive: bool = True) -> None:
        """All fronts, and if they are `decisive`, how far the next population reaches into them."""
        sizes, last = np.bincount(front[front < len(front)]), self.last_front(front) if decisive else len(front)
        tied, room = int((front == last).sum()), self.size - int((front < last).sum())
        if not len(sizes):
            caption = f"None of the {len(front):,} is feasible, so the smaller violation ranks higher."
        else:
            caption = f"Peeling them off one by one gives {counted(len(sizes), 'front')}, of {listed(sizes.tolist())}; "
            if not decisive:
                caption += "those behind the first will cost double."
            elif last >= len(front):
                caption += f"all fit into the {self.size:,} places, and copies and then the infeasible take the rest."
            elif tied == room:
                caption += f"the {self.size:,} places are filled exactly by the end of front {last + 1}."
            else:
                caption += (
                    f"the {self.size:,} places run out in front {last + 1}, of whose {tied:,} only {room:,} can stay."
                )
        self.narrator.backdrop()
        marks = *self.front_marks(front, front > last, dim=True), *self.front_marks(front, front <= last)
        rest = self.points("guide", "Copies and infeasible", front >= len(front))
        self.narrator.phase(line, "Fronts", caption, rest, *marks)

    def hyperplane(self, line: int, title: str, scale: Scale) -> None:
        far = scale.ideal + scale.span
        caption = (
            f"The objectives are scaled from 0 at the ideal point {self.narrator.objectives(scale.ideal)} to 1 at "
            f"{self.narrator.objectives(far)}, where a hyperplane fitted to the extreme points meets the axes."
        )
        if len(far) > MAX_LISTED:
            caption = (
                f"Each of the {len(far)} objectives is scaled, from 0 at the ideal point to 1 at its extreme point."
            )
        axes = Links("guide", F=joined(scale.ideal, scale.restored(np.eye(len(far)))), dim=True)
        ideal = Points("guide", "Ideal point", F=scale.ideal[None], notes=["ideal"])
        extremes = [] if scale.extremes is None else [Points("chosen", "Extreme points", F=scale.extremes)]
        self.narrator.phase(line, title, caption, axes, *scale.plane(), ideal, *extremes)

    def cut_by_front(
        self, line: int, front: Array, reason: str, details: Sequence[str], *marks: Mark, spared: Array | None = None
    ) -> None:
        """The outcome where whole fronts stay, and the last is cut for a `reason`. `details` are for its stories."""
        last = int(front[self.survivors].max())
        if spared is not None:  # they stay on any front
            last = int(front[self.stays & ~spared].max(initial=0))
        tied, behind = int(((front == last) & ~self.stays).sum()), int(((front > last) & ~self.stays).sum())
        if last > len(front):
            cut = f"the {tied + behind:,} with the largest violations are cut"
        else:
            cut = f"{tied:,} {self.place(last)} {'is' if tied == 1 else 'are'} cut {reason}"
            cut += f", and {behind:,} for ranking behind" if behind else ""
            cut = cut if tied else f"the {behind:,} that rank behind are cut"
        fates = []
        for row, own in enumerate(front):
            if spared is not None and spared[row]:
                why = "it is an extreme point"
            elif own > len(front):
                why = f"its violation is {self.pool.violation[row]:.3g}"
                why = why if np.isfinite(self.pool.violation[row]) else "it failed to evaluate"
            elif own == last:
                why = details[row]
            else:
                why = "there is room for all of them" if own < last else "the places run out before that"
            fates.append(f"It lies {self.place(own)}, and {'stays' if self.stays[row] else 'is cut'}: {why}.")
        self.outcome(line, "Cut", f"{self.entering()}; {cut}.", fates, *marks)

    def entering(self) -> str:
        count = int(self.stays[self.child_rows].sum())
        return f"{verb(count, 'child enters', 'children enter')} the population"

    def outcome(self, line: int, title: str, caption: str, fates: Sequence[str], *marks: Mark) -> None:
        """The last phase, each solution's story with its fate, and the gist."""
        narrator, pool, old = self.narrator, self.pool, self.everyone < self.size
        narrator.backdrop()
        narrator.phase(
            line,
            title,
            caption,
            self.points("dropped", "Gone", ~self.stays & (self.everyone <= self.child_rows[-1])),
            self.points("member", "Parents that stay", self.stays & old),
            self.points("kept", "Children that enter", self.stays & ~old),
            *marks,
        )
        parents = np.full((len(pool.X), 2), -1)
        parents[self.child_rows[: self.brood.bred]] = self.pairs
        texts = [f"{origin} {fate}" for origin, fate in zip(self._origins(), fates, strict=True)]
        narrator.stories(pool.X, pool.F, texts, parents)
        refused = self.points("dropped", "Children refused", self.child_rows[~self.stays[self.child_rows]])
        narrator.gist(f"{self.entering()}, out of {len(self.child_rows):,}.", refused)

    def _origins(self) -> list[str]:
        broods = np.bincount(self.pairs[:, 0], minlength=len(self.everyone))
        broods += np.bincount(self.pairs[self.pairs[:, 0] != self.pairs[:, 1], 1], minlength=len(self.everyone))
        stock = [f"with {counted(int(count), 'child', 'children')} in this generation." for count in broods]
        bred = [
            f"A child, with {counted(int(crossed), 'variable')} crossed and {mutated} mutated."
            for crossed, mutated in zip(self.crossed.sum(axis=1), self.mutated.sum(axis=1), strict=True)
        ]
        unbred = ["A child of one parent, by a leap or a nudge."] * (len(self.child_rows) - len(bred))
        anchors = [f"An anchor, {words}" for words in stock[self.size + len(self.child_rows) :]]
        return [*(f"A member, {words}" for words in stock[: self.size]), *bred, *unbred, *anchors]

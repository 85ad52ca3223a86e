"""The controls of Explore that change how a run is seen, and never the run."""

import numpy as np

from paretoscope.app.explore.board import LAYERS, Board
from paretoscope.app.explore.tab import Explore
from paretoscope.app.server.controller import Controller, action
from paretoscope.app.setups.setup import whole_number
from paretoscope.app.views.surface import place_at


class Display(Controller):
    name = "display"

    @property
    def _board(self) -> Board:
        return self.session.get(Explore).board

    @action()
    def layer(self, name: str, value: bool) -> None:
        if name in LAYERS:
            self._board.switch(name, bool(value))

    @action()
    def landscape(self, value: str) -> None:
        self._board.look.pick_landscape(value)

    @action()
    def belief(self, value: str) -> None:
        if value in self._board.belief_styles:
            self._board.look.belief = value

    @action()
    def axis(self, name: str, value: str) -> None:
        self._board.look.pick_axis(self._board.run.problem, name, value)

    @action()
    def measure(self, value: str) -> None:
        self._board.look.measure = str(value)

    @action()
    def resample(self, name: str, value: str) -> None:
        self._board.look.resample_to(whole_number("The number of points", value or 0))

    @action("look")
    def navigate(self, value: str) -> None:
        self._board.look.navigate(value)
        self._board.navigating = True

    @action("look")
    def importance(self, name: str, value: str) -> None:
        self._board.look.weigh(int(name), value)
        self._board.navigating = True

    @action("look")
    def glide(self, index: int, x: float, y: float, done: bool) -> None:
        """The handle on a Bézier triangle."""
        if self._board.run.problem.n_obj == 3:
            self._board.look.importance = place_at(float(x), float(y))
            self._board.navigating = True

    @action("look")
    def select(self, rows: list[int], add: bool = False, iteration: int | None = None) -> None:
        self._board.select(np.array(rows, dtype=int).ravel(), add, iteration)

    @action("look")
    def hover(self, row: int | None) -> None:
        self._board.hovered = None if row is None else abs(int(row))

    @action("look")
    def viewport(self, plot: str, ranges: list[float]) -> None:
        self._board.look.watch(plot, ranges)

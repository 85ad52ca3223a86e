"""Undo and Redo, and the browser's Back and Forward. Each tab has a history of its own."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

from paretoscope.app.server.controller import Controller, Kept, Tab, Visit, action
from paretoscope.app.server.weight import holdings
from paretoscope.app.views.fragments import render

MAX_STEPS = 100
MAX_BYTES = 100_000_000  # for each tab; the last step is kept whatever it weighs


@dataclass(frozen=True)
class Moment:
    link: str
    kept: Kept
    holdings: dict[int, int]


def undoable(tab: Tab) -> AbstractContextManager[None]:
    """Undo takes back what the block does to the tab, unless it raises. One gesture is one step."""
    return tab.session.get(Undo).change(tab)


class Undo(Controller):
    name = "undo"

    def __init__(self, session: Visit) -> None:
        super().__init__(session)
        self._past: dict[str, list[Moment]] = defaultdict(list)
        self._future: dict[str, list[Moment]] = defaultdict(list)
        self._noted: dict[str, int] = {}  # the gesture of each tab's last step
        self._within = False

    @contextmanager
    def change(self, tab: Tab) -> Iterator[None]:
        noted = self._within or self._noted.get(tab.name) == self.session.gesture
        before = None if noted else self._now(tab)
        with self._unnoted():
            yield
        if before is not None:
            self._noted[tab.name] = self.session.gesture
            self._future[tab.name] = []
            self._push(self._past[tab.name], before)

    @action("replace")
    def undo(self) -> None:
        self._travel(self._past, self._future)

    @action("replace")
    def redo(self) -> None:
        self._travel(self._future, self._past)

    @action("replace")
    def revisit(self, link: str) -> None:
        """Back or Forward: the run that this link last stood for, as it was left, or else a new one."""
        tab, query = self.session.go_to_link(str(link))
        if tab.has_opened and self.session.link(tab) == link:
            return
        moments = [each for each in (*self._future[tab.name], *self._past[tab.name]) if each.link == link]
        with self.change(tab):
            if moments:
                tab.restore(moments[-1].kept)
            else:
                tab.open(query)

    def _travel(self, source: dict[str, list[Moment]], target: dict[str, list[Moment]]) -> None:
        tab = self.session.front
        if tab is not None and source[tab.name] and (now := self._now(tab)):
            with self._unnoted():
                tab.restore(source[tab.name][-1].kept)
            source[tab.name].pop()
            self._push(target[tab.name], now)

    @contextmanager
    def _unnoted(self) -> Iterator[None]:
        within, self._within = self._within, True
        try:
            yield
        finally:
            self._within = within

    def _now(self, tab: Tab) -> Moment | None:
        if not tab.has_opened:
            return None
        kept = tab.keep(whole=True)
        return Moment(self.session.link(tab), kept, holdings(kept))

    def _push(self, moments: list[Moment], moment: Moment) -> None:
        moments.append(moment)
        del moments[:-MAX_STEPS]
        held: dict[int, int] = {}
        for age, each in enumerate(reversed(moments)):
            held |= each.holdings
            if age and sum(held.values()) > MAX_BYTES:
                del moments[:-age]
                break
        self.session.place += 1
        self.session.refresh()

    def keep(self, whole: bool) -> Kept:
        sides = {"past": self._past, "future": self._future} if whole else {}
        return {side: {name: list(moments) for name, moments in tabs.items()} for side, tabs in sides.items()}

    def restore(self, kept: Kept) -> None:
        for side, tabs in (("past", self._past), ("future", self._future)):
            tabs |= {name: [each for each in kept[side][name] if isinstance(each, Moment)] for name in kept[side]}

    def panels(self) -> dict[str, str]:
        name = self.session.front.name if self.session.front else ""
        return {"undo": render("page/undo", past=self._past[name], future=self._future[name]).strip()}

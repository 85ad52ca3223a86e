"""One visitor's thread: it takes the browser's actions in order, lets the front tab work, and sends frames."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from paretoscope.app.server.controller import Controller, Kept, Tab, Visit, action
from paretoscope.app.server.crowd import CROWD
from paretoscope.app.server.inbox import Message
from paretoscope.app.server.offer import Offer
from paretoscope.app.server.stream import Deliver
from paretoscope.app.server.waiting import Abandoned
from paretoscope.problems import InputError

LIVE_PANEL_INTERVAL = 0.25  # text is costly to lay out, and unreadable when it changes faster
# Seconds without a browser, after which work in the background stops: in an outage, and when the page has closed.
REST_AFTER, REST_AFTER_LEAVING = 60.0, 5.0
KEPT_VERSION = 1
Outcome = TypeVar("Outcome")
log = logging.getLogger("paretoscope")


class Session(Visit):
    def __init__(self, deliver: Deliver, kinds: Sequence[type[Controller]], offer: Offer, key: str = "") -> None:
        super().__init__(deliver, kinds, offer, key)
        self._thread = threading.Thread(target=self._serve, name="paretoscope-visitor", daemon=True)
        self._errands: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._drags: dict[str, int] = {}  # the gesture of each action that is being dragged
        self._hidden, self._out_of_view = False, frozenset[str]()
        self._next_turn = self._next_panels = self._next_live_panels = 0.0
        self._patience = REST_AFTER
        self._gestures = self._pinged = self._heard = 0

    # These are called on the thread that carries the browser's messages.

    def receive(self, text: object) -> None:
        message = Message.read(text)
        if message is None:
            return
        if message.action == "painted" and isinstance(frame := message.arguments.get("frame"), int):
            if self.stream.acknowledge(frame):
                self._inbox.ring()
        elif message.action == "leave":
            self._patience = REST_AFTER_LEAVING
        elif self._inbox.put(message):
            self._start()
        else:
            self.notice("The server is still busy with what you asked before, so this was left out. Try again.")

    def connect(self, deliver: Deliver | None) -> None:
        """The visitor's browser has come back, or with None has gone."""
        self._patience = REST_AFTER if deliver else self._patience
        self.stream.connect(deliver)
        self._inbox.ring()

    def errand(self, job: Callable[[], Outcome]) -> "Future[Outcome]":
        """Have the session's own thread do this between two steps."""
        self._errands.append((job, future := Future[Outcome]()))
        self._inbox.ring()
        self._start()
        return future

    def copy(self, source: "Session", front_only: bool) -> None:
        """Begin as the other stands, and go on alone."""
        kept = source.errand(lambda: source.keep(whole=True, front_only=front_only))

        def take() -> None:
            with self._opening():
                while wait([kept], 0.2).not_done:
                    self.working("Waiting for the run to finish its step…")
                self.restore(kept.result())

        self.errand(take)

    def close(self) -> None:
        self._inbox.close()

    def _start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    # The rest runs on the session's own thread.

    def keep(self, whole: bool, front_only: bool = False) -> Kept:
        parts = {
            name: controller.keep(whole) if controller is self.front or not front_only else {}
            for name, controller in list(self._controllers.items())
        }
        return {"version": KEPT_VERSION, "tab": self.front and self.front.name, "parts": parts}

    def restore(self, kept: Kept) -> None:
        if kept.get("version") != KEPT_VERSION:
            raise InputError("The server has been upgraded, so the run starts afresh.")
        for name, part in kept["parts"].items():
            if name in self._kinds and (controller := self._own(self._kinds[name])) and part:
                with self._guard():
                    controller.restore(part)
        self.show_tab(kept["tab"])

    @action("replace")
    def hello(self, search: str, kept: Kept | None = None) -> None:
        """Open a link, or stand as the browser saw things last, before the server restarted."""
        with self._opening(str(search)):
            if kept is not None:
                self.restore(kept)

    @contextmanager
    def _opening(self, search: str = "") -> Iterator[None]:
        """Unless the block brings a tab to the front, the link does."""
        with self._guard():
            yield
        if self.front is None:
            tab, query = self.go_to_link(search)
            tab.open(query)

    @action()
    def tab(self, value: str) -> None:
        self.show_tab(value)

    @action("look")
    def visibility(self, hidden: bool, unseen: Sequence[str] = ()) -> None:
        self._hidden, self._out_of_view = bool(hidden), frozenset(map(str, unseen[:100]))

    @action()
    def pause(self) -> None:
        if self.front is not None:
            self.front.playing = False

    @action("replace")
    def cancel(self) -> None:
        """Give up the slow step or the long job that is under way."""
        self.pause()

    @action("look")
    def ping(self, number: int) -> None:
        """The next frame carries this number, so the browser knows that all its earlier actions are in it."""
        self._pinged = int(number)

    def _serve(self) -> None:
        try:
            while True:
                rings = self._inbox.rings
                if self._inbox.closed:
                    return
                self._run_errands()
                for _ in self._inbox.peek():
                    if message := self._inbox.take():
                        with self._guard(message.arguments.get("name")):
                            self._obey(message)
                self._waiting.begin()
                pause = None
                with self._guard():
                    pause = self._turn()
                self._waiting.say("")
                self._inbox.wait(rings, pause if self.stream.connected else self._patience)
                if not self.stream.connected and rings == self._inbox.rings:
                    self._rest()
        finally:
            CROWD.report(self, False)
            self._rest()
            for _, future in self._errands:
                future.set_exception(InputError("That run is gone."))
            self._controllers.clear()
            self.front = None

    def _rest(self) -> None:
        for controller in self._controllers.values():
            controller.rest()

    def _run_errands(self) -> None:
        while self._errands:
            job, future = self._errands.popleft()
            self._waiting.begin()
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)

    def _obey(self, message: Message) -> None:
        self._heard = max(self._heard, message.serial)
        effect = self._effect(message)
        if effect is None:
            return
        self._waiting.begin(message.action)
        self._gestures += 1
        self.gesture = self._drags.pop(message.action, self._gestures)
        if message.passing:
            self._drags[message.action] = self.gesture
        self._stale_plots = True
        if effect != "look":
            # In a drag the plots come first, and the panels follow a few times a second.
            self._stale_panels |= not message.passing or time.perf_counter() > self._next_panels
            self.errors.clear()
        owner, _, method = message.action.partition(".")
        act: Callable[..., None] = getattr(self._addressee(owner), method)
        act(**message.arguments)

    def _addressee(self, name: str) -> object:
        """The front tab stands in for one it extends, even where the visit has another extension by that name."""
        if any(vars(base).get("name") == name for base in type(self.front).__mro__):
            return self.front
        return self if name == "page" else self.get(self._kinds[name])

    @contextmanager
    def _guard(self, field: object = None) -> Iterator[None]:
        """Whatever goes wrong becomes a sentence, and the session lives on."""
        try:
            with suppress(Abandoned):
                yield
        except InputError as error:
            self._stale_panels = True
            if isinstance(field, str):
                self.errors[field] = str(error)
                self.stream.forget_panels()
            else:
                self.notice(str(error))
        except Exception as error:
            log.exception("An action failed")
            self.notice(f"Something went wrong ({type(error).__name__}). The server's log has the details.")

    def _turn(self) -> float | None:
        """Work and draw if it is time. Returns the seconds until the next turn; None if only a message brings one."""
        tab = self.front
        watched = tab is not None and not self._hidden and not self.stream.stalled
        CROWD.report(self, tab is not None and watched and tab.playing)
        if tab is None or not watched:
            return None
        started, cpu = time.perf_counter(), time.thread_time()
        if not tab.busy or started < self._next_turn:
            self._draw_if_due(tab)  # the answer to an action does not wait in line
            return max(0.0, self._next_turn - time.perf_counter()) if tab.busy else None
        with CROWD.turn():
            was_playing, survived = tab.playing, False
            with self._guard():
                self._stale_plots |= tab.work(CROWD.work_slice)
                survived = True
            tab.playing &= survived
            if tab.playing != was_playing:
                self.refresh()
            self._draw_if_due(tab)
        # Counted from when the turn was due, so that waking a little late does not lower the frame rate.
        due = max(self._next_turn, started - CROWD.frame_interval / 4)
        self._next_turn = due + CROWD.turn_length(min(time.thread_time() - cpu, 0.1))
        return max(0.0, self._next_turn - time.perf_counter()) if tab.busy else None

    def _draw_if_due(self, tab: Tab) -> None:
        if self._stale_plots and self.stream.ready:
            with self._guard():
                self._draw(tab)

    def _draw(self, tab: Tab) -> None:
        everything, self._stale_plots, self._stale_panels = self._stale_panels, False, False
        self.unseen = self._out_of_view if tab.playing and not everything and not self.followed else frozenset()
        now, scenes, before = time.perf_counter(), tab.scenes(), self.stream.scenes
        scenes = {name: before.get(name, new) if name in self.unseen else new for name, new in scenes.items()}
        panels: dict[str, str] = {}
        rest: dict[str, Any] = {}
        if everything:
            self._next_panels = now + LIVE_PANEL_INTERVAL
            # The front tab has the last word on a region that tabs share.
            for controller in sorted(self._controllers.values(), key=lambda each: each is tab):
                panels |= controller.panels()
            rest |= {"link": self.link(tab), "place": self.place}
        if everything or not tab.playing or now > self._next_live_panels:
            self._next_live_panels = now + max(LIVE_PANEL_INTERVAL, 7 * CROWD.frame_interval)
            panels |= tab.live_panels()
            rest |= {"kept": self.keep(whole=False), "heard": self._heard}
        self.stream.frame(scenes, panels, marks=tab.marks() | {"playing": tab.playing, "pinged": self._pinged}, **rest)
        for controller in self._controllers.values():
            controller.drawn()

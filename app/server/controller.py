"""The parts of the page, and the visit that they share. All of it runs on the visitor's own thread.

A controller answers the browser's actions, and says what to show.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, TypeVar
from urllib.parse import parse_qsl, urlencode

from paretoscope.app.server.inbox import Inbox, Message
from paretoscope.app.server.offer import Offer
from paretoscope.app.server.stream import Deliver, Stream
from paretoscope.app.server.waiting import Waiting
from paretoscope.app.views.drawing import Scene

LINK_VERSION = "1"

Method = TypeVar("Method", bound=Callable[..., None])
AnyController = TypeVar("AnyController", bound="Controller")
# "look" changes only plots and live panels. "edit" may change any panel. "replace" also gives up a slow step.
Effect = Literal["look", "edit", "replace"]
Kept = dict[str, Any]


def action(effect: Effect = "edit") -> Callable[[Method], Method]:
    """Let the browser call this method as "controller.method". Its arguments are the visitor's: check them.

    An InputError is shown beside the field that the argument `name` names, or else as a notice.
    """

    def mark(method: Method) -> Method:
        method.effect = effect  # type: ignore[attr-defined]
        return method

    return mark


class Controller:
    name: ClassVar[str]

    def __init__(self, session: "Visit") -> None:
        self.session = session

    def panels(self) -> dict[str, str]:
        """HTML by the id of the element that it fills. Asked for after an action."""
        return {}

    def drawn(self) -> None:
        """A frame has been sent."""

    def keep(self, whole: bool) -> Kept:
        """What `restore` needs, in containers that are not changed afterwards.

        For Undo and for a copy it is `whole`, and may hold any object. Otherwise it is plain JSON, quickly made,
        which the browser holds in case the server restarts.
        """
        return {}

    def restore(self, kept: Kept) -> None:
        """Stand as when `keep` was called. Plain JSON has been through the visitor's hands: check it."""

    def rest(self) -> None:
        """The visitor has been away for a while, or has left: stop what goes on in the background."""


class Tab(Controller):
    """Only the tab in front works and draws."""

    playing = False

    def open(self, query: Mapping[str, str]) -> None:
        """Come to the front. `query` holds the link's parameters if the page opened here, and is empty otherwise."""

    @property
    def has_opened(self) -> bool:
        """Until it has, it has no link and nothing to keep."""
        return True

    def query(self) -> dict[str, str]:
        """The parameters of a link to what is set up here."""
        return {}

    def work(self, seconds: float) -> bool:
        """Compute for about this long at most. True if there is something new to draw."""
        return False

    @property
    def busy(self) -> bool:
        """Whether `work` wants to be called."""
        return self.playing

    def scenes(self) -> dict[str, Scene]:
        """By the name of the plot: `data-plot` in the HTML. Those in `session.unseen` may be left as they were."""
        return {}

    def live_panels(self) -> dict[str, str]:
        """Like `panels`, but asked for a few times a second during play as well."""
        return {}

    def marks(self) -> dict[str, Any]:
        """What the plots share: `selection` and `tooltip`, and an `epoch` whose change wipes the trails."""
        return {}


class Visit:
    """One visitor's controllers, and their way to the browser. The first kind of tab is the one that opens."""

    def __init__(self, deliver: Deliver, kinds: Sequence[type[Controller]], offer: Offer, key: str = "") -> None:
        self.offer, self.key = offer, key
        self.stream = Stream(deliver)
        self.errors: dict[str, str] = {}  # by field, until the next edit
        self.front: Tab | None = None
        self.unseen: frozenset[str] = frozenset()  # plots that this frame may leave as they were, being out of view
        self.followed = False
        self.gesture = 0  # counts the visitor's actions, with all those of one drag as one
        self.place = 0  # counts the set-ups that Back and Forward step through
        self.broadcast: Callable[..., None] = lambda *_: None  # takes what `Audience.update` does
        self._kinds = {kind.name: kind for kind in kinds}
        self._tabs = [kind.name for kind in kinds if issubclass(kind, Tab)]
        self._controllers: dict[str, Controller] = {}
        self._stale_plots = self._stale_panels = False
        self._inbox = Inbox()
        self._waiting = Waiting(self.stream, self._inbox, self._effect)
        self.progress, self.working = self._waiting.progress, self._waiting.working
        self.in_turns = self._waiting.in_turns

    def get(self, kind: type[AnyController]) -> AnyController:
        """This visitor's controller of that kind, made on first use. The front tab stands in for one it extends."""
        return self.front if isinstance(self.front, kind) else self._own(kind)

    def in_front(self, tab: Tab) -> bool:
        return tab is self.front

    def notice(self, text: str) -> None:
        self.stream.tell(notice=text)

    def download(self, name: str, content: bytes) -> None:
        self.stream.tell(download={"name": name, "content": content})

    def refresh(self) -> None:
        """Have all panels and plots brought up to date."""
        self._stale_panels = self._stale_plots = True

    def show_tab(self, name: str, query: Mapping[str, str] | None = None) -> None:
        self.bring_forward(name).open(query or {})

    def bring_forward(self, name: str) -> Tab:
        tab = self._own(self._kinds[name or self._tabs[0]])
        assert isinstance(tab, Tab)
        self.place += tab is not self.front
        self.front = tab
        self.stream.state(tab=tab.name)
        self.refresh()
        return tab

    def link(self, tab: Tab) -> str:
        where = {} if tab.name == self._tabs[0] else {"tab": tab.name}
        return urlencode(where | tab.query() | {"v": LINK_VERSION}, safe=",[]")

    def go_to_link(self, link: str) -> tuple[Tab, dict[str, str]]:
        """Bring the link's tab to the front. Returns it, and the parameters to open it with."""
        query = dict(parse_qsl(link.removeprefix("?")))
        if query.pop("v", LINK_VERSION) != LINK_VERSION:
            self.notice("This link is from a newer Paretoscope, so parts of it may be missing.")
        name = query.pop("tab", self._tabs[0])
        if name not in self._tabs:
            self.notice(f"There is no tab {name[:40]!r}, so {self._tabs[0].capitalize()} opened instead.")
            name = self._tabs[0]
        return self.bring_forward(name), query

    def _own(self, kind: type[AnyController]) -> AnyController:
        if kind.name not in self._controllers:
            self._controllers[kind.name] = kind(self)
        controller = self._controllers[kind.name]
        assert isinstance(controller, kind)
        return controller

    def _effect(self, message: Message) -> str | None:
        """None if there is no such action."""
        owner, _, method = message.action.partition(".")
        kind = type(self) if owner == "page" else self._kinds.get(owner)
        return getattr(getattr(kind, method, None), "effect", None)

"""Sharing one server between its visitors. Python computes on one core at a time, so each gets a share of one."""

import threading

MAX_VISITORS = 100
MAX_FRAME_RATE = 64.0  # a little above a display's 60, so that no refresh finds nothing new
TOTAL_FRAME_RATE = 210.0  # for all visitors together: seven frames a second each for a class of thirty
WORK_SHARE = 0.2  # of the core, for the optimisers of a crowd; the rest is for drawing and answering
BUSY_SHARE = 0.85


class Crowd:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._present: set[int] = set()
        self._playing: set[int] = set()

    def __len__(self) -> int:
        return len(self._present)

    def admit(self, visitor: object) -> bool:
        with self._lock:
            if len(self._present) >= MAX_VISITORS:
                return False
            self._present.add(id(visitor))
            return True

    def leave(self, visitor: object) -> None:
        self._present.discard(id(visitor))
        self._playing.discard(id(visitor))

    def report(self, visitor: object, playing: bool) -> None:
        (self._playing.add if playing else self._playing.discard)(id(visitor))

    @property
    def frame_interval(self) -> float:
        return max(1 / MAX_FRAME_RATE, len(self._playing) / TOTAL_FRAME_RATE)

    @property
    def work_slice(self) -> float:
        """The seconds that one visitor may compute between two frames."""
        count = max(1, len(self._playing))
        return self.frame_interval * max(WORK_SHARE, 0.8 / count**0.5) / count

    def turn_length(self, cpu_seconds: float) -> float:
        """How long from the start of a turn that took this much to the start of the next."""
        count = len(self._playing)
        return max(self.frame_interval, cpu_seconds * count / BUSY_SHARE if count > 1 else 0)


CROWD = Crowd()

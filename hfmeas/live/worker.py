"""The one thread that owns the controller. Between sweeps it does what the tabs ask."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextvars import copy_context
from typing import Any, TypeVar

from hfmeas.core.bands import in_region
from hfmeas.core.text.lengths import in_feet

from .controller import Controller
from .display.state import state_of

_T = TypeVar("_T")

_PAUSE_S = 0.25
_RECONNECT_S = 1.0
# A sweep that has taken longer shows its progress, and gives way to a user who is waiting.
_SLOW_S = 1.0


class _GaveWayError(Exception):
    pass


class Worker:
    """`state` is replaced as a whole, so that any thread may read it."""

    def __init__(self, controller: Controller) -> None:
        self.controller, self._stopping = controller, False
        self._requests: queue.Queue[tuple[Callable[[Controller], Any], Future[Any]]] = queue.Queue()
        # The context holds the wording of messages.
        self._thread = threading.Thread(target=copy_context().run, args=[self._work], daemon=True)
        self._began, self._may_give_way = 0.0, False
        self.on_change: Callable[[], None] = lambda: None
        # Counted from the clock, so that a tab from before a restart sees that all is new.
        self.state: dict[str, Any] = {"version": time.time_ns() // 1_000_000}
        controller.progress = self._progress
        self._publish()

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._thread.join(10)

    def request(self, work: Callable[[Controller], _T]) -> Future[_T]:
        done: Future[_T] = Future()
        self._requests.put((work, done))
        return done

    def _work(self) -> None:
        due = 0.0
        while not self._stopping:
            try:
                work, done = self._requests.get(timeout=max(due - time.monotonic(), 0))
            except queue.Empty:
                if self.controller.wants_sweep:
                    self._guarded(Controller.sweep)
                elif self.controller.station.is_check_over:
                    self._guarded(Controller.follow_check)
                due = time.monotonic() + (_RECONNECT_S if self.controller.trouble else _PAUSE_S)
                continue
            if not done.set_running_or_notify_cancel():
                continue
            try:
                done.set_result(self._run(work, may_give_way=False))
            except Exception as error:  # The tab that asked is told; the work goes on.
                done.set_exception(error)
        self.controller.close()

    def _guarded(self, work: Callable[[Controller], object]) -> None:
        try:
            with contextlib.suppress(_GaveWayError):
                self._run(work, may_give_way=True)
        except Exception as error:  # A thread that died would leave a frozen trace on show.
            self.controller.shown, self.controller.trouble = None, f"hfmeas has failed: {error!r}"
            self._publish()

    def _run(self, work: Callable[[Controller], _T], *, may_give_way: bool) -> _T:
        self._began, self._may_give_way = time.monotonic(), may_give_way
        try:
            with self._in_force():
                return work(self.controller)
        finally:
            self._publish()

    def _progress(self, fraction: float) -> None:
        if fraction >= 1 or time.monotonic() - self._began < _SLOW_S:
            return
        if self._may_give_way and (self._stopping or not self._requests.empty()):
            raise _GaveWayError
        self._announce({**self.state, "progress": fraction})

    def _publish(self) -> None:
        with self._in_force():
            self._announce(state_of(self.controller))

    @contextlib.contextmanager
    def _in_force(self) -> Iterator[None]:
        station = self.controller.station
        with in_feet(station.page.feet), in_region(station.session.manifest.region):
            yield

    def _announce(self, state: dict[str, Any]) -> None:
        self.state = {**state, "version": self.state["version"] + 1}
        self.on_change()

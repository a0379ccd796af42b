"""Writes one tab's studies on a thread of its own."""

import threading
import time
from weakref import WeakSet

from pmu_planner.study import Study
from pmu_planner.ui.jobs import explain
from pmu_planner.ui.saving.folder import StudyFolder
from pmu_planner.ui.steps import Identity

_LEAD_SECONDS = 0.5
"""The answer to a click gets this long to reach the page before its study is written."""
_PAUSE = 4
"""After a save comes a pause of this many times its work, which leaves the core to the solver."""
_LAST_SECONDS = 20
_AUTOSAVES: "WeakSet[Autosave]" = WeakSet()
_listing = threading.Lock()


class Autosave:
    """Of the states that a study goes through while one is written, only the last is saved."""

    def __init__(self, folder: StudyFolder, secret: str, default: Identity | None = None) -> None:
        """`default` is the study that any new tab has. It is not saved while nothing is done."""
        self.causes: tuple[str, ...] = ()
        """Why the last save failed, if it did."""
        self._folder, self._secret, self._default = folder, secret, default
        self._waiting: dict[Identity, Study] = {}
        self._written: object = None
        self._not_before = 0.0
        self._lock = threading.Lock()
        self._idle, self._awaited, self._ending = (threading.Event() for _ in range(3))
        self._idle.set()
        with _listing:
            _AUTOSAVES.add(self)

    def offer(self, identity: Identity, study: Study) -> None:
        """Have this state saved. Returns at once."""
        with self._lock:
            if identity is self._default and not identity.is_own:
                return
            self._default = None
            # The study that is open goes last, since a tab comes back to its newest file.
            self._waiting.pop(identity, None)
            self._waiting[identity] = study
            if self._idle.is_set():
                self._idle.clear()
                self._awaited.clear()
                threading.Thread(target=self._write_all, daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        """Save without the lead. Whether that is over, after at most `timeout` seconds."""
        self._awaited.set()
        return self._idle.wait(timeout)

    def finish(self) -> None:
        self._ending.set()
        self.wait(_LAST_SECONDS)

    def _write_all(self) -> None:
        while True:
            self._awaited.wait(_LEAD_SECONDS)
            self._ending.wait(self._not_before - time.monotonic())
            with self._lock:
                identity = next(iter(self._waiting))
                study = self._waiting.pop(identity)
            self._write(identity, study)
            with self._lock:
                if not self._waiting:
                    self._idle.set()
                    return

    def _write(self, identity: Identity, study: Study) -> None:
        state, started = (identity, identity.is_own, study), time.thread_time()
        if state == self._written and not self.causes:
            return
        try:
            self._folder.save(self._secret, identity, study)
        except Exception as error:
            self.causes = explain(error)
        else:
            self.causes, self._written = (), state
        self._not_before = time.monotonic() + _PAUSE * (time.thread_time() - started)


def finish_saving() -> None:
    """Write what is still waiting, before the server ends."""
    with _listing:
        autosaves = list(_AUTOSAVES)
    for autosave in autosaves:
        autosave.finish()

"""The workspaces that the server keeps, so that a tab finds its own again after a refresh."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable

from pmu_planner.ui.workspace import Workspace


class Registry:
    """Workspaces by the secret of their tab. Past its limits, the longest unused one goes."""

    def __init__(
        self,
        most: int = 32,
        most_weight: int = 4_000_000,
        idle_seconds: float = 3 * 24 * 3600,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._most, self._most_weight, self._idle_seconds = most, most_weight, idle_seconds
        self._clock = clock
        self._kept: OrderedDict[str, tuple[float, Workspace]] = OrderedDict()
        self._lock = threading.Lock()

    def find(self, secret: str) -> Workspace | None:
        with self._lock:
            entry = self._kept.get(secret)
        return entry[1] if entry else None

    def keep(self, secret: str, workspace: Workspace) -> None:
        """Keep this workspace, as the one used last."""
        with self._lock:
            self._kept[secret] = (self._clock(), workspace)
            self._kept.move_to_end(secret)
            while len(self._kept) > 1 and self._overfull():
                _, (_, dropped) = self._kept.popitem(last=False)
                dropped.stop_all()

    def _overfull(self) -> bool:
        oldest_use, _ = next(iter(self._kept.values()))
        return (
            len(self._kept) > self._most
            or self._clock() - oldest_use > self._idle_seconds
            or sum(workspace.weight for _, workspace in self._kept.values()) > self._most_weight
        )

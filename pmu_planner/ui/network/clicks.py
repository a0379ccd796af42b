"""Delivering each click once.

Streamlit merges reruns, so a single value would lose fast clicks. The browser numbers them and
sends all that are not yet acknowledged.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Inbox:
    """The last click handled for one map."""

    sender: str = ""
    """Names the map in the browser. One that is built anew counts from 1 again."""
    number: int = 0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def deliver(self, message: Mapping[str, Any], handle: Callable[[str, str], None]) -> None:
        """Call `handle(bus id or layer, action)` for each click of the message that is new."""
        with self._lock:
            if message["sender"] != self.sender:
                self.sender, self.number = message["sender"], 0
            for number, target, action in message["clicks"]:
                if number <= self.number:
                    continue
                # Streamlit stops a superseded run with a BaseException, and then the click must
                # come again. One that the handler refused would only be refused again.
                try:
                    handle(target, action)
                except Exception:
                    self.number = number
                    raise
                self.number = number

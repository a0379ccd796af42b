"""The Python end of the click protocol, in cases that a browser cannot be made to produce."""

import pytest

from pmu_planner.errors import InputError
from pmu_planner.ui.network.clicks import Inbox


def message(*numbers, sender="tab"):
    return {"sender": sender, "clicks": [[number, f"bus {number}", "pinned"] for number in numbers]}


def test_repeats_are_dropped_but_a_new_map_counts_from_one():
    inbox, handled = Inbox(), []
    for sent in (message(1), message(1, 2), message(1, 2), message(1, sender="rebuilt")):
        inbox.deliver(sent, lambda bus, _: handled.append(bus))
    assert handled == ["bus 1", "bus 2", "bus 1"]


@pytest.mark.parametrize(
    ("interruption", "expected"),
    [(KeyboardInterrupt, ["bus 1", "bus 2"]), (InputError, ["bus 2"])],
    ids=["a stopped run takes the click again", "a refused click is not repeated"],
)
def test_a_handler_that_raises(interruption, expected):
    def interrupt(bus, action):
        raise interruption

    inbox, handled = Inbox(), []
    with pytest.raises(interruption):
        inbox.deliver(message(1, 2), interrupt)
    inbox.deliver(message(1, 2), lambda bus, _: handled.append(bus))
    assert handled == expected

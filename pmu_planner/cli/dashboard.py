"""`pmu-planner dashboard`."""

from argparse import Namespace
from contextlib import suppress

from pmu_planner.errors import InputError
from pmu_planner.ui.launch import launch


def dashboard(options: Namespace) -> None:
    if options.port is not None and not 0 < options.port < 2**16:
        raise InputError(f"The port is {options.port}: give a number from 1 to 65535.")
    # Ctrl-C is how a server is meant to end.
    with suppress(KeyboardInterrupt):
        launch(
            options.grid, host=options.host, port=options.port, open_browser=not options.no_browser
        )

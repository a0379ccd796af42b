"""Streamlit's main script. It has a folder of its own because in a wheel `pages` lies in `ui`,
and a `pages` folder beside the main script would let a direct link skip the shell."""

from pmu_planner.ui import libraries

libraries.frame_loaded.wait()

from pmu_planner.ui import shell  # noqa: E402

shell.show()

"""The methods of Smith and Hicks, each model under its own name.

| Model | Module | What it is |
|---|---|---|
| 1 | `set_cover` | A PMU in every fort neighbourhood; `relaxation` has its linear relaxation |
| 2 and 3 | `neighbourhoods` | The lightest and the smallest violated neighbourhood |
| 4 | `infection` | A placement with the order in which it observes the buses |
"""

from pmu_planner.solver.paper.methods import check_applies, run_method
from pmu_planner.solver.paper.relaxation import Relaxation, relaxation_bound

__all__ = ["Relaxation", "check_applies", "relaxation_bound", "run_method"]

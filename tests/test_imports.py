"""import-linter holds the layers, but misses a cycle through a package's own `__init__`."""

import grimp
import networkx as nx


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("pmu_planner", cache_dir=None)
    imports = nx.DiGraph(
        {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    )
    assert imports.has_edge("pmu_planner.cli.program", "pmu_planner.errors")
    assert next(nx.simple_cycles(imports), None) is None

"""No import circle is larger than a reader can hold. import-linter holds the floors; see pyproject.toml."""

import grimp

from passes.analysis.graph import components

LARGEST_CIRCLE = 8


def test_import_circles_are_small():
    graph = grimp.build_graph(
        "boundscheck", "passes", "solver", exclude_type_checking_imports=False, cache_dir=None
    )
    circles = components(sorted(graph.modules), graph.find_modules_directly_imported_by)
    assert [sorted(each) for each in circles if len(each) > LARGEST_CIRCLE] == []

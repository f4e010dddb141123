"""A finding's path and shape graph, in each format."""

import re
from itertools import combinations

from support.commands import as_json, boundscheck, write

from boundscheck.report import dot
from boundscheck.report.html.shape import boxes_of, picture
from boundscheck.report.model import Report
from passes.findings import Finding, Shape, ShapeEdge, ShapeNode, ShapeState, Verdict
from passes.ir.source import Location

SOURCE = """\
#include <stdlib.h>
struct node { struct node *next; int key; };
int main(int argc, char **argv) {
    struct node *head = calloc(1, sizeof *head), *second = calloc(1, sizeof *second);
    if (!head || !second) exit(1);
    head->next = second;
    if (argc > 2) free(second);
    int key = head->next->key;
    free(head->next);
    free(head);
    return key;
}
"""
TEXT = """\
a.c:8:27: error: read through 'head->next' after it was freed [use-after-free]
    8 |     int key = head->next->key;
      |               ~~~~~~~~~~~~~~~ 'head->next' points at freed memory
a.c:4:60: note: allocated here
a.c:7:14: note: when 'argc > 2'
a.c:7:19: note: freed here
shape | head -> #1
      | #1 (heap, line 4): next -> #2
      | #2 (freed, line 4)

1 error; 1 function: 0 proved clean, 0 assumed, 0 undecided, 1 faulty
"""
HOSTILE = '<b>"\\&'
RING = Shape(
    tuple(ShapeNode(f"#{n}", ShapeState.HEAP, HOSTILE) for n in (1, 2, 3)),
    (
        ShapeEdge(None, HOSTILE, "#1"),
        *(ShapeEdge(f"#{a}", "link", f"#{b}") for a, b in [(1, 2), (1, 3), (2, 1), (3, 3)]),
    ),
)


def test_text():
    write({"a.c": SOURCE})
    assert boundscheck("--checks=heap", "a.c")[:2] == (1, TEXT)


def test_json_html_and_graphviz_show_the_same_graph():
    write({"a.c": SOURCE})
    shape = as_json("--checks=heap", "a.c").json["findings"][0]["shape"]
    assert [(node["state"], node["at_fault"]) for node in shape["nodes"]] == [
        ("heap", False),
        ("freed", True),
    ]
    assert shape["edges"][-1] == {"source": "#1", "label": "next", "target": "#2"}
    page = boundscheck("--checks=heap", "--format=html", "a.c").out
    assert 'aria-label="head points at #1; #1 next points at #2"' in page
    assert page.count('class="object gone fault"') == 1
    graph = boundscheck("--checks=heap", "--format=dot", "a.c").out
    assert 'f0n0 -> f0n1 [label="next"];' in graph
    assert 'f0n1 [label="#2\\nfreed, line 4", shape=box, style=dashed, color=red' in graph


def test_ignore_comment_covers_a_heap_finding():
    write({"a.c": SOURCE.replace("->key;", "->key; // boundscheck: ignore[use-after-free] known")})
    report = as_json("--checks=heap", "a.c").json
    assert (report["findings"], len(report["suppressed"])) == ([], 1)


def test_drawing_has_an_arrow_for_each_link_and_no_overlap():
    drawing = picture(RING)
    assert drawing.count("<path") == len(RING.edges)
    assert "<b>" not in drawing
    for a, b in combinations(boxes_of(RING), 2):
        assert a.x + a.width < b.x or a.y + a.height < b.y


def test_graphviz_quotes_every_name_and_keeps_findings_without_a_graph():
    at = Location('a"b.c', 1, 1, "f")
    findings = (
        Finding("leak", Verdict.WARNING, at, HOSTILE, shape=RING),
        Finding("bounds", Verdict.ERROR, at, "m"),
    )
    outside_quotes = re.sub(r'"(\\.|[^"\\])*"', "", dot.render(Report(findings)))
    assert not set(outside_quotes) & set('"<\\&')
    assert "f1 [shape=note" in outside_quotes


def test_a_call_through_a_pointer_is_named_by_that_pointer():
    source = """#include <stdlib.h>
        struct heap { void *(*make)(size_t); };
        void f(void) { struct heap own = {malloc}; char *p = own.make(8); *p = 1; free(p); }
    """
    write({"a.c": source})
    (finding,) = as_json("--checks=heap", "a.c").json["findings"]
    assert finding["message"] == "write through 'p', the unchecked result of own.make()"

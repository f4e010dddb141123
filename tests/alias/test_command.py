import pytest
from support.commands import boundscheck, in_scratch_folder, write  # noqa: F401

SOURCE = """#include <stdlib.h>
struct box { int size; char *text; };
static void set(struct box *box, char *text) { box->text = text; }
void make(void) { static char word[4]; set(malloc(sizeof(struct box)), word); }
"""


@pytest.fixture(autouse=True)
def source(in_scratch_folder):  # noqa: F811
    write({"box.c": SOURCE})


def test_text():
    assert boundscheck("points-to", "box.c", "--function", "set").out.splitlines() == [
        "set():",
        "  box -> n1",
        "  text -> n2",
        "  n1: malloc() in make, line 4; (written)",
        "    [8] -> n2",
        "  n2: word",
    ]


def test_json_has_every_function():
    graph = boundscheck("points-to", "box.c", "--format", "json").json
    by_name = {each["function"]: each for each in graph["functions"]}
    assert by_name.keys() == {"set", "make"}
    assert by_name["set"]["nodes"][0]["pointers"] == [{"label": "8", "node": 2, "offset": 0}]


def test_graphviz():
    assert (
        'f0n1 -> f0n2 [style=solid, label="8"];'
        in boundscheck("points-to", "box.c", "--function=set", "--format=dot").out
    )


def test_an_unknown_function_gets_the_nearest_name():
    result = boundscheck("points-to", "box.c", "--function", "sett")
    assert result.status == 2
    assert "'set'" in result.err

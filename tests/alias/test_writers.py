"""What `Writers` says may write a field."""

import pytest
from support.fixtures import TESTDATA, Case
from support.ir import module_of_c

from boundscheck.checking import Run
from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.request import Request
from passes.findings import Verdict
from passes.ir.instructions import Opaque
from passes.ir.types import VOID

SOURCE = """
void *memset(void *, int, unsigned long);
long read(int, void *, unsigned long);
struct own { int at, other; };
struct handed { int at, other; };
struct received { int at, other; };
static int private;
int exported;
static void step(struct own *s) { s->at++; }
int all(struct handed *h)
{
    struct own o;
    struct received r;
    memset(&o, 0, sizeof o);
    step(&o);
    r.at = 0;
    read(0, &r, sizeof r);
    return ++private + ++exported + ++h->at + o.at + r.at;
}
"""


def answers(module, alias="dsa"):
    """For each field, whether its writers are known on trust, and whether for certain."""
    program = prepare(module, Options(fatal_failures=True, alias=alias)).program
    writers = program.writers
    return {
        field.owner.name: (writers.of(field).are_known, writers.are_certain(field))
        for field in program.fields.names
    }


def module():
    return module_of_c(SOURCE, "-g", "--target=x86_64-linux-gnu")


@pytest.mark.parametrize("alias", ["dsa", "basic"])
def test_writers_are_certain_only_out_of_reach_of_unseen_code(alias):
    assert answers(module(), alias) == {
        "private": (True, True),
        "exported": (True, False),
        "struct.own": (True, alias == "dsa"),
        "struct.handed": (True, False),
        "struct.received": (False, False),
    }


def test_an_instruction_of_an_unknown_kind_writes_everything():
    changed = module()
    block = changed.functions["step"].blocks[0]
    novelty = Opaque(VOID, "novelty", [], touches_memory=True)
    novelty.block = block
    block.instructions.insert(-1, novelty)
    assert set(answers(changed).values()) == {(False, False)}


@pytest.mark.parametrize(
    "name", ["lost__overwritten_pointers", "writer__by_the_linker", "writer__under_another_type"]
)
def test_the_basic_oracle_settles_no_overflow_either(name):
    case = Case(TESTDATA / "bounds" / f"{name}.c", fixed=False)
    report = Run(Request((case.path,), options=Options(alias="basic", fatal_failures=True))).report()
    open_lines = {
        each.location.line for each in report.accesses if each.verdict not in (Verdict.SAFE, Verdict.ASSUMED)
    }
    assert {each.line for each in case.expectations()} <= open_lines

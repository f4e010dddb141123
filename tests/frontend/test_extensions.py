"""C that GCC accepts and clang does not, and text that could mislead the scan for notes."""

import pytest

import boundscheck
from boundscheck.errors import CompileError
from passes.findings import Verdict

AROUND = """static char table[4];
static int at;
static void put(int index) {{ table[index] = 0; }}
static int odd(int n)
{{
    {}
    at = n;
    put(n);
    return n;
}}
void after(void) {{ table[4] = 0; }}
int main(void) {{ put(0); odd(9); return table[at]; }}
"""


def checked(folder, source):
    (folder / "a.c").write_text(source)
    return boundscheck.check([folder / "a.c"])


@pytest.mark.parametrize(
    "extension",
    [
        "int twice(int x) { return 2 * x; }",
        "struct { int head; char rest[n]; } packet;",
        '__asm__("" : : "@"(n));',
    ],
)
def test_only_the_function_with_an_extension_is_left_out(tmp_path, extension):
    for report in checked(tmp_path, AROUND.format(extension)), boundscheck.check([tmp_path / "a.c"]):
        assert [each.location.line for each in report.findings] == [11]
        assert [note.rpartition(": ")[2].split()[0] for note in report.notes] == ["odd()"]
        # What it may do to the rest is not forgotten.
        assert {each.location.line for each in report.accesses if each.verdict is Verdict.UNDECIDED} == {
            3,
            12,
        }


def test_another_fault_beside_an_extension_is_still_an_error(tmp_path):
    with pytest.raises(CompileError, match="undeclared"):
        checked(
            tmp_path, AROUND.format("int inner(void) { return 0; }") + "int broken(void) { return missing; }"
        )


def test_a_file_that_insists_on_optimisation(tmp_path):
    source = (
        "#ifndef __OPTIMIZE_SIZE__\n#error Optimize for size\n#endif\nchar a[2]; void f(void) { a[2] = 0; }"
    )
    assert len(checked(tmp_path, source).findings) == 1


@pytest.mark.parametrize(
    "before",
    [
        "const char *text = \"} { ; user.name \\\" /*\"; char brace = '{', quote = '\"';",
        "int old(a, b) int a; char b[4]; { return a; }",
        "int (*chooser(int n[2]))(int) { return 0; }",
        "struct pair { int a, b; } __attribute__((packed)) pair = {1, 2}, *some = &(struct pair){3, 4};",
        "#pragma pack(push, 1)\nenum { é = 1 }; int café[é];\n#pragma pack(pop)",
        '#line 900 "elsewhere.c"',
        "int pick(int x) { return ({ int y = x; y; }); }",
    ],
)
def test_members_are_found_after_any_kind_of_declaration(tmp_path, before):
    source = f"""#include <string.h>\n{before}
        static struct {{ char name[4]; int rest[4]; }} user;
        void whole(void) {{ memset(&user, 0, 8); }}
        void part(void) {{ memset(user.name, 0, 8); }}"""
    assert [each.location.function for each in checked(tmp_path, source).findings] == ["part"]

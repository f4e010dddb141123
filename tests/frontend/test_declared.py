"""The bounds that a source declares, from its text to `Declared`."""

import pytest

from boundscheck.frontend.load import load_module
from passes.analysis.declared import Counter, Declared


@pytest.fixture
def read(tmp_path):
    def run(*sources, flags=()):
        paths = [tmp_path / f"{number}.c" for number in range(len(sources))]
        for path, source in zip(paths, sources, strict=True):
            path.write_text(source)
        module = load_module(paths, flags)
        return module, Declared(module)

    return run


SETTING = """typedef unsigned char u8; enum { N = 7 };
struct big { long a[3]; }; struct two { long a, b; }; struct hidden;
"""


@pytest.mark.parametrize(
    ("prototype", "expected"),
    [
        ("void f(u8 key[static 32])", [(0, 1, 32, (), True, True)]),
        ("void f(int, const short[N + 1])", [(1, 2, 8, (), False, False)]),
        ("void f(unsigned n, struct big all[restrict n])", [(1, 24, 1, ((0, False),), True, False)]),
        ("void f(int y, long x, float m[y][x][2])", [(2, 4, 2, ((0, True), (1, True)), True, False)]),
        ("void f(const char *const names[static sizeof(int)])", [(0, 8, 4, (), False, True)]),
        ("struct big f(struct two t, int n, int v[n])", [(4, 4, 1, ((3, True),), True, False)]),
        ("__attribute__((access(write_only, 1, 2))) int f(void *, unsigned)", [(0, 1, 1, ((1, False),), True, True)]),
        ("int f(void (*g)(int), int n, int *p) __attribute__((__access__(__read_only__, 3, 2)))",
         [(2, 4, 1, ((1, True),), False, True)]),
        ("[[gnu::access(read_write, 1)]] void f(struct big *b)", [(0, 24, 1, (), True, True)]),
        ("void f(struct hidden *h, u8 k[4]) __attribute__((access(read_only, 1)))", [(1, 1, 4, (), True, False)]),
        ("void f(int a[], int b[1], int n, int c[n + 1], int d[*], int (*e)[4])", []),
        ("void f(void *p, int n) __attribute__((access(none, 1, 2), access(read_only, 1, 9)))", []),
    ],
)  # fmt: skip
def test_parameters(read, prototype, expected):
    module, declared = read(
        f"{SETTING}{prototype};\nvoid *use(void) {{ return f; }}", flags=["--target=x86_64-linux-gnu"]
    )
    bounds = declared.parameters(module.functions["f"])
    assert [
        (b.position, b.element_size, b.count, b.counters, b.writes, b.binding) for b in bounds
    ] == expected


def test_static_namesakes_keep_their_own(read):
    source = "static void f(int v[static {0}]) {{}}\nvoid use{0}(int *p) {{ f(p); }}"
    module, declared = read(source.format(2), source.format(3))
    assert [b.count for each in module.definitions() for b in declared.parameters(each)] == [2, 3]


def test_members(read):
    _, declared = read(
        """#define COUNTED(n) __attribute__((counted_by(n)))
        typedef struct { long *rows COUNTED(n); unsigned n; short bytes;
            void *raw __attribute__((sized_by(bytes)));
            int tail[] COUNTED(bytes); } table;
        struct plain { long *rows; unsigned n; short bytes; void *raw; int tail[]; };
        int use(table *t, struct plain *p) { return t->n + p->n; }"""
    )
    found = [(b.owner.name, b.position, b.element_size, b.counter) for b in declared.members.values()]
    assert found == [
        ("struct.table", 0, 8, Counter(1, False)),
        ("struct.table", 3, 1, Counter(2, True)),
        ("struct.table", 4, 4, Counter(2, True)),
    ]


def test_bitcode_from_elsewhere_declares_nothing(tmp_path):
    (tmp_path / "a.ll").write_text("declare void @f(ptr)")
    module = load_module([tmp_path / "a.ll"])
    assert (Declared(module).parameters(module.functions["f"]), Declared(module).members) == ((), {})

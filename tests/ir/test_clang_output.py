"""All that clang emits for C is read, verifies, prints and goes through the passes."""

import pytest
from support.fixtures import TESTDATA
from support.ir import instructions_of, module_of_c

from boundscheck.driver.options import Options
from boundscheck.driver.run import analyse
from passes.analysis.cfg import control_flow
from passes.analysis.verifier import verify
from passes.findings import Verdict
from passes.ir.instructions import AnyJump, AtomicUpdate, Load, Switch
from passes.ir.printer import print_function

CONSTRUCTS = (TESTDATA / "ir/constructs.c").read_text()
BUILDS = [
    *(f"{target} -O{level} -g" for target in ("x86_64-linux-gnu", "i386-linux-gnu") for level in "012"),
    "x86_64-linux-gnu -O0",
    "x86_64-linux-gnu -O2 -mavx512f -ffast-math",
    "x86_64-linux-gnu -O1 -g -fexceptions -fno-discard-value-names",
    "x86_64-windows-gnu -O0 -g",
    "arm64-apple-macos13 -O0 -g",
    "aarch64-linux-gnu -O2 -g -march=armv8-a+sve",
    "thumbv7m-none-eabi -O0 -g",
    "powerpc64-linux-gnu -O1 -g",
    "riscv32-none-elf -O2 -g",
    "wasm32-wasi -O0 -g",
]
TYPES = [
    "long",
    "void *",
    "long double",
    "_Complex float",
    "_BitInt(70)",
    "struct { char a; long long b; }",
    "struct { char a; double b; short c; }",
    "struct { char a; long double b[3]; }",
    "struct __attribute__((packed)) { char a; int b; }",
    "struct { char a; _Alignas(32) char b; }",
    "struct { char a; struct { } b; int c : 3; long long d : 40; }",
    "struct { char a; float b __attribute__((vector_size(32))); }",
    "struct { char a; short b __attribute__((vector_size(8))); }",
    "union { char a[9]; void *b; }",
]


def _flags(build):
    return f"--target={build}".split()


@pytest.mark.parametrize("build", BUILDS)
def test_every_construct(build):
    module = module_of_c(CONSTRUCTS, *_flags(build))
    for function in module.definitions():
        verify(function)
        assert (
            len(print_function(function).splitlines())
            == 2 + len(function.blocks) + function.instruction_count()
        )
    assert module.optimized == ("-O0" not in build)
    assert instructions_of(module.functions["computed_goto"], AnyJump) or module.optimized
    assert 2**32 - 128 in instructions_of(module.functions["switched"], Switch)[0].cases or module.optimized
    assert instructions_of(module.functions["atomics"], AtomicUpdate) or "none" in build or "wasm" in build

    outcome = analyse(module, Options(verify=True, fatal_failures=True))
    verdicts = {each.verdict for each in outcome.accesses if each.location.function == "vectorised"}
    assert verdicts - {Verdict.SAFE}, "only its callers know how long its arrays are"
    assert [finding.message for finding in outcome.findings if finding.level is Verdict.ERROR] == []


@pytest.mark.parametrize(
    "target", [*dict.fromkeys(build.split()[0] for build in BUILDS), "s390x-linux", "mips-linux"]
)
def test_sizes_are_clangs(target):
    source = "".join(
        f"extern __typeof__({type_}) v{n}[2]; void *p{n} = v{n}; int size{n} = sizeof v{n};\n"
        for n, type_ in enumerate(TYPES)
    )
    variables = module_of_c(source, *_flags(target)).variables
    ours = {type_: variables[f"v{n}"].content_type.size for n, type_ in enumerate(TYPES)}
    assert ours == {type_: variables[f"size{n}"].initializer.unsigned for n, type_ in enumerate(TYPES)}


@pytest.mark.needs("clang-14")
@pytest.mark.parametrize("flags", ["-O0 -g", "-O2"])
def test_bitcode_from_before_opaque_pointers(flags):
    module = module_of_c(CONSTRUCTS, *flags.split(), compiler=["clang-14"])
    outcome = analyse(module, Options(verify=True, fatal_failures=True))
    verdicts = {(each.location.function, each.verdict) for each in outcome.accesses}
    assert ("atomics", Verdict.SAFE) in verdicts
    assert verdicts & {("vectorised", Verdict.ASSUMED), ("vectorised", Verdict.UNDECIDED)}


def test_a_pointer_has_the_size_of_its_address_space():
    source = "struct { int *__ptr32 narrow; int after; } v; int *f(void) { return v.narrow; }"
    module = module_of_c(source, "--target=x86_64-linux-gnu", "-fms-extensions")
    assert module.variables["v"].content_type.offsets == (0, 4)
    assert instructions_of(module.functions["f"], Load)[0].accessed.store_size == 4


def test_structured_exception_handling_has_edges():
    source = "void g(void); int f(int *p) { __try { g(); } __except (1) { return p[1]; } return 0; }"
    function = module_of_c(source, "--target=x86_64-windows-msvc", "-fms-extensions").functions["f"]
    verify(function)
    assert control_flow(function).number.keys() == set(function.blocks)


def test_places_and_names_come_from_debug_information():
    source = '#line 7 "naïve \\"file\\".c"\nint table[2];\nint get(int at) {\n  return table[at];\n}\n'
    module = module_of_c(source, "-g")
    function, debug = module.functions["get"], module.debug
    assert debug.location(instructions_of(function, Load)[-1])[:4] == ('naïve "file".c', 9, 10, "get")
    assert debug.declaration(module.variables["table"]).line == 7
    assert debug.variable(next(function.instructions())).text("name") == "at"


def test_without_debug_information_a_place_is_its_function():
    module = module_of_c("int get(int *p) { return *p; }")
    assert module.debug.location(instructions_of(module.functions["get"], Load)[-1])[1:4] == (0, 0, "get")

"""C in, LLVM text out: what is compiled, with which flags and headers."""

import pytest

from boundscheck.errors import CompileError, UsageError
from boundscheck.frontend import target
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.flags import meaningful
from boundscheck.frontend.load import linked_text
from boundscheck.frontend.unit import Unit

LIBC = (
    "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <errno.h>\n#include <limits.h>\n"
)


@pytest.fixture
def compiled(tmp_path):
    def run(source, *flags, cc=None):
        path = tmp_path / "a.c"
        path.write_text(source)
        return linked_text([path], flags, cc)

    return run


@pytest.mark.parametrize(
    "flags", [["-O2"], ["-O3", "-g0", "-flto"], ["-Xclang", "-O2"], ["-Os", "-S", "-o", "x"]]
)
def test_an_overflowing_store_survives_the_users_flags(compiled, flags):
    text = compiled("void f(void) { int a[4]; a[4] = 77; }", *flags)
    assert "store i32 77" in text
    assert "DILocalVariable" in text


def test_asserts_stay_unless_the_user_removes_them(compiled):
    source = "#include <assert.h>\nvoid f(int i) { assert(i < 4); }"
    assert "__assert_fail" in compiled(source, "-O2")
    assert "__assert_fail" not in compiled(source, "-O2", "-DNDEBUG")


def test_no_instrumentation_gets_in(compiled):
    source = LIBC + "int f(char *s, int i) { char b[4]; strcpy(b, s); return b[i + 1]; }"
    hardening = "-O2 -Wp,-D_FORTIFY_SOURCE=2 -fsanitize=address,undefined --coverage -ftrapv"
    assert compiled(source, *hardening.split(), "-ftrivial-auto-var-init=zero") == compiled(source)


def test_old_c_is_accepted(compiled):
    source = "f(p) char *p; { int *q = p; long n = q; g(n); return; }\nmain() { return f(0); }"
    assert "define dso_local i32 @f" in compiled(source, "-Werror", "-Wall", "-pedantic-errors")


def test_flags_that_only_gcc_knows_are_left_out_and_named(tmp_path):
    (tmp_path / "a.c").write_text("int n = N;")
    foreign = [
        "-fconserve-stack",
        "-fno-tree-loop-distribute-patterns",
        "-mindirect-branch=thunk",
        "-mtune=intel",
    ]
    compiler = Compiler()
    assert compiler.translate(Unit(tmp_path / "a.c", (*foreign, "-DN=1"))).data.startswith(b"BC")
    assert compiler.rejected_flags == set(foreign)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("-c a.c -o a.o -MD -MT a.o -MF a.d -I inc -D X=1 -std=c99", "-Iinc -DX=1 -std=c99"),
        ("-isystem sys -include config.h -L lib -lm -Wl,-z,now b.o", "-isystem sys -include config.h"),
        (
            "-fwrapv -funsigned-char -fPIC -m32 -pthread -undef",
            "-fwrapv -funsigned-char -m32 -pthread -undef",
        ),
        ("-Wp,-MD,a.d,-DY -Xclang -include -Xclang pch.h", "-DY -include pch.h"),
        ("-fplugin=x.so -Xclang -load -Xclang x.so -B bin --param a=1 -specs=nano.specs", ""),
    ],
)
def test_only_flags_that_decide_the_meaning_are_kept(given, kept):
    assert meaningful(given.split()) == tuple(kept.split())


@pytest.mark.parametrize(
    ("flag", "long_bytes"),
    [
        ("-m32", 4),
        ("--target=arm-linux-gnueabihf", 4),
        ("--target=arm-none-eabi", 4),
        ("--target=aarch64-linux-musl", 8),
        ("--target=riscv64-linux-gnu", 8),
        ("--target=powerpc64le-linux-gnu", 8),
        ("--target=x86_64-w64-mingw32", 4),
        ("--target=arm64-apple-macos", 8),
        ("--target=x86_64-unknown-freebsd", 8),
        ("--target=wasm32-wasi", 4),
    ],
)
def test_cross_targets_have_headers_and_their_own_sizes(compiled, flag, long_bytes):
    assert f"[{long_bytes} x i8] zeroinitializer" in compiled(LIBC + "char probe[sizeof(long)];", flag)


def test_a_machine_without_headers_uses_the_wheels(compiled, monkeypatch, tmp_path):
    monkeypatch.setattr(target, "HOST_HEADERS", tmp_path / "none")
    assert "generic-glibc" in compiled(LIBC + "FILE *f(void) { return stdin; }")


@pytest.mark.needs("clang-14")
def test_another_clang_can_be_chosen(compiled):
    assert "clang version 14" in compiled("int f(int *p) { return p[1]; }", cc="clang-14")


@pytest.mark.parametrize(
    ("cc", "message"),
    [pytest.param("gcc", "must name a clang", marks=pytest.mark.needs("gcc")), ("no-such-cc", "cannot run")],
)
def test_a_compiler_that_will_not_do_is_named(compiled, cc, message):
    with pytest.raises(UsageError, match=message):
        compiled("int x;", cc=cc)


def test_c_that_does_not_compile_shows_the_diagnostic(compiled):
    with pytest.raises(CompileError, match=r"a\.c does not compile:\n.*a\.c:1:10: fatal error: 'no\.h'"):
        compiled('#include "no.h"')

"""Linking, and input that is not what it should be."""

import os
import random
from functools import partial
from pathlib import Path

import pytest

from boundscheck.errors import InputError, LinkError
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.isolation import CrashError, run_isolated
from boundscheck.frontend.load import linked_text
from boundscheck.frontend.unit import Unit


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bitcode(source, *flags):
    Path("source.c").write_text(source)
    return Compiler().compile(Unit(Path("source.c"), flags))


def test_c_bitcode_and_assembly_link_into_one_module():
    Path("a.c").write_text("int b(void), c(void); int a(void) { return b() + c(); }")
    Path("b.bc").write_bytes(bitcode("int b(void) { return 1; }"))
    Path("c.ll").write_bytes(b"\xef\xbb\xbf; caf\xe9\r\ndefine i32 @c() {\r\n ret i32 2\r\n}\r\n")
    text = linked_text(["a.c", "b.bc", "c.ll", "./a.c"])
    assert text.count("\ndefine ") == 3
    assert "\ndeclare " not in text


def test_a_symbol_defined_twice_names_both_files():
    for name, source in ("a.c", "int x;"), ("b.c", "int twice = 1;"), ("c.c", "int twice = 2;"):
        Path(name).write_text(source)
    with pytest.raises(LinkError, match=r"'twice' is defined twice, in b\.c and in c\.c"):
        linked_text(["a.c", "b.c", "c.c"])


def test_different_targets_do_not_link():
    Path("a.bc").write_bytes(bitcode("int a;", "--target=x86_64-linux-gnu"))
    Path("b.bc").write_bytes(bitcode("int b;", "--target=arm-none-eabi"))
    with pytest.raises(LinkError, match=r"a\.bc is for x86_64.* but b\.bc is for arm"):
        linked_text(["a.bc", "b.bc"])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.bc", None, "a.bc: No such file"),
        ("a.c", None, "a.c: No such file"),
        ("a.bc", b"", "a.bc: the file is empty"),
        ("a.c", b"", "a.c: the file is empty"),
        ("a.bc", b"hello", "a.bc: not LLVM bitcode"),
        ("a.o", b"\x7fELF\x02", "a.o: this is machine code"),
        ("a.cpp", b"int x;", "a.cpp: this is C++"),
        ("a.ll", b"\ndefine oops", "a.ll:2:8: invalid LLVM assembly"),
        ("a.ll", b"define i8 @f() {\n %a = add i8 %a, 1\n ret i8 %a\n}", "a.ll: invalid LLVM IR"),
    ],
)
def test_bad_input_is_named_with_its_cause(name, content, message):
    if content is not None:
        Path(name).write_bytes(content)
    with pytest.raises(InputError) as raised:
        linked_text([name])
    assert str(raised.value).startswith(message)


def test_truncated_bitcode():
    Path("a.bc").write_bytes(bitcode("int f(int *p) { return *p; }")[:1000])
    with pytest.raises(InputError, match=r"a\.bc: truncated or damaged"):
        linked_text(["a.bc"])


def test_damaged_bitcode_never_takes_the_process_down():
    sound = bitcode("int f(int *p, int n) { int s = 0; while (n--) s += p[n]; return s; }")
    chance = random.Random(1)
    messages = []
    for _ in range(20):
        damaged = bytearray(sound)
        damaged[chance.randrange(4, len(sound))] ^= 1 << chance.randrange(8)
        Path("a.bc").write_bytes(damaged)
        try:
            linked_text(["a.bc"])
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all(message.startswith("a.bc: ") for message in messages)


def test_an_abort_in_llvm_names_the_guilty_file():
    # LLVM aborts, rather than report, when a module that claims debug information does not verify.
    flags = '!llvm.module.flags = !{!0}\n!0 = !{i32 2, !"Debug Info Version", i32 3}\n'
    Path("bad.ll").write_text("define i8 @f() {\n %a = add i8 %a, 1\n ret i8 %a\n}\n" + flags)
    Path("good.ll").write_text("@g = global i8 0")
    with pytest.raises(InputError, match=r"^bad\.ll: .*LLVM crashed"):
        linked_text(["good.ll", "bad.ll"])


@pytest.mark.parametrize("forks", [True, False])
def test_isolation_gives_results_and_survives_crashes(forks, monkeypatch):
    if not forks:
        monkeypatch.delattr(os, "fork")
    assert run_isolated(partial(pow, 2, 10), 10, 2**30) == 1024
    with pytest.raises(CrashError):
        run_isolated(partial(os._exit, 3), 10, 2**30)


def test_runaway_allocation_is_stopped():
    with pytest.raises(CrashError, match="MemoryError"):
        run_isolated(partial(bytes, 2**33), 10, 2**28)

"""What a cross compiler accepts is accepted, and no program but an installed compiler is run to find out."""

import json
import os
from pathlib import Path

import pytest
from support.commands import write

import boundscheck
from boundscheck.cache import Cache
from boundscheck.errors import InputError
from boundscheck.frontend.toolchain import Toolchains
from boundscheck.frontend.unit import Unit

ARM = "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb"
AVR = "avr-gcc -mmcu=atmega328p -Os"
BUG = "\nstatic char table[4];\nvoid overflow(void) { table[4] = 0; }\n"
MOCK = "riscv32-mock-elf-gcc"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")


def checked(command, source, name="a.c"):
    entry = {"directory": ".", "file": name, "command": f"{command} -c {name}"}
    write({name: source, "compile_commands.json": json.dumps([entry])})
    return boundscheck.check([], database=".", cache=False)


def accepts(command, source):
    report = checked(command, source + BUG)
    assert report.unchecked == ()
    assert [each.location.function for each in report.findings] == ["overflow"]
    return report


@pytest.mark.needs("arm-none-eabi-gcc")
@pytest.mark.parametrize(
    ("flags", "source"),
    [
        ("", "#include <stdint.h>\nunsigned long f(void); uint32_t f(void) { return UINT32_C(1); }"),
        ("-ffreestanding", "#include <stdint.h>\nunsigned long f(void); uint32_t f(void) { return 0; }"),
        ("-ffreestanding", '#include <stdint.h>\n_Static_assert(sizeof(uint_fast8_t) == 4, "");'),
        ("", "#include <reent.h>\n#include <stdio.h>\n#include <stdatomic.h>\n#include <arm_acle.h>"),
        ("--specs=nano.specs", "#include <newlib.h>\n#ifndef _NANO_FORMATTED_IO\n#error\n#endif"),
        ("", 'static inline void __dmb(void) { __asm__("dmb"); }\nvoid f(void) { __dmb(); }'),
        ("", "void __wfi(int); void f(void) { __wfi(1); }"),
        ("", "#if __GNUC__ < 5\n#error\n#endif"),
    ],
)  # fmt: skip
def test_arm(flags, source):
    accepts(f"{ARM} {flags}", source)


@pytest.mark.needs("avr-gcc")
@pytest.mark.parametrize(
    "source",
    [
        "#include <avr/io.h>\n#include <avr/interrupt.h>\nISR(INT0_vect) { PORTB = 1; }",
        "#include <avr/pgmspace.h>\nconst char t[] PROGMEM = {1}; char f(void) { return pgm_read_byte(t); }",
        "#include <avr/wdt.h>\n#include <util/delay.h>\nvoid f(void) { wdt_disable(); _delay_us(1); }",
        '#include <avr/io.h>\n__attribute__((naked, section(".init3"))) void early(void) { MCUSR = 0; }',
        "const __flash char t[] = {1}; const __memx char *p; char f(void) { return t[0] + *p; }",
    ],
)
def test_avr(source):
    accepts(f"{AVR} -DF_CPU=8000000", source)


def install(prefix, laid_out=True, name=MOCK):
    """A stand-in that answers as GCC does, and notes each question."""
    program, headers, log = prefix / "bin" / name, prefix / "include", prefix / "asked"
    answer = f"#include <...> search starts here:\\n {headers}\\nEnd of search list.\\n"
    script = f'#!/bin/sh\necho "$@" >> {log}\nprintf \'{answer}\' >&2\necho "#define __MOCK_CHIP__ 7"\n'
    write(
        {
            str(program): script,
            str(headers / "chip.h"): "enum { PINS = __MOCK_CHIP__ };",
            str(headers / "stdio.h"): "",
        }
    )
    program.chmod(0o755)
    if laid_out:
        (prefix / "lib/gcc").mkdir(parents=True)
    return program, log


def test_an_installed_compiler_is_asked_with_harmless_flags_only(tmp_path):
    program, log = install(tmp_path / "tools")
    flags = "-march=rv32imac -specs=own.specs -fplugin=x.so -wrapper x -B. -mcpu=../x --specs=nano.specs"
    write({"a.c": "#include <chip.h>\nchar pins[PINS];"})
    unit = Unit(
        Path("a.c"), ("--target=riscv32-mock-elf", *flags.split()), Path.cwd(), compiler=(str(program),)
    )
    assert "-D__MOCK_CHIP__=7" in Toolchains().advice(unit).flags
    assert log.read_text().split() == [
        "-march=rv32imac",
        "--specs=nano.specs",
        "-x",
        "c",
        "-E",
        "-dM",
        "-v",
        "-",
    ]


def test_the_answer_is_used_and_kept(tmp_path, monkeypatch):
    program, log = install(tmp_path / "tools")
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    accepts(MOCK, "#include <chip.h>\nchar pins[PINS];")
    unit = Unit(Path("a.c"), ("--target=riscv32-mock-elf",), Path.cwd(), compiler=(MOCK,))
    first, second = (Toolchains(Cache(tmp_path / "cache")).advice(unit) for _ in range(2))
    assert first == second
    assert len(log.read_text().splitlines()) == 2


@pytest.mark.parametrize(
    "how", ["inside", "relative", "on_path", "linked", "not_laid_out", "linked_to_another"]
)
def test_no_other_program_is_run(how, tmp_path, monkeypatch):
    outside = how in ("not_laid_out", "linked_to_another")
    prefix = tmp_path / "tools" if outside else Path.cwd() / "tools"
    program, log = install(prefix, how != "not_laid_out", "other" if how == "linked_to_another" else MOCK)
    if how.startswith("linked"):
        (tmp_path / MOCK).symlink_to(program)
        program = tmp_path / MOCK
    if how == "on_path":
        monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    command = {"relative": f"tools/bin/{MOCK}", "on_path": MOCK}.get(how, str(program))
    (message,) = checked(command, "#include <chip.h>").unchecked
    assert not log.exists()
    assert f"{MOCK} is not installed outside the project" in message
    assert "put it on PATH" in message


def test_without_the_compiler_plain_c_is_still_checked():
    accepts(MOCK, "#include <string.h>")


def test_a_build_of_cxx_alone_says_so():
    with pytest.raises(InputError, match=r"only C\+\+ sources \(a\.cpp\), and only C can be checked"):
        checked("g++", "", "a.cpp")

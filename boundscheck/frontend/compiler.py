"""Turns C into unoptimised bitcode with debug information.

Optimisation deletes out-of-bounds accesses, so the build's own -O never applies. A flag that this clang
does not know is found by its own complaint, left out from then on, and named once.
"""

from __future__ import annotations

import importlib.util
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from boundscheck.errors import BoundscheckError, CompileError, InputError, UsageError
from boundscheck.files import read_bytes, real_path
from boundscheck.frontend.depfile import prerequisites
from boundscheck.frontend.flags import meaningful
from boundscheck.frontend.repairs import repairs_for
from boundscheck.frontend.target import target_flags
from boundscheck.frontend.toolchain import Toolchains
from boundscheck.frontend.unit import CXX_SUFFIXES, Code, Unit

if TYPE_CHECKING:
    from boundscheck.frontend.preprocessed import Preprocessed

# Unlike -w, -Wno-everything also lets through what clang rejects and GCC accepts, such as implicit int.
_QUIET = ("-Wno-everything", "-fno-color-diagnostics", "-ferror-limit=5", "-fno-crash-diagnostics")
# GCC lets `counted_by` name a member that comes later.
_AS_GCC = ("-fexperimental-late-parse-attributes",)
_PLAIN = ("-O0", "-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=0", "-fno-stack-protector")
_BITCODE = ("-g", "-gcolumn-info", "-c", "-emit-llvm", "-o", "-")
_PROBING = ("-S", "-emit-llvm", "-fno-discard-value-names", "-ferror-limit=0", "-o", "-")
# Clang emits a body that is only for inlining when it means to optimise. It is then given no pass to run.
_WITH_INLINE_BODIES = (
    *("-Xclang", "-O1", "-Xclang", "-disable-llvm-passes", "-Xclang", "-disable-lifetime-markers"),
    *("-fno-strict-aliasing", "-U__OPTIMIZE__", "-D__NO_INLINE__"),
)
_REJECTED_FLAG = re.compile(
    r"""^[^:\n]*:?\ ?error:\ (?:
        (?:unknown\ argument:?|unsupported\ option|unknown\ target\ CPU|unknown\ FP\ unit)\ '(?P<flag>[^']+)'
        | unsupported\ argument\ '(?P<value>[^']+)'\ to\ option\ '(?P<option>[^']+)'
        | invalid\ (?:integral\ )?value\ '[^']*'\ in\ '(?P<whole>-[fm][^']+)')""",
    re.VERBOSE | re.MULTILINE,
)


def built_in_clang() -> list[str]:
    """The command that runs the `ziglang` wheel's clang, without Python in between."""
    return [str(_wheel() / ("zig.exe" if os.name == "nt" else "zig")), "clang"]


def _wheel() -> Path:
    spec = importlib.util.find_spec("ziglang")
    if spec is None or spec.origin is None:
        raise BoundscheckError("the ziglang package is not installed; install it, or name a clang with --cc")
    return Path(spec.origin).parent


class Compiler:
    """Safe to share between threads."""

    inline_bodies = True
    """Whether to compile the bodies that are only for inlining."""

    def __init__(self, cc: str | None = None, toolchains: Toolchains | None = None) -> None:
        self._cc = cc
        self._toolchains = toolchains or Toolchains()
        self.rejected_flags: set[str] = set()
        self._repairs: dict[Unit, list[str]] = {}
        self.left_out: dict[Unit, list[str]] = {}
        """The functions that only GCC can compile."""

    def translate(self, unit: Unit) -> Code:
        """The unit as LLVM code: compiled if it is C, else as it is."""
        if unit.file.suffix in CXX_SUFFIXES and not unit.is_c:
            raise InputError(f"{unit.name}: this is C++, and only C can be checked")
        data = read_bytes((unit.directory or Path()) / unit.file, 1 if unit.is_c else -1)
        if not data and not unit.is_c:
            raise InputError(f"{unit.name}: the file is empty")
        return Code(unit, self.compile(unit) if unit.is_c else data)

    def compile(self, unit: Unit) -> bytes:
        """Depends only on `command(unit)`, the unit's directory and the files that clang reads."""
        return self._bitcode(unit)

    def parse(self, unit: Unit, flags: Sequence[str] = ()) -> None:
        """Raises `CompileError` if clang, with these further flags, does not accept it."""
        self._run(unit, ("-fsyntax-only", *flags))

    def included_files(self, unit: Unit) -> list[Path]:
        """Every file that compiling it reads, the unit's own among them."""
        rule = self._run(unit, ("-M", "-MG", "-MT", "unit", "-o", "-"))
        return [real_path((unit.directory or Path()) / name) for name in prerequisites(os.fsdecode(rule))]

    def command(self, unit: Unit) -> list[str]:
        """The command line, short of what to produce and from which file."""
        flags = [flag for flag in meaningful(unit.flags) if flag not in self.rejected_flags]
        advice = self._toolchains.advice(unit)
        flags = [*advice.flags, *flags, *advice.headers]
        if self._cc is None:
            return [
                *built_in_clang(),
                *flags,
                *target_flags(flags, _wheel() / "lib"),
                *_AS_GCC,
                *_QUIET,
                *_PLAIN,
            ]
        return [*_split_command(self._cc), *flags, *_QUIET, *_PLAIN]

    def _bitcode(self, unit: Unit, *depending: str) -> bytes:
        """`depending` are flags for the preprocessor alone. A repair changes the text, and so the notes."""
        known = len(self._repairs.get(unit, ()))
        bitcode = self._with_notes(unit, depending)
        return bitcode if len(self._repairs[unit]) == known else self._with_notes(unit, depending)

    def _with_notes(self, unit: Unit, depending: Sequence[str]) -> bytes:
        from boundscheck.frontend.notes import has_inline_definitions, notes_on
        from boundscheck.frontend.preprocessed import Preprocessed

        def to_ir(text: str) -> str:
            return self._run(unit, _PROBING, os.fsencode(text)).decode(errors="replace")

        is_done = unit.file.suffix == ".i"
        text = read_bytes(unit.path) if is_done else self._run(unit, ("-E", "-o", "-", *depending))
        source = Preprocessed(os.fsdecode(text))
        notes = notes_on(source, to_ir).encode().replace("\\", "\\\\").replace('"', '\\"')
        with tempfile.TemporaryDirectory() as folder:
            # They may be longer than a command line.
            options = Path(folder, "notes")
            options.write_text(f'-Xclang -dwarf-debug-flags -Xclang "{notes}"', encoding="utf-8")
            action = (
                *_BITCODE,
                *(_WITH_INLINE_BODIES if self.inline_bodies and has_inline_definitions(source) else ()),
                f"@{options}",
            )
            try:
                return self._run(unit, action)
            except CompileError as error:
                if (rest := self._compilable_part(unit, source, str(error))) is None:
                    raise
            return self._run(unit, action, os.fsencode(rest))

    def _compilable_part(self, unit: Unit, source: Preprocessed, complaints: str) -> str | None:
        from boundscheck.frontend.leaving_out import EXTENSION, without_extensions, without_markers

        if not EXTENSION.search(complaints):
            return None
        try:
            self._run(unit, ("-fsyntax-only", "-ferror-limit=0"), os.fsencode(without_markers(source)))
        except CompileError as error:
            if found := without_extensions(source, str(error)):
                self.left_out[unit] = found[1]
                return found[0]
        return None

    def _run(self, unit: Unit, action: Sequence[str], preprocessed: bytes = b"") -> bytes:
        """On the unit's file, or on the text that is given in its place."""
        file = str(unit.file)
        language = "cpp-output" if unit.file.suffix == ".i" or preprocessed else "c"
        source = [
            "-x",
            language,
            "-" if preprocessed else f"./{file}" if file.startswith(("-", "@")) else file,
        ]
        repairs = self._repairs.setdefault(unit, [])
        while True:
            command = [*self.command(unit), *repairs, *action, *source]
            try:
                done = subprocess.run(
                    command, cwd=unit.directory, input=preprocessed, capture_output=True, check=False
                )
            except OSError as error:
                raise UsageError(f"cannot run the compiler {command[0]}: {error.strerror}") from None
            if done.returncode == 0:
                return done.stdout
            diagnostics = done.stderr.decode(errors="replace").rstrip()
            if self._cc and "unrecognized command-line option" in diagnostics:
                raise UsageError(f"{self._cc} cannot make LLVM bitcode; --cc must name a clang")
            rejected = _rejected(diagnostics, [flag for flag in meaningful(unit.flags) if flag in command])
            untried = [flag for flag in repairs_for(diagnostics) if flag not in repairs]
            if not rejected and not untried:
                cause = diagnostics or f"the compiler ended with status {done.returncode}"
                trouble = self._toolchains.advice(unit).trouble
                raise CompileError(f"{unit.name} does not compile:\n{cause}\n{trouble}".rstrip())
            repairs += untried
            self.rejected_flags.update(rejected)


def _split_command(cc: str) -> list[str]:
    """A path, or a command with arguments. It will run in other directories, so a path is made absolute."""
    try:
        program, *rest = [cc] if Path(cc).is_file() else shlex.split(cc)
    except ValueError:
        raise UsageError(f"--cc {cc!r} is not a command") from None
    return [str(Path(program).absolute()) if os.sep in program else program, *rest]


def _rejected(diagnostics: str, flags: Sequence[str]) -> list[str]:
    named = {
        match["flag"] or match["whole"] or match["option"] + match["value"]
        for match in _REJECTED_FLAG.finditer(diagnostics)
    }
    return [
        flag
        for flag in flags
        if named & {flag, flag.partition("=")[0] + "="}
        or (flag.startswith("-m") and flag.partition("=")[2] in named)
    ]

"""A compiler that remembers its bitcode for as long as no file that it read has changed."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import time
from pathlib import Path

from boundscheck.cache import Cache, digest, file_stamp, product_digest
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.depfile import prerequisites
from boundscheck.frontend.flags import meaningful
from boundscheck.frontend.toolchain import Toolchains
from boundscheck.frontend.unit import Unit

_SEARCH_PATHS = ("CPATH", "C_INCLUDE_PATH", "SDKROOT")


class CachingCompiler(Compiler):
    def __init__(self, cc: str | None, cache: Cache) -> None:
        super().__init__(cc, Toolchains(cache))
        self._cache = cache
        self._digests: dict[Path, str] = {}

    def compile(self, unit: Unit) -> bytes:
        key = self._key(unit)
        if entry := self._cache.get(key):
            head, _, bitcode = entry.partition(b"\n")
            read, rejected, left_out = json.loads(head)
            if all(self._digest(Path(name)) == content for name, content in read.items()):
                self.rejected_flags.update(rejected)
                self.left_out |= {unit: left_out} if left_out else {}
                return bitcode
        started = time.time_ns()
        with tempfile.TemporaryDirectory() as folder:
            rule = Path(folder, "rule")
            bitcode = self._bitcode(unit, "-MD", "-MT", "unit", "-MF", str(rule))
            names = prerequisites(os.fsdecode(rule.read_bytes())) if rule.exists() else []
        files = [(unit.directory or Path.cwd()) / name for name in (str(unit.file), *names)]
        # A header that appears beside the source would hide one further down the search path.
        shadows = [files[0].parent / file.name for file in files[1:] if not file.is_relative_to("/usr")]
        read = {str(file): self._digest(file) for file in (*files, *shadows)}
        if all(read[str(file)] and file.stat().st_mtime_ns < started for file in files):
            rejected = sorted(self.rejected_flags.intersection(unit.flags))
            self._cache.put(
                key, json.dumps([read, rejected, self.left_out.get(unit, [])]).encode() + b"\n" + bitcode
            )
        return bitcode

    def _key(self, unit: Unit) -> str:
        program = shutil.which(self.command(unit)[0])
        return digest(
            product_digest(),
            file_stamp(program) if program else "",
            self._cc or "",
            str(unit.directory or Path.cwd()),
            str(unit.file),
            *(os.environ.get(name, "") for name in _SEARCH_PATHS),
            repr(self._toolchains.advice(unit)),
            *meaningful(unit.flags),
        )

    def _digest(self, file: Path) -> str:
        """Empty for a file that is not there."""
        if file not in self._digests:
            try:
                self._digests[file] = digest(file.read_bytes())
            except OSError:
                self._digests[file] = ""
        return self._digests[file]

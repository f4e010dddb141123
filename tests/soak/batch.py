"""Many programs in one file. They share no name, so each is checked and run as it would be alone."""

import ctypes
import re
from bisect import bisect_right
from pathlib import Path

from passes.models.catalog import built_in
from soak.draft import HEADER

HARNESS = Path(__file__).with_name("harness.c")
_LIBC = ctypes.CDLL(None)


def can_be_whole(program):
    """One function without a model would keep the exported variables of the whole batch open."""
    called = set(re.findall(r"\b[a-z_]\w*(?=\()", program.text))
    return program.is_self_contained and all(built_in(name) for name in called if hasattr(_LIBC, name))


class Batch:
    def __init__(self, programs, folder, whole=False):
        """A `whole` batch has a `main`, which runs any one of the programs on any input."""
        self.programs, self.folder = programs, folder
        self.source = folder / "programs.c"
        self.runs = [(program, inputs) for program in programs for inputs in program.inputs]
        self._starts = [HEADER.count("\n") + 1]
        for program in programs:
            self._starts.append(self._starts[-1] + program.text.count("\n"))
        self.source.write_text(
            HEADER + "".join(program.text for program in programs) + _main(programs) * whole
        )
        calls = (f"RUN({each.seed}, {a}, {b}, {c})\n" for each, (a, b, c) in self.runs)
        (folder / "runs.h").write_text("".join(calls))

    def program_at(self, line):
        """The program that a line of the file belongs to, and that line's text."""
        position = bisect_right(self._starts, line) - 1
        program = self.programs[position]
        return program, program.text.split("\n")[line - self._starts[position]].strip()


def _main(programs):
    lines = [
        "extern int chosen_seed, chosen_a, chosen_b, chosen_c;",
        "int main(void) {",
        "switch (chosen_seed) {",
    ]
    lines += [
        f"case {each.seed}: program_{each.seed}(chosen_a, chosen_b, chosen_c); break;" for each in programs
    ]
    return "\n".join([*lines, "}", "}", ""])

"""Many programs in one file. They share no name, so each is checked and run as it would be alone."""

from bisect import bisect_right
from pathlib import Path

from soak.draft import HEADER

HARNESS = Path(__file__).with_name("harness.c")


class Batch:
    def __init__(self, programs, folder):
        self.programs, self.folder = programs, folder
        self.source = folder / "programs.c"
        self.runs = [(program, inputs) for program in programs for inputs in program.inputs]
        self._starts = [HEADER.count("\n") + 1]
        for program in programs:
            self._starts.append(self._starts[-1] + program.text.count("\n"))
        self.source.write_text(HEADER + "".join(program.text for program in programs))
        calls = (f"RUN(program_{each.seed}, {a}, {b}, {c})\n" for each, (a, b, c) in self.runs)
        (folder / "runs.h").write_text("".join(calls))

    def program_at(self, line):
        """The program that a line of the file belongs to, and that line's text."""
        position = bisect_right(self._starts, line) - 1
        program = self.programs[position]
        return program, program.text.split("\n")[line - self._starts[position]].strip()

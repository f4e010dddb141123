"""What the cache saves, and what a small file costs."""

import random
import shutil
import tempfile
from pathlib import Path

from generated import LINES, modules
from measuring import BOUNDSCHECK, CLANG, PLAIN, compile_command, edit_a_function, measure

FILES = 12
EDITS = 3


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, cache = Path(name, "project"), Path(name, "cache")
        small = Path(name, "small.c")
        small.write_text(modules(0, 300 // LINES))
        quickest = min(measure([*BOUNDSCHECK, small]).wall for _ in range(3))
        print(f"a file of {300 // LINES * LINES} lines: {quickest:.2f} s")

        compiling = measure(compile_command(PLAIN[0])).wall
        again = [measure([*BOUNDSCHECK, CLANG, PLAIN[0]], cache).wall for _ in range(2)][1]
        print(f"{PLAIN[0].name} unchanged: {again:.2f} s, {again / compiling:.2f}x its compile")

        header = Path(shutil.copy("/usr/include/stb/stb_image.h", name))
        define = "-DSTB_IMAGE_IMPLEMENTATION"
        command = [*BOUNDSCHECK, "-j1", header, "--", define]
        first, generator = measure(command, cache).cpu, random.Random(0)
        for _ in range(EDITS):
            edit_a_function(header, generator, lambda: measure([CLANG, "-E", define, header]).output)
            print(
                f"{header.name}, one function edited: {measure(command, cache).cpu / first:.2f}x the CPU time"
            )

        folder.mkdir()
        for number in range(FILES):
            (folder / f"part{number}.c").write_text(modules(4 * number, 4))
        for how, options in (("as one program", []), ("with --changed", ["--changed"])):
            files = sorted(folder.iterdir())
            first = measure([*BOUNDSCHECK, *files], cache / how).wall
            files[0].write_text(files[0].read_text().replace("seed + i", "seed + i + 1", 1))
            again = measure([*BOUNDSCHECK, *options, *(files[:1] if options else files)], cache / how).wall
            print(
                f"{FILES} files, one function edited, {how}: {again:.1f} s, {again / first:.2f}x the first run"
            )


if __name__ == "__main__":
    main()

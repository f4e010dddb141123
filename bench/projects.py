"""boundscheck beside the -O2 build of any project: from cold, unchanged, after an edit, and on two cores."""

import json
import os
import random
import shlex
import shutil
import statistics
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from measuring import BOUNDSCHECK, Cost, edit_a_function, has_functions, measure

WRITING_TO = ("-o", "-MF", "-MT", "-MQ")
WRITING = ("-MD", "-MMD", "-MP")


def entries_of(database: Path) -> list[dict]:
    """Each with its command as `arguments`, and with absolute paths."""
    entries = json.loads(database.read_text())
    for entry in entries:
        entry["arguments"] = entry.get("arguments") or shlex.split(entry["command"])
        entry.pop("command", None)
        entry["directory"] = str((database.parent / entry["directory"]).resolve())
        entry["file"] = str(Path(entry["directory"], entry["file"]).resolve())
    return entries


def compiled(entry: dict, *action: str) -> Cost:
    """By the build's own compiler and flags, without writing the build's files."""
    words = entry["arguments"]
    kept = [
        word
        for before, word in zip(["", *words], words, strict=False)
        if before not in WRITING_TO and word not in WRITING_TO + WRITING
    ]
    return measure([*kept, "-w", *action], folder=Path(entry["directory"]), statuses=(0,))


def replace_by_copy(source: Path, entries: list[dict], folder: Path) -> Path:
    """The edits go to the copy, so the project is never touched."""
    folder.mkdir()
    copy = Path(shutil.copy(source, folder))
    for entry in entries:
        if Path(entry["file"]) == source:
            here = Path(entry["directory"])
            words = [str(copy) if (here / each).resolve() == source else each for each in entry["arguments"]]
            entry["file"], entry["arguments"] = str(copy), [*words, "-iquote", str(source.parent)]
    return copy


def report_on(database: Path, arguments: Namespace, folder: Path) -> None:
    entries, generator = entries_of(database), random.Random(arguments.seed)
    in_c = [each for each in entries if each["file"].endswith(".c")]
    sources = sorted({Path(each["file"]) for each in in_c})
    editable = list(filter(has_functions, sources))
    if not editable:
        sys.exit(f"{database}: no C file with a function")
    lines = sum(each.read_bytes().count(b"\n") for each in sources)
    build = sum(compiled(each, "-O2", "-o", os.devnull).cpu for each in in_c)
    print(f"{database}: {len(sources)} files, {lines} lines, built in {build:.1f} s of CPU", flush=True)

    edited = generator.choices(editable, [each.stat().st_size for each in editable], k=arguments.edits)
    copies = {
        each: replace_by_copy(each, entries, folder / str(n)) for n, each in enumerate(dict.fromkeys(edited))
    }
    (folder / "compile_commands.json").write_text(json.dumps(entries))
    command, cache = [*BOUNDSCHECK, "--advice", "none", "-p", folder], folder / "cache"
    cold = measure([*command, "-j1"], cache)
    print(
        f"  cold        {cold.cpu:6.1f} s {cold.cpu / build:6.2f}x the build, {cold.megabytes:.0f} MB",
        flush=True,
    )
    again = measure([*command, "-j1"], cache).cpu
    print(f"  unchanged   {again:6.1f} s {again / cold.cpu:6.2f}x the cold run", flush=True)
    reruns = []
    for source in edited:
        entry = next(each for each in entries if each["file"] == str(copies[source]))
        if edit_a_function(copies[source], generator, lambda entry=entry: compiled(entry, "-E").output):
            reruns.append(measure([*command, "-j1"], cache).cpu)
    if reruns:
        median, each = statistics.median(reruns), ", ".join(f"{x / cold.cpu:.2f}" for x in reruns)
        print(f"  one edit    {median:6.1f} s {median / cold.cpu:6.2f}x the cold run (of {each})", flush=True)
    if arguments.jobs > 1:
        wall = measure([*command, f"-j{arguments.jobs}"]).wall
        print(f"  -j{arguments.jobs:<10}{wall:6.1f} s {cold.wall / wall:6.2f}x as fast as -j1, by the clock")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "databases", nargs="+", type=Path, metavar="DATABASE", help="or the folder that holds it"
    )
    parser.add_argument("--edits", type=int, default=3, help="how many reruns, each after one more edit (3)")
    parser.add_argument("--jobs", type=int, default=2, help="for the parallel run; 1 leaves it out (2)")
    parser.add_argument("--seed", type=int, default=0, help="picks the functions to edit (0)")
    arguments = parser.parse_args()
    for place in arguments.databases:
        database = place / "compile_commands.json" if place.is_dir() else place
        if not database.is_file():
            sys.exit(f"{database} is missing: run cmake with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, or bear")
        with tempfile.TemporaryDirectory() as folder:
            report_on(database, arguments, Path(folder))


if __name__ == "__main__":
    main()

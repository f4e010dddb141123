"""A small report built by hand, for testing the output formats apart from the analysis."""

from pathlib import Path

from boundscheck.report.model import Report
from passes.findings import Access, Finding, Note, Overrun, Reason, Verdict
from passes.ir.source import Location

RING = """\
struct ring { int *slots; int cap; };
void init(struct ring *r, int cap) {
    r->slots = malloc(cap * sizeof(int));
}
void put(struct ring *r, int at, int value) {
    if (at > r->cap) return;
    r->slots[at] = value;
}
int get(int *p, int i) { return p[i]; }
"""


def ring_report(file="ring.c", source=RING):
    """Writes the source to `file` too, unless it is None."""
    if source is not None:
        Path(file).write_bytes(source if isinstance(source, bytes) else source.encode())
    store = Location(file, 7, 18, "put")
    finding = Finding(
        "bounds",
        Verdict.WARNING,
        store,
        "4-byte write just past the end of 'r->slots'",
        "at = 8, but the last valid index is 7",
        (
            Note(Location(file, 6, 12, "put"), "this check lets at == r->cap through"),
            Note(Location(file, 3, 16, "init"), "'r->slots' is allocated here"),
        ),
        Overrun("r->slots", 32, 32, 4, 4),
    )
    accesses = (
        Access(Location(file, 3, 14, "init"), True, False, Verdict.ASSUMED),
        Access(Location(file, 7, 8, "put"), False, False, Verdict.SAFE),
        Access(store, True, True, Verdict.WARNING),
        Access(Location(file, 9, 33, "get"), False, True, Verdict.UNDECIDED, Reason.SIZE_UNKNOWN),
    )
    return Report((finding,), accesses)


def report_on(source, file="a.c"):
    """Writes the source, and makes a finding of each line that has `BAD`."""
    data = source if isinstance(source, bytes) else source.encode()
    Path(file).write_bytes(data)
    lines = [number for number, line in enumerate(data.splitlines(), 1) if b"BAD" in line]
    findings = (Finding("bounds", Verdict.ERROR, Location(file, n, 1, "f"), f"line {n}") for n in lines)
    return Report(tuple(findings), files=(file,))

"""The log's reader, on logs that are cut or damaged."""

import os
import random
from pathlib import Path

import pytest
from support.audits import PROGRAMS, NamesNeverAlias, observed, plan_for, subject_of
from support.commands import boundscheck, write
from support.fixtures import TESTDATA

from boundscheck.audit import report
from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import HEADER, KIND_BITS, RECORD, Kind, Log, Mode
from boundscheck.audit.steps import judge, observe
from boundscheck.audit.subject import Subject
from boundscheck.errors import InputError
from boundscheck.request import Request
from passes.findings import Verdict

MODES = Mode.VERDICTS | Mode.OFFLINE
RECORDS = 700


@pytest.fixture(scope="module")
def subject():
    return subject_of("aliases.c")


@pytest.fixture(scope="module")
def data(subject, tmp_path_factory):
    seen = observed(subject, plan_for(subject, MODES), folder=tmp_path_factory.mktemp("log"))
    return seen.log.path.read_bytes()[: seen.log.start + RECORDS * RECORD.size]


def start_of(data):
    return HEADER.size + HEADER.unpack_from(data)[-1]


def replaced(data, at, new):
    return data[:at] + new + data[at + len(new) :]


def check(subject, data):
    Path("log").write_bytes(data)
    plan = Plan(MODES, NamesNeverAlias(subject, "one", "other"))
    audit = judge(observe(subject, Log(Path("log"))), plan, [Verdict.SAFE] * len(subject.prepared.sites))
    assert report.as_text(audit) and report.as_json(audit)
    return audit


def test_a_log_is_read_up_to_its_cut(subject, data):
    audit = check(subject, data[:-5])
    assert len(audit.items) == 1
    assert audit.notes[0].startswith(f"the log is cut short: read {RECORDS - 1} of ")
    assert check(subject, data[: start_of(data) + 3]).items == []


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "the file is empty"),
        (lambda data: b"int main() {}", "not an audit log"),
        (lambda data: data[:40], "ends inside its header"),
        (lambda data: data[:8] + b"\x09" + data[9:], "version 9"),
        (lambda data: data[:12] + b"\x07" + data[13:], "names no mode"),
        (lambda data: data[:16] + bytes(16) + data[32:], "another program"),
        (lambda data: replaced(data, start_of(data) + 16, b"\x1f"), "record 1 cannot come from this program"),
        (lambda data: data[: HEADER.size + 50], "ends inside its header"),
        (lambda data: replaced(data, HEADER.size + 1, b"\x7f"), "its names do not fill their place"),
    ],
)
def test_a_bad_log_is_refused_with_its_cause(subject, data, damage, message):
    with pytest.raises(InputError, match=message):
        check(subject, damage(data))


def mutated(data, chance):
    records = [list(each) for each in RECORD.iter_unpack(data[start_of(data) :])]
    for _ in range(chance.choice((1, 3, 30))):
        at, other = chance.randrange(len(records)), chance.choice(records)
        match chance.randrange(6):
            case 0:
                del records[at]
            case 1:
                records.insert(at, list(other))
            case 2:
                records[at][chance.randrange(3)] ^= 1 << chance.randrange(12)
            case 3:
                records[at][2] = chance.choice((0, 1, 2**63, 2**64 - 1, other[2]))
            case 4:
                word = chance.randrange(4) << KIND_BITS | chance.choice(list(Kind))
                records.insert(at, [word, 1, chance.choice((0, 1, 2, other[2]))])
            case 5:
                operands = [[Kind.OPERAND, 1, chance.choice((0, 1, 4, 2**64 - 1))] for _ in range(5)]
                records[at:at] = [*operands, [chance.randrange(9) << KIND_BITS | Kind.OVERFLOW, 1, other[2]]]
    header = bytearray(data[: start_of(data)])
    if chance.random() < 0.1:
        header[chance.randrange(chance.choice((HEADER.size, len(header))))] ^= 1 << chance.randrange(8)
    return bytes(header) + b"".join(RECORD.pack(*each) for each in records)


def test_a_damaged_log_gives_a_report_or_a_message(subject, data):
    outcomes = set()
    for seed in range(int(os.environ.get("BOUNDSCHECK_FUZZ_ROUNDS", 250))):
        try:
            outcomes.add(bool(check(subject, mutated(data, random.Random(seed))).items))
        except InputError as error:
            assert str(error).startswith("log: ")
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}


def test_a_log_outlasts_a_release_that_counts_other_accesses(monkeypatch):
    def overflows(seen):
        sites, debug = seen.subject.prepared.sites, seen.subject.written.debug
        return [(debug.location(sites[each.site].instruction).line, each.offset) for each in seen.overflows]

    with monkeypatch.context() as earlier:
        earlier.setattr("passes.transform.pin._call_accesses", lambda *_: iter(()))
        fewer = subject_of("overflows.c")
        before = observed(fewer, plan_for(fewer, MODES), *([str(case)] for case in range(8)))
    after = observe(subject_of("overflows.c"), before.log)
    assert [each.site for each in after.overflows] != [each.site for each in before.overflows]
    assert overflows(after) == overflows(before)
    assert len(after.executed) == len(before.executed)


def test_the_names_in_a_stored_log_still_lead_to_their_accesses_and_pointers():
    folder = TESTDATA / "released/0.1.0/audit"
    words = folder / "ledger.ll", "--models", folder / "port.toml", "--format=json"
    summary = boundscheck("audit", *words, "--check", PROGRAMS / "ledger-version-2.log").json["summary"]
    assert (summary["accesses_run"], summary["confirmed"], summary["aliased_pairs"]) == (13, 1, 18)


def test_c_is_compiled_as_it_was_for_a_log_of_the_first_version():
    write({"a.c": "inline int twice(int n) { return 2 * n; }\nint main(void) { return twice(0); }\n"})
    request, log = Request((Path("a.c"),)), Log(TESTDATA / "released/0.1.0/sum.log")
    assert [len(Subject.of(request, each).functions) for each in (log, None)] == [1, 2]

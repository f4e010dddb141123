"""Every built-in model, held against what this machine's C library really does."""

import ctypes
import itertools
import json
import locale
import mmap
import os
import platform
import random
import re
import reprlib
import signal
import traceback
from dataclasses import replace
from pathlib import Path

import pytest
from support import libc_samples as samples
from support.libc_calls import LIBC, Trial, as_argument, c_call

from passes.models import catalog
from passes.models.model import FormatStyle, Kind, Number, Parameter, Range
from passes.models.prototype import Shape

pytestmark = pytest.mark.skipif(
    (platform.libc_ver()[0], platform.machine()) != ("glibc", "x86_64"), reason="needs glibc on x86-64"
)
MAX_CALLS = 150
FIRST_FREE_DESCRIPTOR = 20
VARIABLES = ("environ", "timezone", "daylight", "tzname", "signgam", "optind")


def by_word(table):
    found = {}
    for words, values in table.items():
        for word in words.split():
            found.setdefault(word, []).extend(values if isinstance(values, list) else [values])
    return found


POINTERS, INTEGERS, ROWS, NOT_CALLED = map(
    by_word, (samples.POINTERS, samples.INTEGERS, samples.ROWS, samples.NOT_CALLED)
)


def symbol_of(name):
    """In glibc the plain name is GNU's function, and the other one is called through its alias."""
    return None if name == "strerror_r" else name.removesuffix(catalog.POINTER_VARIANT)


def choices(name, type, row):
    if name in row:
        return row[name]
    if type.kind is Kind.POINTER:
        return POINTERS.get(name, [samples.ZEROS])
    return [0.5, float("inf")] if type.shape is Shape.FLOAT else INTEGERS.get(name, [0])


def formats(model):
    if model.format is None:
        return [(None, (), 0)]
    if model.format.style is FormatStyle.SCAN:
        return samples.SCANS
    return samples.WIDE_PRINTS if model.format.wide else samples.PRINTS


def calls(name, entry):
    """The values of the parameters, those for the format, and the length that it prints."""
    prototype, format = entry.prototype, entry.model.format
    names = {position: each for each, position in prototype.positions.items()}
    for row in ROWS.get(name) or ROWS.get(prototype.name) or [{}]:
        for text, rest, printed in formats(entry.model):
            own = {**row, names[format.position]: [text]} if format else row
            values = [choices(names[at], type, own) for at, type in enumerate(prototype.parameters)]
            combinations = list(itertools.product(*values))
            if len(combinations) > MAX_CALLS:
                combinations = random.Random(name).sample(combinations, MAX_CALLS)
            for combination in combinations:
                yield combination, rest, printed


def trial_of(name, entry, combination, rest, printed):
    values = [
        as_argument(each, type.wide)
        for each, type in zip(combination, entry.prototype.parameters, strict=True)
    ]
    if entry.model.format and entry.model.format.va_list:
        # With the registers used up, all values come from memory.
        values[-1] = as_argument((48 | 304 << 32, rest, 0))
    else:
        values += map(as_argument, rest)
    trial = Trial(symbol_of(name), entry.prototype, entry.model, values, printed)
    trial.model = next((case.model for case in entry.cases if trial.value(case.when)), entry.model)
    return trial


def values_of(variables):
    return {(name, variable.value) for name, variable in variables.items()}


def faults_in_this_process(name, entry, log):
    earlier, library = None, ctypes.CDLL("libm.so.6")
    variables = {each: ctypes.c_int.in_dll(library, each) for each in VARIABLES}
    handles_text = any(type.wide for type in entry.prototype.parameters) or re.search("mb|wc|print", name)
    for place in ("C", "C.UTF-8") if handles_text else ("C",):
        locale.setlocale(locale.LC_ALL, place)
        for combination, rest, printed in calls(name, entry):
            trial = trial_of(name, entry, combination, rest, printed)
            log(f"{name}{reprlib.repr((*combination, *rest))} in the locale {place}")
            before, process = values_of(variables), os.getpid()
            faults = trial.run()
            if os.getpid() != process:
                os._exit(0)
            model = trial.model
            faults += [
                f"it changed {each}" for each, _ in values_of(variables) - before if each not in model.shares
            ]
            if earlier and not model.writes_result and ctypes.string_at(earlier[0], 4) != earlier[1]:
                faults.append("it changed an earlier result")
            if (
                model.returns_static
                and not model.extent
                and 0 < trial.result < 2**63
                and not entry.prototype.result.stream
            ):
                earlier = trial.result, ctypes.string_at(trial.result, 4)
            if faults:
                return faults
            os.closerange(FIRST_FREE_DESCRIPTOR, 256)
    return []


def isolate():
    """Away from the terminal, from name services and from the time zone that the library has already read."""
    signal.alarm(120)
    for number in (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    Path("input").write_bytes(samples.TEXT * 200)
    os.dup2(os.open("input", os.O_RDONLY), 0)
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    for database in (b"passwd", b"group", b"hosts", b"services"):
        c_call("__nss_configure_lookup", database, b"files")
    os.environ["TZ"] = "EST5EDT,M3.2.0,M11.1.0"


def faults_of(name, entry):
    """The last call that was made, and what was wrong with it."""
    journal = mmap.mmap(-1, 1 << 16)

    def note(call=None, faults=None):
        said = json.dumps([call or json.loads(journal[: journal.find(b"\n", 0)])[0], faults])
        journal[: len(said) + 1] = said.encode() + b"\n"

    note(name)
    if (worker := os.fork()) == 0:
        try:
            isolate()
            note(faults=faults_in_this_process(name, entry, note))
        except BaseException:  # noqa: BLE001 - the parent reports it
            note(faults=[traceback.format_exc()])
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    call, faults = json.loads(journal.readline())
    if faults is None:
        ended = entry.model.never_returns and status in (0, -signal.SIGABRT)
        faults = [] if ended else [f"the process ended with status {status}"]
    return [f"{call}: {fault}" for fault in faults]


def is_here(name):
    symbol = symbol_of(name)
    return symbol and (hasattr(LIBC, symbol) or hasattr(ctypes.CDLL("libm.so.6"), symbol))


@pytest.mark.parametrize(
    "path",
    [
        path
        for path in sorted(catalog.BUILT_IN.glob("*.toml"))
        if path.stem not in ("llvm", "atomic", "annex_k")
    ],
    ids=lambda path: path.stem,
)
def test_the_library_keeps_to_its_models(path):
    entries = catalog.read_file(path, {})
    called = [name for name in entries if is_here(name) and name not in NOT_CALLED]
    assert len(called) >= 0.7 * len(entries)
    assert [fault for name in called for fault in faults_of(name, entries[name])] == []


def test_every_row_of_samples_names_a_model():
    assert (ROWS.keys() | NOT_CALLED.keys()) - catalog.built_in_index().keys() == set()


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("strcpy", {"writes": (Range(0, Number(1)),)}, "status -11"),
        ("memcmp", {"reads": (Range(0, Number(0)), Range(1, Parameter(2)))}, "status -11"),
        ("strsep", {"buffers": ()}, "wrote more of argument 0"),
        (
            "wcstombs",
            {"strings": (replace(catalog.built_in("mbstowcs").model.strings[0], wide=False),)},
            "it left",
        ),
        (
            "posix_memalign",
            {"stores": (replace(catalog.built_in("posix_memalign").model.stores[0], when=None),)},
            "no pointer",
        ),
        ("recv", {"ensures": catalog.built_in("read").model.ensures}, "breaks"),
        ("inet_ntoa", {"writes_result": False}, "changed an earlier result"),
        ("localtime", {"shares": ()}, "changed timezone"),
        ("getpid", {"never_returns": True}, "it returned"),
    ],
)
def test_a_wrong_model_is_caught(name, change, fault):
    wrong = catalog.built_in(name).changed(lambda model: replace(model, **change))
    assert fault in "\n".join(faults_of(name, wrong))

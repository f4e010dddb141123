"""Writes the inferred counts of struct members as `__counted_by` and `__sized_by`, into copies of the user's files.

Only what an allocation shows exactly is written, and only as far as clang then accepts every file that includes it.
"""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from boundscheck.advice.tokens import Token, Tokens
from boundscheck.errors import CompileError
from boundscheck.files import is_file, read_bytes, real_path
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.unit import Unit
from boundscheck.rechecking import compiler_reading
from boundscheck.report.text import position
from boundscheck.request import Request
from passes.analysis.contracts.overview import Row, Sheet
from passes.analysis.contracts.spans import Source
from passes.models.contracts import Measure, Owner

LATE_PARSING = "-fexperimental-late-parse-attributes"
# A compiler that has `counted_by` but not `sized_by` takes the former only on flexible arrays.
_DEFINITION = """\
#ifndef __{name}
#ifdef __has_attribute
#if __has_attribute(__sized_by__)
#define __{name}(member) __attribute__((__{name}__(member)))
#endif
#endif
#ifndef __{name}
#define __{name}(member)
#endif
#endif

"""
_COMMENT_ABOVE = re.compile(rb"^(?:[ \t]*(?:/\*(?:(?!\*/).)*+\*/[ \t\r]*|//[^\n]*)\n)*+\Z", re.M | re.S)
_COMPLAINT = re.compile(r"error: (.*)")


class Annotation(NamedTuple):
    subject: str
    """Where and what it is, for messages."""
    file: Path
    macro: str
    counter: str
    offset: int
    """Just after the member's name."""
    top: int
    """Where the macro can be defined: before the outermost declaration around it."""
    count_follows: bool


@dataclass
class Annotated:
    contents: dict[Path, bytes] = field(default_factory=dict)
    made: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    """Each with its reason."""


class _UnfitError(Exception):
    """The message says why the member cannot be annotated."""


def annotated(sheets: Iterable[Sheet], units: Sequence[Unit], request: Request) -> Annotated:
    annotator = _Annotator([unit for unit in units if unit.is_c], request)
    by_file: dict[Path, list[Annotation]] = {}
    for sheet in (each for each in sheets if each.owner is Owner.STRUCT):
        for row in sheet.rows:
            if row.source is Source.ALLOCATION and row.declared:
                subject = f"{position(row.declared)}: '{row.pointer}' of struct {sheet.name}"
                try:
                    annotation = annotator.annotation(row, subject)
                    by_file.setdefault(annotation.file, []).append(annotation)
                except _UnfitError as reason:
                    annotator.result.left_out.append(f"{subject} is left out: {reason}")
    for own in by_file.values():
        annotator.add(own)
    return annotator.result


class _Annotator:
    def __init__(self, units: Sequence[Unit], request: Request) -> None:
        self._request = request
        self._units = units
        self._compiler = Compiler(request.cc)
        self._included = cache(lambda unit: set(self._compiler.included_files(unit)))
        self._tokens = cache(lambda file: Tokens(read_bytes(file)))
        self.result = Annotated()

    def annotation(self, row: Row, subject: str) -> Annotation:
        span, config = row.span, self._request.config
        assert span and span.limit and row.declared
        file = real_path(Path(row.declared.file))
        if not span.exact:
            raise _UnfitError(f"it may hold more than '{span.limit}' says")
        if span.slack or span.unit or span.measure is Measure.END:
            raise _UnfitError(f"its size is not just '{span.limit}' elements or bytes")
        if row.may_be_of_another:
            raise _UnfitError("its count may have been learnt from another struct that is laid out alike")
        if not (is_file(file) and self._readers(file)):
            raise _UnfitError("its source is not among the inputs")
        is_own = file.is_relative_to(config.root) or any(unit.path == file for unit in self._units)
        if not is_own or config.excludes(file):
            raise _UnfitError("its file is excluded, or outside the project")
        tokens = self._tokens(file)
        number = _declarator(tokens, row.pointer, row.declared.line)
        name, members = tokens.token(number), tokens.around(number, ())
        follows = any(tokens[each] == span.limit for each in tokens.outermost(range(number, members.stop)))
        macro = "counted_by" if span.measure is Measure.COUNT else "sized_by"
        top = _top_of(tokens, number, read_bytes(file))
        return Annotation(subject, file, macro, span.limit, name.offset + len(name.text), top, follows)

    def add(self, annotations: list[Annotation]) -> None:
        """Those of one file: all at once if clang takes them so, else one by one."""
        if not all(LATE_PARSING in unit.flags for unit in self._readers(annotations[0].file)):
            self.result.left_out += [
                f"{each.subject} is left out: '{each.counter}' comes after it, which clang allows only with "
                f"{LATE_PARSING}; move it up, or give that flag"
                for each in annotations
                if each.count_follows
            ]
            annotations = [each for each in annotations if not each.count_follows]
        accepted = annotations
        if annotations and self._complaint_about(annotations):
            accepted = []
            for each in annotations:
                if complaint := self._complaint_about([*accepted, each]):
                    self.result.left_out.append(f"{each.subject} is left out, as clang objects: {complaint}")
                else:
                    accepted.append(each)
        self.result.made += [
            f"{each.subject} is {each.macro.replace('_', ' ')} '{each.counter}'" for each in accepted
        ]

    def _complaint_about(self, annotations: Sequence[Annotation]) -> str | None:
        """If clang has none, the file is kept so. A macro is defined only if the project does not have it."""
        file, used = annotations[0].file, sorted({each.macro for each in annotations})
        complaint = None
        for defined in dict.fromkeys([(), *((each,) for each in used), tuple(used)]):
            contents = self.result.contents | {file: _changed(read_bytes(file), annotations, defined)}
            try:
                with compiler_reading(contents, self._request.cc) as compiler:
                    for unit in self._readers(file):
                        is_asked_for = self._request.cc or LATE_PARSING in unit.flags
                        compiler.parse(unit, () if is_asked_for else (f"-fno-{LATE_PARSING[2:]}",))
            except CompileError as error:
                complaint = next(iter(_COMPLAINT.findall(str(error))), str(error))
            else:
                self.result.contents = contents
                return None
        return complaint

    def _readers(self, file: Path) -> list[Unit]:
        return [unit for unit in self._units if unit.path == file or file in self._included(unit)]


def _declarator(tokens: Tokens, name: str, line: int) -> int:
    found = [
        each
        for each in tokens.on_line(line)
        if tokens[each] == name and tokens[each + 1] in (";", ",") and _is_member(tokens, each)
    ]
    if len(found) != 1:
        raise _UnfitError("it is not declared plainly on that line")
    return found[0]


def _is_member(tokens: Tokens, number: int) -> bool:
    """Not an argument of a macro, nor a statement in a function's body."""
    brace = tokens.around(number, ()).start - 1
    head = tokens.around(brace - 1, (";", "{", "}")) if brace > 0 else range(0)
    return tokens[brace] == "{" and "struct" in tokens.words(head)


def _top_of(tokens: Tokens, number: int, data: bytes) -> int:
    """The start of the declaration at file scope that holds the token, or of the comment above it."""
    start = each = 0
    while each < number:
        word, inside = tokens[each], tokens.inside(each)
        ends_function = word == "{" and tokens[each - 1] == ")" and number not in inside
        if word == "#":
            start = each = _after_directive(tokens, each, data)
        else:
            # The braces of `extern "C" {` hold declarations at file scope.
            opens_scope = word == "{" and tokens[each - 1] == '"C"'
            each = each + 1 if opens_scope else inside.stop + 1
            start = each if word == ";" or ends_function or opens_scope else start
    first = tokens.token(min(start, number))
    after = _end(tokens.token(start - 1)) if start else len(BOM_UTF8) * data.startswith(BOM_UTF8)
    comment = _COMMENT_ABOVE.search(data, after, max(after, first.offset - first.column + 1))
    return comment.start() if comment else max(after, first.offset)


def _after_directive(tokens: Tokens, number: int, data: bytes) -> int:
    line = re.compile(rb"(?:\\\r?\n|[^\n])*").match(data, tokens.token(number).offset)
    assert line is not None
    later = (each for each in range(number, len(tokens)) if tokens.token(each).offset >= line.end())
    return next(later, len(tokens))


def _end(token: Token) -> int:
    return token.offset + len(token.text)


def _changed(data: bytes, annotations: Sequence[Annotation], defined: Iterable[str]) -> bytes:
    additions = [(each.offset, f" __{each.macro}({each.counter})") for each in annotations]
    for macro in defined:
        top = min(each.top for each in annotations if each.macro == macro)
        starts_line = not data[:top].removeprefix(BOM_UTF8).rpartition(b"\n")[2]
        text = "\n" * (not starts_line) + _DEFINITION.format(name=macro)
        additions.append((top, text.replace("\n", "\r\n") if b"\r\n" in data else text))
    for offset, text in sorted(additions, reverse=True):
        data = data[:offset] + text.encode() + data[offset:]
    return data

"""Finds where statements name a part of a global variable, since the IR cannot tell a first part from the whole."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from boundscheck.frontend.preprocessed import NAME, Preprocessed, Span, closing
from passes.ir.notes import ELEMENT, Mention

_ROOT = re.compile(rf"(?:(\.|->)\s*|(&[\s(]*))?(?<![\w$])({NAME})")
_SELECTED = re.compile(rf"(?<![\w$])({NAME})(?:[\s)]*[.[]|\s*\)\s*->)")
_SELECTOR = re.compile(rf"\s*(?:\.\s*({NAME})|(?=\[))")
_DECLARED = re.compile(rf"({NAME})\s*(?=[=,[]|__attribute|__asm|$)")
_LASTING = re.compile(r"\b(?:static|extern)\b")
_LONE_NAME = re.compile(rf"\s*{NAME}\s*(?:\[.*\]\s*)?(?:=\s*)?")
_UNEVALUATED = re.compile(r"\b(?:sizeof|_*typeof_*|_Alignof|_*alignof_*|_Countof)\s*(?:(?=\()|[\w$.]+)")
_PARENTHESISED = re.compile(rf"\(\s*(&)?\s*({NAME}(?:\s*\.\s*{NAME}|\s*\[[^][]*\])*)\s*\)\s*(->|\.|(?=\[))")
_NESTED = re.compile(r"\{[^{}]*\}|\([^()]*\)(?!\s*\()")
_KEYWORDS = ("return", "else", "do")


def mentions_in(source: Preprocessed) -> dict[str, list[Mention]]:
    lasting: set[str] = set()
    found: dict[str, dict[Mention, None]] = defaultdict(dict)
    for head, body in source.declarations:
        if body is None:
            lasting.update(_DECLARED.findall(_outermost(source[head])))
        elif not source.in_system_header(body.start):
            lasting.update(_lasting_locals(source, body))
            roots = lasting.intersection(_SELECTED.findall(source[body]))
            for statement in source.statements(body) if roots else ():
                if not roots.isdisjoint(re.findall(NAME, source[statement])):
                    for root, selectors, takes_address in _paths(_plain(source[statement]), roots):
                        found[root][Mention(*source.lines(statement), selectors, takes_address)] = None
    return {root: list(mentions) for root, mentions in found.items()}


def _lasting_locals(source: Preprocessed, body: Span) -> Iterator[str]:
    """The names that a function declares `static` or `extern`, and perhaps some more."""
    for statement in source.statements(body) if _LASTING.search(source[body]) else ():
        text = source[statement]
        after_struct = source.text[statement.start - 1] == "}" and _LONE_NAME.fullmatch(text)
        if after_struct or _LASTING.search(text):
            yield from _DECLARED.findall(text)


def _outermost(declaration: str) -> str:
    """Without the members of structs, initialisers in braces and parameters."""
    count = 1
    while count:
        declaration, count = _NESTED.subn(" ", declaration)
    return declaration


def _plain(text: str) -> str:
    """Without the operands of `sizeof`, and the parentheses that macros put around their arguments."""
    while found := _UNEVALUATED.search(text):
        end = closing(text, found.end()) if text[found.end() :].startswith("(") else found.end()
        text = f"{text[: found.start()]}0{text[end:]}"
    while (simpler := _PARENTHESISED.sub(_opened, text)) != text:
        text = simpler
    return text


def _opened(found: re.Match[str]) -> str:
    before = found.string[: found.start()].rstrip()
    is_call = bool(re.search(r"[\w$]$", before[-1:])) and not before.endswith(_KEYWORDS)
    if is_call or bool(found[1]) != (found[3] == "->"):
        return found[0]
    return f" {found[2]}{'.' if found[3] else ''}"


def _paths(text: str, roots: set[str]) -> Iterator[tuple[str, tuple[str, ...], bool]]:
    for root in _ROOT.finditer(text):
        if root[3] not in roots or root[1]:
            continue
        selectors, at = [], root.end()
        while selector := _SELECTOR.match(text, at):
            selectors.append(selector[1] or ELEMENT)
            at = selector.end() if selector[1] else closing(text, selector.end())
        yield root[3], tuple(selectors), bool(root[2])

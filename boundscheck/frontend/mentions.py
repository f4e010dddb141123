"""Finds where statements name a part of a global variable, since the IR cannot tell a first part from the whole."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from boundscheck.frontend.preprocessed import NAME, Preprocessed, Span, closing, variables_named
from passes.ir.notes import ELEMENT, Mention

_ROOT = re.compile(rf"(?:(\.|->)\s*|(&[\s(]*))?(?<![\w$])({NAME})")
_SELECTED = re.compile(rf"(?<![\w$])({NAME})(?:[\s)]*(?:[.[]|->)|\s*\+)")
_SELECTOR = re.compile(rf"\s*(?:(\.|->)\s*({NAME})|(?=\[))")
_LASTING = re.compile(r"\b(?:static|extern)\b")
_LONE_NAME = re.compile(rf"\s*{NAME}\s*(?:\[.*\]\s*)?(?:=\s*)?")
_UNEVALUATED = re.compile(r"\b(?:sizeof|_*typeof_*|_Alignof|_*alignof_*|_Countof)\s*(?:(?=\()|[\w$.]+)")
_PARENTHESISED = re.compile(rf"\(\s*(&)?\s*({NAME}(?:\s*\.\s*{NAME}|\s*\[[^][]*\])*)\s*\)\s*(->|\.|(?=\[))")
_ELEMENT_BY_ARITHMETIC = re.compile(rf"\(\s*\*\s*({NAME})\s*\)(?=\s*\.)|\(\s*({NAME})\s*\+[^()]*\)\s*->")
_CONSTANT_POINTER = re.compile(rf"\*\s*const\s+({NAME})\s*=([^,;{{}}]+)")
_KEYWORDS = ("return", "else", "do")


def mentions_in(source: Preprocessed) -> dict[str, list[Mention]]:
    lasting: set[str] = set()
    aliases: dict[str, str] = {}
    found: dict[str, dict[Mention, None]] = defaultdict(dict)
    for head, body in source.declarations:
        if body is None:
            lasting.update(variables_named(source[head]))
        span = body or Span(head.start, head.end + 1)
        if source.in_system_header(span.end - 1) or (body is None and "=" not in source[head]):
            continue
        lasting.update(_lasting_locals(source, body) if body else ())
        aliases |= {
            name: value for name, value in _CONSTANT_POINTER.findall(source[span]) if _SELECTED.search(value)
        }
        roots = lasting.intersection(_SELECTED.findall(_spelled_out(source[span], aliases)))
        for statement in source.statements(span) if roots else ():
            if not roots.isdisjoint(re.findall(NAME, text := _spelled_out(source[statement], aliases))):
                places = [source.lines(statement)] if body else []
                places += (
                    [(0, 0)] if not body or source.text[statement.end] == "}" or _LASTING.search(text) else []
                )
                for root, selectors, takes_address in _paths(_plain(text), roots):
                    found[root] |= dict.fromkeys(
                        Mention(*lines, selectors, takes_address) for lines in places
                    )
    return {root: list(mentions) for root, mentions in found.items()}


def _spelled_out(text: str, aliases: dict[str, str]) -> str:
    """Clang puts the value of a constant pointer in its place, so each is followed by what it was set to."""
    used = aliases.keys() & re.findall(NAME, text) if aliases else ()
    return ", ".join([text, *(aliases[name] for name in sorted(used))])


def _lasting_locals(source: Preprocessed, body: Span) -> Iterator[str]:
    """The names that a function declares `static` or `extern`, and perhaps some more."""
    for statement in source.statements(body) if _LASTING.search(source[body]) else ():
        text = source[statement]
        after_struct = source.text[statement.start - 1] == "}" and _LONE_NAME.fullmatch(text)
        if after_struct or _LASTING.search(text):
            yield from variables_named(text)


def _plain(text: str) -> str:
    """Without the operands of `sizeof`, and the parentheses that macros put around their arguments."""
    while found := _UNEVALUATED.search(text):
        end = closing(text, found.end()) if text[found.end() :].startswith("(") else found.end()
        text = f"{text[: found.start()]}0{text[end:]}"
    text = _ELEMENT_BY_ARITHMETIC.sub(
        lambda found: f"({found[1] or found[2]}[0]){'.' if found[2] else ''}", text
    )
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
        selectors: list[str] = []
        at = root.end()
        while selector := _SELECTOR.match(text, at):
            selectors += [ELEMENT] * (selector[1] != ".") + [selector[2]] * bool(selector[2])
            at = selector.end() if selector[1] else closing(text, selector.end())
        yield root[3], tuple(selectors), bool(root[2])

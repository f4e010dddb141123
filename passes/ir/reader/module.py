"""Reads the top level: the target, global variables and the heads of functions."""

from __future__ import annotations

import re

from passes.ir.debug import DebugInfo
from passes.ir.layout import DataLayout
from passes.ir.module import Function, Module
from passes.ir.reader.attributes import NO_ATTRIBUTES, Attributes
from passes.ir.reader.body import read_body
from passes.ir.reader.constants import ConstantReader
from passes.ir.reader.instructions import InstructionReader
from passes.ir.reader.operands import Operands
from passes.ir.reader.tokens import Tokens
from passes.ir.reader.types import TypeReader
from passes.ir.text import unquote
from passes.ir.values import Argument, Global, GlobalOffset, GlobalVariable, OpaqueConstant

_KINDS = ("global", "constant", "alias", "ifunc")
_REPLACEABLE = frozenset({"weak", "linkonce", "common", "extern_weak"})
_ASSEMBLY = re.compile(r'\basm (?:\w+ )*("[^"]*")')
_SYMBOL = re.compile(r"[\w.]+")
_RETURNING_TWICE = re.compile(r"_*(?:(?:sig)?setjmp|savectx|vfork|getcontext)|llvm\.eh\.sjlj\.setjmp")
"""Clang leaves these unmarked under `-fno-builtin`, and the intrinsic always."""
_WCHAR_SIZE = re.compile(r'!"wchar_size", i32 (\d+)')
_OPTIMISED = re.compile(r"^(?:define|declare|@)[^\"\n]* local_unnamed_addr\b", re.MULTILINE)


def read_module(text: str) -> Module:
    return _ModuleReader(text).read()


class _ModuleReader:
    def __init__(self, text: str) -> None:
        lines = text.split("\n")
        end = len(lines) if (at := text.find("\n!0 = ")) < 0 else text.count("\n", 0, at) + 1
        self._lines, metadata = lines[:end], lines[end:]
        source_name, triple = self._setting("source_filename"), self._setting("target triple")
        wchar_size = _WCHAR_SIZE.search(text, at) if metadata else None
        layout = DataLayout(
            self._setting("target datalayout"), triple, int(wchar_size[1]) if wchar_size else 4
        )
        self._module = Module(layout, DebugInfo(metadata, source_name), source_name, triple)
        self._module.optimized = "local_unnamed_addr" in text and bool(_OPTIMISED.search(text))
        definitions = (line.partition(" = type ") for line in self._lines if line.startswith("%"))
        self._types = TypeReader(layout, {word: body for word, _, body in definitions})
        self._constants = ConstantReader(layout, self._types)
        groups = (line.split(" ", 3) for line in self._lines if line.startswith("attributes #"))
        self._attributes = {words[1]: Attributes.parse(words[3]) for words in groups}

    def _setting(self, name: str) -> str:
        line = next((line for line in self._lines[:8] if line.startswith(f"{name} = ")), "")
        return unquote(line.partition(" = ")[2])

    def read(self) -> Module:
        lines = self._lines
        heads = [n for n, line in enumerate(lines) if line.startswith(("define ", "declare "))]
        functions = {n: self._function(Tokens(lines[n])) for n in heads}
        self._read_globals([Tokens(line) for line in lines if line.startswith("@")])
        reader = InstructionReader(self._module.layout, self._types, self._attributes)
        for number, (function, words) in functions.items():
            if lines[number].startswith("define "):
                reader.operands = Operands(function, self._types, self._constants)
                reader.operands.values.update(zip(words, function.arguments, strict=True))
                read_body(function, lines[number + 1 : lines.index("}", number)], reader, self._types)
        self._note_assembly()
        return self._module

    def _note_assembly(self) -> None:
        texts = (text for line in self._lines if "asm " in line for text in _ASSEMBLY.findall(line))
        for word in {word for text in texts for word in _SYMBOL.findall(unquote(text))}:
            # Some targets put an underscore before each C name.
            for name in (word, word.removeprefix("_")):
                if symbol := self._module.variables.get(name) or self._module.functions.get(name):
                    symbol.named_by_assembly = True

    def _function(self, tokens: Tokens) -> tuple[Function, list[str]]:
        """The function without its body, and the words that name its parameters."""
        tokens.take()
        while tokens.peek().startswith("!"):
            tokens.position += 2
        return_type = self._types.read_after_attributes(tokens)
        word = tokens.take()
        function = Function(self._module.layout.pointer, unquote(word[1:]))
        function.return_type = return_type
        _link(function, tokens.words[: tokens.position])
        tokens.take()
        words = []
        while not tokens.accept(")"):
            if tokens.accept("..."):
                function.variadic = True
            else:
                words.append(self._parameter(function, tokens))
                tokens.accept(",")
        rest = tokens.rest()
        attributes = next(
            (self._attributes[each] for each in rest if each in self._attributes), NO_ATTRIBUTES
        )
        function.never_returns, function.returns_twice, function.writes_memory, _ = attributes
        function.returns_twice |= bool(_RETURNING_TWICE.fullmatch(function.name))
        function.subprogram = _debug_id(rest)
        self._attributes[word] = attributes
        self._constants.globals[word] = self._module.functions[function.name] = function
        return function, words

    def _parameter(self, function: Function, tokens: Tokens) -> str:
        parameter = Argument(self._types.read(tokens), function, len(function.arguments))
        function.arguments.append(parameter)
        word = ""
        while tokens.peek() not in (",", ")"):
            if tokens.peek().startswith("%"):
                word = tokens.take()
            elif tokens.peek() in ("byval", "sret", "dereferenceable"):
                attribute, _ = tokens.take(), tokens.take()
                pointee = None if attribute == "dereferenceable" else self._types.read(tokens)
                parameter.promised_bytes = pointee.size if pointee else int(tokens.take())
                parameter.by_value = pointee if attribute == "byval" else parameter.by_value
                tokens.take()
            else:
                tokens.skip_attribute()
        parameter.name = unquote(word[1:])
        return word

    def _read_globals(self, lines: list[Tokens]) -> None:
        """Initialisers come last, since they may name any global."""
        variables: list[tuple[GlobalVariable, Tokens]] = []
        aliases: list[Tokens] = []
        for tokens in lines:
            while tokens.peek() not in _KINDS:
                tokens.take()
            if tokens.peek() in ("alias", "ifunc"):
                aliases.append(tokens)
            else:
                variables.append((self._variable(tokens), tokens))
        while aliases:
            aliases = [tokens for tokens in aliases if not self._alias(tokens)]
        for variable, tokens in variables:
            if not {"external", "extern_weak"} & set(tokens.words[: tokens.position]):
                variable.initializer = self._constants.read(tokens, variable.content_type)
            variable.variable = _debug_id(tokens.rest())
            # The linker or a loader may reach these under other names.
            variable.replaceable |= "section" in tokens.rest() or "externally_initialized" in tokens.words

    def _variable(self, tokens: Tokens) -> GlobalVariable:
        word, head = tokens.words[0], tokens.words[: tokens.position]
        variable = GlobalVariable(self._module.layout.pointer, unquote(word[1:]))
        _link(variable, head)
        variable.thread_local, variable.constant = "thread_local" in head, tokens.take() == "constant"
        variable.content_type = self._types.read(tokens)
        self._constants.globals[word] = self._module.variables[variable.name] = variable
        return variable

    def _alias(self, tokens: Tokens) -> bool:
        """Make the name stand for what it aliases. False if that is another alias, yet to be read."""
        known, pointer = self._constants.globals, self._module.layout.pointer
        if any(word[0] == "@" and word not in known for word in tokens.rest()):
            return False
        name = Global(pointer, tokens.words[0])
        _link(name, tokens.words[: tokens.position])
        resolved_at_load = tokens.take() == "ifunc"
        tokens.skip_item()
        tokens.take()
        tokens.accept("ptr")
        target = self._constants.read(tokens, pointer)
        base = target.base if isinstance(target, GlobalOffset) else target
        if isinstance(base, Global):
            base.exported |= name.exported
            if resolved_at_load or name.replaceable:
                target = OpaqueConstant(pointer, name.name, (base,))
        known[name.name] = target
        return True


def _link(symbol: Global, head: list[str]) -> None:
    # A body that is only for inlining is reached by no other file's calls.
    only_inline = isinstance(symbol, Function) and "available_externally" in head
    symbol.exported = "internal" not in head and "private" not in head and not only_inline
    symbol.replaceable = not _REPLACEABLE.isdisjoint(head)


def _debug_id(words: list[str]) -> int:
    return int(words[words.index("!dbg") + 1][1:]) if "!dbg" in words else -1

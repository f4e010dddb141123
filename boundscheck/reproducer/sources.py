"""Prints a run as C: `driver.c` makes its calls, and `outside.c` stands in for the world around the program."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from boundscheck.reproducer.c_text import indented, integer_literal, string_literal
from boundscheck.reproducer.outside import FIRST_OPENED, Answer, Callback, Outside
from boundscheck.reproducer.slots import Slot, size_of
from boundscheck.reproducer.stage import Stage
from passes.checks.witness.machine.data import Region
from passes.ir.module import Function
from passes.ir.types import IntType, PointerType

_INTEGERS = {1: "char", 2: "short", 4: "int", 8: "long long"}

# The driver includes no system header, which might clash with the names of the file that it includes.
_ZEROS = """\
/* Exactly so many bytes, so that the sanitizer sees the first one beyond them. */
static void *repro_zeros(__SIZE_TYPE__ size)
{
    return size ? __builtin_calloc(size, 1) : (char *)__builtin_calloc(8, 1) + 8;
}"""
_COPY = """\
static void *repro_copy(__SIZE_TYPE__ size, const char *bytes, __SIZE_TYPE__ length)
{
    return __builtin_memcpy(repro_zeros(size), bytes, length);
}"""
_HEADERS = ("errno.h", "fcntl.h", "stdio.h", "stdlib.h", "string.h", "sys/socket.h", "time.h", "unistd.h")
_FILE = """\
struct content { const char *bytes; size_t length; };

static FILE *file_with(struct content content)
{
    FILE *file = content.bytes ? tmpfile() : NULL;
    if (!file) {
        errno = ENOENT;
        return NULL;
    }
    fwrite(content.bytes, 1, content.length, file);
    rewind(file);
    return file;
}"""
_STREAM = """\
void *repro_stream(int number)
{
    return file_with(streams[number]);
}"""
_FOPEN = """\
/* The program opens these in turn, whatever it names, and none of your files. */
FILE *fopen(const char *path, const char *mode)
{
    static size_t calls;
    return file_with(calls < sizeof fopened / sizeof *fopened ? fopened[calls++] : (struct content){0});
}"""
_OPEN = f"""\
/* The program opens these in turn, whatever it names. Later calls, such as the sanitizer's, can only read. */
int open(const char *path, int flags, ...)
{{
    static size_t calls;
    if (calls == sizeof opened / sizeof *opened)
        return openat(AT_FDCWD, path, O_RDONLY);
    FILE *file = file_with(opened[calls++]);
    return file ? dup2(fileno(file), {FIRST_OPENED - 1} + calls) : -1;
}}"""
_TIME = """\
time_t time(time_t *copy)
{
    time_t now = %d;
    return copy ? *copy = now : now;
}"""
_FEED = f"""\
/* Makes the descriptor one end of a local socket pair, whose other end has sent these bytes and no more. */
static void feed(int descriptor, const char *bytes, size_t length)
{{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) || write(ends[1], bytes, length) < 0)
        abort();
    shutdown(ends[1], SHUT_WR);
    fcntl(ends[1], F_DUPFD, {2 * FIRST_OPENED});
    close(ends[1]);
    if (ends[0] != descriptor) {{
        dup2(ends[0], descriptor);
        close(ends[0]);
    }}
}}"""


def driver_source(stage: Stage, outside: Outside, included: str) -> str:
    body = "\n".join([*stage.preamble.statements, *_calls(stage), "return 0;"])
    parts = [f'#include "{included}"\n#undef main']
    parts += [_ZEROS] if "repro_zeros(" in body or "repro_copy(" in body else []
    parts += [_COPY] if "repro_copy(" in body else []
    parts += ["void *repro_stream(int number);"] if outside.streams else []
    parts += map(_callback, outside.callbacks.values())
    return "\n\n".join([*parts, f"int main(void)\n{{\n{indented(body)}\n}}\n"])


def _calls(stage: Stage) -> Iterator[str]:
    for statements, same in groupby(each.statements for each in stage.calls):
        times, text = len(list(same)), "\n".join(statements)
        loop = f"for (int repro_turn = 0; repro_turn < {times}; repro_turn++) " if times > 1 else ""
        needs_scope = loop or (len(statements) > 1 and len(stage.calls) > 1)
        yield f"{loop}{{\n{indented(text)}\n}}" if needs_scope else text


def _callback(callback: Callback) -> str:
    parameters = ", ".join(f"{_plain_type(each)} p{at}" for at, each in enumerate(callback.parameters, 1))
    size = f"p{len(callback.parameters)}"
    body = {
        Answer.NOTHING: "return 0;" if callback.result.type else "",
        Answer.MALLOC: f"return __builtin_malloc({size});",
        Answer.REALLOC: f"return __builtin_realloc(p1, {size});",
    }[callback.answer]
    head = f"static {_plain_type(callback.result)} {callback.name}({parameters or 'void'})"
    return f"{head} {{ {body} }}".replace("* ", "*")


def _plain_type(slot: Slot) -> str:
    """One that is passed in the same way."""
    if slot.type is None or slot.is_pointer:
        return "void *" if slot.type else "void"
    return f"unsigned {_INTEGERS.get(size_of(slot.type), 'long')}" if slot.numbers else "double"


def outside_source(outside: Outside) -> str | None:
    """None if the run needs nothing but its arguments, its environment and its standard input."""
    parts: list[str] = []
    for name, sources, user in (
        ("streams", outside.streams, _STREAM),
        ("fopened", outside.opened.get("fopen"), _FOPEN),
        ("opened", outside.opened.get("open"), _OPEN),
    ):
        if sources:
            rows = "\n".join(f"{{{_content(outside, each)}}}," for each in sources)
            parts += [f"static const struct content {name}[] = {{\n{indented(rows)}\n}};", user]
    parts[:0] = [_FILE] if parts else []
    if outside.needs_sockets:
        feeds = "\n".join(f"feed({each}, {_content(outside, each)});" for each in outside.descriptors)
        parts += [
            _FEED,
            f"__attribute__((constructor)) static void feed_all(void)\n{{\n{indented(feeds)}\n}}",
        ]
    parts += [_TIME % outside.clock] if outside.clock else []
    parts[:0] = ["\n".join(f"#include <{each}>" for each in _HEADERS)] if parts else []
    parts += (_stand_in(function, results) for function, results in outside.results.items())
    return "\n\n".join(parts) + "\n" if parts else None


def _content(outside: Outside, source: Region | int | None) -> str:
    if source is None:
        return "NULL, 0"
    data = outside.received(source)
    return f"{string_literal(data)}, {len(data)}"


def _stand_in(function: Function, results: list[int | bytes | None]) -> str:
    """Its C name is our own, since a header may declare the real one with other types."""
    type = function.return_type
    if isinstance(type, PointerType):
        spelled = "void *"
        values = [
            f"(char[]){{{string_literal(each)}}}" if isinstance(each, bytes) else "0" for each in results
        ]
    else:
        spelled = f"{_INTEGERS.get(type.size, 'long')} " if isinstance(type, IntType) else "void "
        values = [integer_literal(each) for each in results if isinstance(each, int)]
    name = f"repro_{function.name}"
    head = f'{spelled}{name}(void) __asm__("{function.name}");\n{spelled}{name}(void)'
    if not values:
        return f"{head} {{}}"
    return (
        f"static {spelled}{name}_results[] = {{{', '.join(values)}}};\n{head}\n{{\n    static unsigned calls;\n"
        f"    return calls < {len(values)} ? {name}_results[calls++] : 0;\n}}"
    )

"""C's statements, each both as lines and as a function that runs it."""

from collections.abc import Callable
from typing import NamedTuple

from soak.draft import indented
from soak.integers import BadRunError, negation

MAX_ITERATIONS = 320


class Statement(NamedTuple):
    lines: list[str]
    run: Callable[[dict], str | None]
    """Gives "break", "continue" or "return" if it leaves that way."""


def sequence(*statements):
    def run(state):
        for statement in statements:
            if leaving := statement.run(state):
                return leaving
        return None

    return Statement([line for statement in statements for line in statement.lines], run)


def assignment(variable, value, line=None):
    def run(state):
        state[variable.key] = variable.type.wrap(value.value(state))

    return Statement([line or f"{variable.text} = {value};"], run)


def leave(how):
    return Statement([f"{how};"], lambda state: how)


def branch(draft, condition, then, otherwise=None):
    lines = [f"if ({condition}) {{", *indented(then.lines)]
    lines += ["} else {", *indented(otherwise.lines), "}"] if otherwise else ["}"]
    if not otherwise and draft.chance(0.15):
        label = draft.local("skip")
        lines = [f"if ({negation(condition)})", f"    goto {label};", *then.lines, f"{label}:;"]
    taken = (otherwise or sequence(), then)
    return Statement(lines, lambda state: taken[bool(condition.value(state))].run(state))


def switch(value, cases):
    """`cases` maps numbers, and last None for the default, to a statement and whether it falls through."""
    lines = [f"switch ({value}) {{"]
    for label, (body, falls) in cases.items():
        lines += ["default:;" if label is None else f"case {label}:;", *indented(body.lines)]
        lines += [] if falls else ["    break;"]

    def run(state):
        labels, chosen = list(cases), value.value(state)
        for label in labels[labels.index(chosen if chosen in cases else None) :]:
            body, falls = cases[label]
            if (leaving := body.run(state)) or not falls:
                return None if leaving == "break" else leaving
        return None

    return Statement([*lines, "}"], run)


def loop(draft, form, condition, body, step, enters_midway=None):
    """Only the body of a "for" may leave by `break` or `continue`. `step` is one plain assignment."""
    label, whole = draft.local("again"), [*body.lines, *step.lines]
    match form:
        case "for":
            lines = [f"for (; {condition}; {step.lines[0][:-1]}) {{", *indented(body.lines), "}"]
        case "while":
            lines = [f"while ({condition}) {{", *indented(whole), "}"]
        case "forever":
            lines = ["for (;;) {", f"    if (!{condition})", "        break;", *indented(whole), "}"]
        case "do":
            lines = ["do {", *indented(whole), f"}} while ({condition});"]
        case "goto":
            lines = [f"{label}:;", *whole, f"if ({condition})", f"    goto {label};"]
        case "computed":
            lines = [
                f"{label}:;",
                *whole,
                f"goto *({condition} ? &&{label} : &&{label}_end);",
                f"{label}_end:;",
            ]
        case "longjmp":
            draft.prologue.append(f"jmp_buf {label};")
            back = draft.pick(
                "longjmp", draft.function("void", "back", "jmp_buf to, int n", "longjmp(to, n);")
            )
            lines = [f"setjmp({label});", *whole, f"if ({condition})", f"    {back}({label}, 1);"]
        case "irreducible":
            lines = [f"if ({enters_midway})", f"    goto {label};", f"while ({condition}) {{", f"{label}:;"]
            lines += [*indented(whole), "}"]

    def run(state):
        unchecked = form in ("do", "goto", "computed", "longjmp")
        unchecked |= form == "irreducible" and bool(enters_midway.value(state))
        while unchecked or condition.value(state):
            unchecked = False
            state["iterations"] += 1
            if state["iterations"] > MAX_ITERATIONS:
                raise BadRunError
            if (leaving := body.run(state)) in ("break", "return"):
                return None if leaving == "break" else leaving
            step.run(state)
        return None

    return Statement(lines, run)

"""Random programs without loops, where the check must agree with trying every schedule.

`BOUNDSCHECK_RANDOM_PROGRAMS=300 pytest tests/threads/test_against_all_schedules.py` tries more of them.
"""

import os
import random
from typing import NamedTuple

import pytest
from support.commands import REPOSITORY, as_json, write

HEAD = """#include "common.h"
static int *a, *b, flag;
static sem_t ready;
static pthread_t first, second;"""
CODE = {
    "load": "mine = {};",
    "store": "{} = mine;",
    "clear": "{} = NULL;",
    "allocate": "mine = malloc(4);",
    "use": "if (mine) *mine = 1;",
    "free": "free(mine);",
    "set": "flag = {};",
    "if flag": "if (flag == {}) {{",
    "end": "}}",
    "lock": "LOCK();",
    "unlock": "UNLOCK();",
    "post": "sem_post(&ready);",
    "wait": "sem_wait(&ready);",
    "start": "START({0}, run_{0}, NULL);",
    "join": "JOIN({});",
}
THREADS = ("main", "first", "second")


def statements(rng, count, locked=False):
    found = []
    for _ in range(count):
        cell, kind = (
            rng.choice("aab"),
            rng.choice(["use"] * 2 + ["free", "take", "renew", "set", "if", "lock", "sem"]),
        )
        if kind in ("use", "free"):
            found += [("load", cell), (kind, None)]
        elif kind == "take":
            found += [("load", cell), ("clear", cell), ("free", None)]
        elif kind == "renew":
            found += [("allocate", None), ("store", cell)]
        elif kind == "set":
            found.append(("set", rng.randrange(2)))
        elif kind == "if":
            found += [("if flag", rng.randrange(2)), *statements(rng, 1, locked), ("end", None)]
        elif kind == "lock" and not locked:
            found += [("lock", None), *statements(rng, 2, True), ("unlock", None)]
        elif kind == "sem":
            found.append((rng.choice(["post", "wait"]), None))
    return found


def generate(rng):
    """The C text, and each thread's steps with their lines."""
    under_lock = rng.random() < 0.4

    def body():
        inner = statements(rng, 2, under_lock)
        return [("lock", None), *inner, ("unlock", None)] if under_lock else inner

    main = [("allocate", None), ("store", "a"), ("start", "first"), *body(), ("start", "second")]
    main += [("join", rng.choice(THREADS[1:])), *statements(rng, 1)]
    lines, program = HEAD.splitlines(), {}
    for name, steps in ("first", body()), ("second", body()), ("main", main):
        is_main = name == "main"
        lines.append(
            "int main(void) { sem_init(&ready, 0, 0);" if is_main else f"void *run_{name}(void *arg) {{"
        )
        lines.append("int *mine = NULL;")
        program[name] = [(*step, len(lines) + number) for number, step in enumerate(steps, 1)]
        lines += [CODE[kind].format(operand) for kind, operand in steps]
        lines.append("return 0; }")
    return "\n".join(lines), program


class State(NamedTuple):
    variables: frozenset
    frees: frozenset
    """Pairs of a block, which is named by the line that allocated it, and a thread that has freed it."""


def after_block(steps, at):
    depth = 1
    while depth:
        depth += steps[at][0].startswith("if") - (steps[at][0] == "end")
        at += 1
    return at


def step(program, state, thread, bugs):
    """The next state, or None if the thread cannot move."""
    values, frees, steps = dict(state.variables), state.frees, program[thread]
    at = values.get(thread)
    if at is None or at == len(steps):
        return None
    kind, operand, line = steps[at]
    mine, values[thread] = values.get((thread, "mine")), at + 1
    if (kind == "lock" and values.get("locked")) or (kind == "wait" and not values.get("ready")):
        return None
    if kind == "join" and values[operand] < len(program[operand]):
        return None
    if kind in ("use", "free") and any(block == mine and other != thread for block, other in frees):
        bugs.add((line, "thread-use-after-free" if kind == "use" else "thread-double-free"))
    if kind == "free" and mine:
        frees |= {(mine, thread)}
    if kind == "if flag" and values.get("flag", 0) != operand:
        values[thread] = after_block(steps, at + 1)
    values |= {
        "load": {(thread, "mine"): values.get(operand)},
        "store": {operand: mine},
        "clear": {operand: None},
        "allocate": {(thread, "mine"): line},
        "set": {"flag": operand},
        "lock": {"locked": True},
        "unlock": {"locked": False},
        "post": {"ready": values.get("ready", 0) + 1},
        "wait": {"ready": values.get("ready", 0) - 1},
        "start": {operand: 0},
    }.get(kind, {})
    return State(frozenset(values.items()), frees)


def bugs_in_any_schedule(program):
    bugs, pending = set(), [State(frozenset({("main", 0)}), frozenset())]
    seen = set(pending)
    while pending:
        state = pending.pop()
        following = {step(program, state, thread, bugs) for thread in THREADS} - {None} - seen
        seen |= following
        pending += following
    return bugs


@pytest.mark.parametrize("seed", range(int(os.environ.get("BOUNDSCHECK_RANDOM_PROGRAMS", 20))))
def test_the_findings_are_the_bugs_that_some_schedule_has(seed, monkeypatch):
    monkeypatch.setattr("passes.checks.threads.search.MAX_FINDINGS", 100)
    text, program = generate(random.Random(seed))
    write({"random.c": text})
    report = as_json("--checks=threads", "-j1", "random.c", "--", f"-I{REPOSITORY}/testdata/threads").json
    assert {(each["line"], each["kind"]) for each in report["findings"]} == bugs_in_any_schedule(program), (
        text
    )

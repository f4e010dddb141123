"""A program while it is being written."""

import random
from typing import NamedTuple

HEADER = """\
#define _GNU_SOURCE
#include <alloca.h>
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <search.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>
#ifdef SANITIZED
void __asan_poison_memory_region(const volatile void *start, size_t size);
#define FENCE(part) __asan_poison_memory_region(&(part), sizeof(part))
#else
#define FENCE(part)
#endif
extern long sink;
void *outside_same(void *pointer);
void outside_copy(void *target, const void *source, size_t size);
void outside_keep(int slot, void *pointer);
void *outside_kept(int slot);
void outside_fill(int slot, const void *source, size_t size);
void outside_call(void (*function)(void *), void *argument);
"""
"""The harness defines these, out of the checker's sight."""


class Program(NamedTuple):
    seed: int
    family: str
    text: str
    """Defines `void program_SEED(int a, int b, int c)`. All its other global names hold the seed too."""
    inputs: list[tuple[int, int, int]]

    @property
    def is_self_contained(self):
        """Whether it calls nothing of the harness's, so that no unseen code can excuse an `assumed`."""
        return "outside_" not in self.text


class Draft:
    def __init__(self, seed, attempt=0):
        self.seed = seed
        self.random = random.Random(f"{seed}.{attempt}")
        self.top = []
        """Lines at file scope."""
        self.prologue = []
        """The first lines of the function that is being written."""
        self.subroutines = []
        """Each head, prologue and body. They come last at file scope, since they use the rest."""
        self._names = 0

    def pick(self, *options):
        return self.random.choice(options)

    def chance(self, probability):
        return self.random.random() < probability

    def between(self, low, high):
        return self.random.randint(low, high)

    def serial(self):
        self._names += 1
        return self._names

    def local(self, stem):
        return f"{stem}{self.serial()}"

    def name(self, stem):
        return f"{stem}{self.serial()}_{self.seed}"

    def function(self, result, stem, parameters, *body):
        name = self.name(stem)
        self.top += [f"static {result} {name}({parameters}) {{", *indented(body), "}"]
        return name

    def text(self, body):
        entry = f"void program_{self.seed}(int a, int b, int c)", self.prologue, body
        lines = list(self.top)
        for head, prologue, rest in *self.subroutines, entry:
            lines += [f"{head} {{", *indented([*prologue, *rest]), "}"]
        return "\n".join([*lines, ""])


def indented(lines):
    return [f"    {line}" for line in lines]

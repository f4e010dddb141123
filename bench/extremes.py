"""Inputs that are extreme in one way each. Usage: extremes.py [NAME ...]; the two largest run only when named."""

import sys
import tempfile
from pathlib import Path

from generated import LINES, modules
from measuring import BOUNDSCHECK, measure


def wide_switch(cases: int = 50_000) -> str:
    arms = "".join(f"case {n}: i = {n % 9}; break;\n" for n in range(cases))
    return f"int a[9];\nint f(int k) {{ int i = 0; switch (k) {{\n{arms}}} return a[i]; }}\n"


def deep_chain(depth: int = 5_000) -> str:
    links = "".join(
        f"static int *f{n}(int *p, int i) {{ p[i] = 0; return f{n - 1}(p, i); }}\n" for n in range(1, depth)
    )
    main = f"int main(void) {{ int a[4]; return *f{depth - 1}(a, 3); }}\n"
    return f"static int *f0(int *p, int i) {{ return p + i; }}\n{links}{main}"


def call_tree(depth: int = 60) -> str:
    body = "static int f{n}(int *p, int i) {{ return p[f{m}(p, i) & i] + f{m}(p + 1, i - 1); }}\n"
    links = "".join(body.format(n=n, m=n - 1) for n in range(1, depth))
    main = f"int main(void) {{ int a[99] = {{0}}; return f{depth - 1}(a, 70); }}\n"
    return f"static int f0(int *p, int i) {{ return p[i]; }}\n{links}{main}"


def large_initialiser(count: int = 2_500_000) -> str:
    values = "".join(f"{n % 251}," + "\n" * (n % 20 == 0) for n in range(count))
    return f"static const int t[] = {{{values}}};\nint a[251];\nint f(unsigned i) {{ return a[t[i % {count}]]; }}\n"


def deep_nesting(depth: int = 200) -> str:
    loops = "".join(f"for (int i{n} = 0; i{n} < 2; i{n}++) if (a[i{n}])\n" for n in range(depth))
    return f"int a[{depth + 1}];\nvoid f(void) {{\n{loops}a[{' + '.join(f'i{n}' for n in range(depth))}] = 0; }}\n"


def long_function(steps: int = 4_000) -> str:
    body = "if (i < n) { a[i++] = *p; p += a[0] & 1; }\n" * steps
    return f"int a[16];\nvoid f(int *p, int n) {{ int i = 0; if (n > 16) return;\n{body}}}\n"


SHAPES = [wide_switch, deep_chain, call_tree, large_initialiser, deep_nesting, long_function]
SIZES = {"ten_thousand": 10_000, "hundred_thousand": 100_000, "million": 1_000_000}


def main() -> None:
    inputs = {shape.__name__: shape for shape in SHAPES}
    inputs |= {name: lambda lines=lines: modules(0, lines // LINES) for name, lines in SIZES.items()}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or list(inputs)[:-2]:
            source = Path(folder, f"{name}.c")
            source.write_text(inputs[name]())
            cost = measure([*BOUNDSCHECK, source])
            print(f"{name:18}{cost.wall:7.1f} s{cost.megabytes:7.0f} MB  {cost.output.splitlines()[-1]}")


if __name__ == "__main__":
    main()

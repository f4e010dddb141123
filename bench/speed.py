"""boundscheck beside `clang -O2 -g` and the Clang analyzer. Usage: speed.py [--no-analyzer] [FILE.c ...]"""

import os
import sys
import tempfile
from pathlib import Path

from measuring import BOUNDSCHECK, CLANG, compile_command, measure, real_inputs

ANALYZER = [CLANG, "-w", "--analyze", "-Xclang", "-analyzer-checker=security.ArrayBound", "-o", os.devnull]
ANALYZER += ["-Xclang", "-analyzer-opt-analyze-headers"]  # The stb libraries are all header.


def main() -> None:
    named = [Path(word) for word in sys.argv[1:] if word != "--no-analyzer"]
    tools = {"clang -O2 -g": compile_command, "boundscheck": lambda source: [*BOUNDSCHECK, source]}
    if "--no-analyzer" not in sys.argv:
        tools["clang analyzer"] = lambda source: [*ANALYZER, source]
    costs = {tool: [] for tool in tools}
    print(f"{'':20}" + "".join(f"{tool:>28}" for tool in tools))
    print(f"{'':20}" + f"{'wall s   CPU s      MB':>28}" * len(tools))
    with tempfile.TemporaryDirectory() as folder:
        for source in named or real_inputs(Path(folder)):
            for tool, command in tools.items():
                costs[tool].append(measure(command(source)))
            print(
                f"{source.name:20}"
                + "".join("{:12.1f}{:8.1f}{:8.0f}".format(*each[-1]) for each in costs.values())
            )
    totals = [
        (sum(c.wall for c in each), sum(c.cpu for c in each), max(c.megabytes for c in each))
        for each in costs.values()
    ]
    ratios = [[own / base for own, base in zip(total, totals[0], strict=True)] for total in totals]
    print(f"{'ratio':20}" + "".join("{:12.2f}{:8.2f}{:8.2f}".format(*each) for each in ratios))


if __name__ == "__main__":
    main()

"""The tables behind `--stats` and `--time-passes`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from boundscheck.driver.outcome import RoundStatistics


def rounds_table(rounds: Sequence[RoundStatistics]) -> str:
    lines = ["round  functions  instructions  blocks  open checks  settled by"]
    for number, each in enumerate(rounds):
        by_count = sorted(each.settled_by.items(), key=lambda item: (-item[1], item[0]))
        settled = ", ".join(f"{who} {count}" for who, count in by_count) or "-"
        lines.append(
            f"{number:5}  {each.functions:9}  {each.instructions:12}  {each.blocks:6}  "
            f"{each.open_checks:11}  {settled}"
        )
    return "\n".join(lines)


def times_table(seconds: Mapping[str, float]) -> str:
    total = sum(seconds.values())
    rows = [*seconds.items(), ("total", total)]
    lines = [f"{spent:8.3f}  {spent / (total or 1):5.0%}  {name}" for name, spent in rows]
    return "\n".join([" seconds  share  pass", *lines])

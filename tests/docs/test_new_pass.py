"""The pass that docs/architecture.md shows needs nothing but its line in the pipeline."""

import re

from support.commands import REPOSITORY, boundscheck, write

from boundscheck.driver import bounds


def test_the_sample_pass_settles_and_explains(monkeypatch):
    (source,) = re.findall(
        r"```python\n(.*?)```", (REPOSITORY / "docs/architecture.md").read_text(), re.DOTALL
    )
    names = {}
    exec(source, names)
    monkeypatch.setattr(bounds, "PIPELINE", (names["Empty"](), *bounds.PIPELINE))
    write({"empty.c": "#include <string.h>\nvoid clear(char *p, int i) { memset(p + i, 0, 0); }\n"})
    counted = boundscheck("--stats", "--no-cache", "empty.c")
    assert "empty 1" in counted.out + counted.err
    assert "write is safe" in boundscheck("explain", "empty.c:2", "--no-cache", "empty.c").out

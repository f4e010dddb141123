"""In a program too large to try everything, the budget must still reach what looks like a bug."""

import pytest

from boundscheck.checking import Run
from boundscheck.driver.options import Options
from boundscheck.driver.pipeline import PASS_NAMES
from boundscheck.request import Request

HOPELESS = "int other{n}(int *p, int *q, int i) {{ return p[i] + q[i] + p[q[i]] + q[p[i]]; }}\n"
BUSY = "".join(f"if (noise({n})) total += noise(total);\n" for n in range(150))
PRELUDE = "#include <stdlib.h>\n#include <string.h>\nint noise(int);\n"

BUGS = {
    "a thin wrapper in a long function": f"""
        static void *grab(size_t size) {{ void *p = malloc(size); if (!p) abort(); return p; }}
        char *blank(unsigned count) {{
            int total = 0; {BUSY * 4}
            char *text = grab(count);
            if (total) memset(text, ' ', count + 1ul); /* here */
            return text;
        }}""",
    "one short buffer among many callers": """
        static void fill(char *into, int count) { memset(into, 1, count); } /* here */
        """
    + "".join(
        f"int use{n}(void) {{ char b[{7 if n == 25 else 8}]; fill(b, 8); return b[0]; }}\n" for n in range(30)
    ),
}


@pytest.mark.parametrize("name", BUGS)
def test_found_among_many_open_checks(name, tmp_path):
    text = PRELUDE + "".join(HOPELESS.format(n=n) for n in range(100)) + BUGS[name]
    source = tmp_path / "large.c"
    source.write_text(text)
    options = Options(passes=tuple(each for each in PASS_NAMES if each != "witness"), fatal_failures=True)
    report = Run(Request((source,), options=options)).report()
    assert [each.location.line for each in report.findings] == [
        text[: text.index("/* here */")].count("\n") + 1
    ]

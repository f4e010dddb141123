"""Outside programs that some tests need. Without one the test is skipped, or fails where all must be there."""

import os
import shutil

import pytest

REQUIRED_VARIABLE = "BOUNDSCHECK_REQUIRE_TOOLS"


def missing(name):
    """Ends the running test for want of this."""
    if os.environ.get(REQUIRED_VARIABLE, "") not in ("", "0"):
        pytest.fail(f"needs {name}, and {REQUIRED_VARIABLE} says that it must be installed", pytrace=False)
    pytest.skip(f"needs {name}")


def require(*programs):
    """As the mark `needs` does, from inside a test."""
    if absent := [name for name in dict.fromkeys(programs) if not shutil.which(name)]:
        missing(", ".join(absent))

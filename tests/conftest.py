"""What holds for every test."""

import pytest
from support.tools import require


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        require(*mark.args)


@pytest.fixture(autouse=True, scope="session")
def strict_and_private_environment(tmp_path_factory):
    """A failure inside the analysis fails the test, and the user's cache is left alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BOUNDSCHECK_FATAL_FAILURES", "1")
        patch.setenv("BOUNDSCHECK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield

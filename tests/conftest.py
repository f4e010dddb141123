"""What holds for every test."""

import pytest


@pytest.fixture(autouse=True, scope="session")
def strict_and_private_environment(tmp_path_factory):
    """A failure inside the analysis fails the test, and the user's cache is left alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BOUNDSCHECK_FATAL_FAILURES", "1")
        patch.setenv("BOUNDSCHECK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield

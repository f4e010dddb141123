"""What becomes of a test whose outside tool is absent."""

import pytest
from support.commands import REPOSITORY
from support.tools import REQUIRED_VARIABLE, require


@pytest.mark.parametrize(("setting", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_it_is_skipped_by_name_but_fails_in_ci(setting, outcome, monkeypatch):
    monkeypatch.setenv(REQUIRED_VARIABLE, setting)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="needs no-such-tool") as raised:
        require("sh", "no-such-tool")
    assert raised.type is outcome.Exception


def test_ci_asks_for_every_tool():
    assert f"export {REQUIRED_VARIABLE}=1\n" in (REPOSITORY / ".ci/run").read_text()

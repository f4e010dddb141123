"""What users have stored with a release opens whole."""

import json
import shutil
from pathlib import Path

import pytest
from support.commands import as_json, boundscheck
from support.fixtures import TESTDATA

from boundscheck.audit.log import Log
from boundscheck.project.config import read_config
from passes.models import catalog

FINDINGS = ["driver.c:11", "driver.c:22", "driver.c:29"]
WORDING = ("message", "label", "trace", "buffer")


@pytest.fixture(
    autouse=True, params=sorted((TESTDATA / "released").iterdir()), ids=lambda folder: folder.name
)
def project(request, in_scratch_folder):
    shutil.copytree(request.param, ".", dirs_exist_ok=True)


def stored(name):
    return json.loads(Path(name).read_text())


def lost(old, new, path=""):
    """The fields of `old` that `new` lacks or gives another value. Wording may change, but not its type."""
    if type(old) is not type(new):
        return [path]
    if path.rpartition(".")[2] in WORDING:
        return []
    if isinstance(old, dict):
        return [each for key in old for each in lost(old[key], new.get(key), f"{path}.{key}")]
    if isinstance(old, list) and len(old) == len(new):
        return [each for pair in zip(old, new, strict=True) for each in lost(*pair, path)]
    return [] if old == new else [path]


def test_a_lost_field_would_be_noticed():
    assert lost({"a": [{"b": 1, "message": "x"}], "c": 2}, {"a": [{"b": 2}], "c": 2}) == [
        ".a.b",
        ".a.message",
    ]


def test_the_configuration_and_the_models():
    config = read_config(Path("boundscheck.toml"))
    assert (config.fail_on, config.strict_aliasing, config.unchecked_allocations) == ("error", True, False)
    assert len(catalog.read_file(Path("hal.toml"), {})) == Path("hal.toml").read_text().count("[[function]]")
    assert as_json(".").places == FINDINGS


def test_the_json_report():
    assert lost(stored("report.json"), as_json(".", "--all").json) == []


def test_the_fingerprints_of_sarif():
    def fingerprints(document):
        return [each["partialFingerprints"]["boundscheck/v1"] for each in document["runs"][0]["results"]]

    assert fingerprints(boundscheck(".", "--format=sarif").json) == fingerprints(stored("report.sarif"))


def test_the_baseline():
    result = as_json(".", "--baseline=baseline.json")
    assert (result.status, result.places) == (0, [])
    assert [each["by"] for each in result.json["suppressed"]].count("baseline") == len(FINDINGS)


def test_the_records_of_a_build():
    Path(".boundscheck/commands").mkdir(parents=True)
    for record in Path("records").iterdir():
        here = record.read_text().replace('"/project"', json.dumps(str(Path.cwd())))
        Path(".boundscheck/commands", record.name).write_text(here)
    assert as_json("--no-config", "--models=hal.toml").places == FINDINGS[:2]


def test_the_audit_log():
    log = Log(Path("sum.log"))
    assert len(list(log.records())) == log.header.records > 0
    result = boundscheck("audit", "--no-config", "sum.ll", "--check=sum.log")
    assert (result.status, result.out.split(";")[1]) == (0, " 2 of 2 accesses ran, 1 of them safe")


def audited(*words):
    return boundscheck(
        "audit", "--no-config", "audit/ledger.ll", "--check=audit/ledger.log", "--format=json", *words
    )


def test_an_audit_log_with_models_and_fewer_accesses_than_are_counted_now():
    old, new = stored("audit/ledger.json"), audited("--models=audit/port.toml").json
    assert new["summary"]["accesses"] > old["summary"]["accesses"]
    assert [each["overrun"] for each in new["items"]] == [each["overrun"] for each in old["items"]] != []
    assert [each["line"] for each in new["items"]] == [each["line"] for each in old["items"]]
    for count in "accesses_run", "aliased_pairs", "records", "contradiction":
        assert new["summary"][count] == old["summary"][count]
    assert new["notes"] == []


def test_an_audit_log_is_still_refused_for_other_models_or_code():
    assert "another program" in audited().err
    Path("other.toml").write_text(Path("audit/port.toml").read_text().replace('= "size"', '= "size - 1"'))
    assert "another program" in audited("--models=other.toml").err
    code = Path("audit/ledger.ll")
    code.write_text(code.read_text().replace("i32 noundef 40", "i32 noundef 41"))
    assert "another program" in audited("--models=audit/port.toml").err


def test_the_verdicts_of_an_audit_log_outlast_a_change_of_the_passes(monkeypatch):
    monkeypatch.setattr("boundscheck.audit.released.reading.promote", lambda function, module: None)
    old, new = stored("audit/ledger.json"), audited("--models=audit/port.toml").json
    assert new["summary"]["accesses_run"] == old["summary"]["accesses_run"]
    assert [each["overrun"] for each in new["items"]] == [each["overrun"] for each in old["items"]]
    assert "aliases are not audited" in new["notes"][0]

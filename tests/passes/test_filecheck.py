"""Runs the passes that each file of testdata/passes names, and matches the result with its CHECK lines."""

import re

import pytest
from filecheck.matcher import Matcher
from filecheck.options import Options as FileCheckOptions
from support.fixtures import TESTDATA

from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.frontend.load import load_module
from passes.analysis.verifier import verify
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.printer import print_function
from passes.transform.blocks import tidy_blocks
from passes.transform.clone import clone
from passes.transform.inline import inline_checks, inline_supplier
from passes.transform.mark import mark
from passes.transform.slice import cut_after_checks, slice_function
from passes.transform.stub import stub


def after_passes(path):
    names = tuple(re.search(r"^; PASSES: (\S+)", path.read_text(), re.MULTILINE)[1].split(","))
    module = load_module([path])
    program = prepare(module, Options(passes=names, verify=True, fatal_failures=True)).program
    return "\n".join(_transformed(function, names, program) for function in module.definitions()) + "\n"


def _transformed(function, names, program):
    """The passes that the driver runs on a copy of a function."""
    body, marks = clone(function, lambda _: True), None
    for name in names:
        if name == "mark":
            marks = mark(body, program)
        elif name == "stub":
            stub(body, marks, program)
        elif name == "slice":
            slice_function(body, marks)
        elif name == "cut":
            cut_after_checks(body)
        elif name.startswith("inline-"):
            _inline(body, name == "inline-checks", program)
        verify(body)
    return print_function(body, marks.instructions if names[-1] == "mark" else ())


def _inline(body, for_checks, program):
    for call in [each for each in body.instructions() if isinstance(each, Call)]:
        for callee in [each for each in call.operands if isinstance(each, Function) and each.blocks]:
            copy = clone(callee, lambda _: for_checks)
            if for_checks:
                cut_after_checks(copy)
                inline_checks(call, callee, copy, program)
            else:
                inline_supplier(call, copy, program)
    tidy_blocks(body)


def matches(path, text, tmp_path):
    (tmp_path / "printed").write_text(text)
    return Matcher.from_opts(FileCheckOptions(str(path), str(tmp_path / "printed"))).run() == 0


@pytest.mark.parametrize("path", sorted((TESTDATA / "passes").glob("*.ll")), ids=lambda path: path.stem)
def test_passes(path, tmp_path):
    printed = after_passes(path)
    assert matches(path, printed, tmp_path), printed


def test_a_check_line_can_fail(tmp_path):
    printed = after_passes(TESTDATA / "passes/pin_accesses.ll")
    assert not matches(TESTDATA / "passes/pin_accesses.ll", printed.replace("check %p", ""), tmp_path)

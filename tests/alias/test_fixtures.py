"""Each `must_alias` and `no_alias` call in testdata/alias is a question to the oracles."""

from pathlib import Path

import pytest

from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.frontend.load import load_module
from passes.analysis.alias.dsa import DsaOracle
from passes.analysis.alias.oracle import Span
from passes.analysis.alias.picture import picture
from passes.ir.instructions import Call, Load, Store

FOLDER = Path(__file__).parents[2] / "testdata/alias"


def program_of(name, **options):
    return prepare(load_module([FOLDER / name]), Options(fatal_failures=True, **options)).program


def answers(program, marker):
    """By line, whether the oracle allows the two arguments to alias."""
    calls = (each for function in program.module.definitions() for each in function.instructions())
    return {
        program.module.debug.location(call).line: program.oracle.may_alias(
            *(Span(x, 1) for x in call.arguments), True
        )
        for call in calls
        if isinstance(call, Call) and call.callee.name == marker
    }


@pytest.mark.parametrize("alias", ["basic", "dsa"])
@pytest.mark.parametrize("name", ["language.c", "library.c"])
def test_no_real_alias_is_denied(name, alias):
    found = answers(program_of(name, alias=alias), "must_alias")
    assert len(found) == (FOLDER / name).read_text().count("must_alias(")
    assert [line for line, may in found.items() if not may] == []


def test_fields_arrays_and_contexts_are_kept_apart():
    found = answers(program_of("precision.c"), "no_alias")
    assert len(found) == (FOLDER / "precision.c").read_text().count("no_alias(")
    assert [line for line, may in found.items() if may] == []


def sites_of(drawn, name):
    node = next(arrow.node for arrow in drawn.values if arrow.label == name)
    return {site.split()[0] for site in drawn.nodes[node - 1].sites}


class TestOversharing:
    """The first example of the TeaDsa paper."""

    @pytest.fixture
    def program(self):
        return program_of("oversharing.c")

    def test_a_callee_holds_no_object_that_it_does_not_use(self, program):
        drawn = picture(program.module.functions["is_default"], program.oracle)
        assert [arrow.label for arrow in drawn.nodes[0].pointers] == ["0"]
        assert not any(site.startswith("level") for box in drawn.nodes for site in box.sites)

    def test_sites_reach_a_parameter_through_the_map(self, program):
        assert sites_of(picture(program.module.functions["is_default"], program.oracle), "option") == {
            "chosen"
        }

    def test_a_shared_callee_does_not_merge_its_arguments(self, program):
        assert answers(program, "no_alias") == {27: False}

    def test_a_return_passes_on_only_what_is_returned(self, program):
        def sites(oracle):
            call = next(
                x
                for x in program.module.functions["is_default"].instructions()
                if x.variable >= 0 and isinstance(x, Call)
            )
            return {site.name for site in oracle.sites(call).allocations}

        assert sites(program.oracle) == {"red"}
        assert sites(DsaOracle(program.module, program.library, False, flow_sensitive=False)) > {"red"}


@pytest.mark.parametrize("strict", [False, True])
def test_types_tell_tagged_payloads_apart(strict):
    """The second example of the paper."""
    program = program_of("tagged.c", strict_aliasing=strict)
    instructions = list(program.module.functions["sum"].instructions())
    read = [each for each in instructions if isinstance(each, Load) and str(each.type) == "i32"][-1]
    write = [each for each in instructions if isinstance(each, Store) and str(each.accessed) == "float"][-1]
    assert program.oracle.may_alias(Span(read.pointer, 4), Span(write.pointer, 4)) is not strict

"""The verifier notices each way in which a pass can break a function."""

import pytest
from support.ir import module_of_assembly

from passes.analysis.verifier import MalformedError, verify
from passes.ir.module import Block

DIAMOND = """
define i32 @f(i32 %n, ptr %p) {
entry:
  %double = add i32 %n, %n
  %small = icmp slt i32 %double, 9
  br i1 %small, label %then, label %join
then:
  %loaded = load i32, ptr %p
  br label %join
join:
  %merged = phi i32 [%double, %entry], [%loaded, %then]
  %result = mul i32 %merged, 3
  ret i32 %result
}
define void @other(i32 %foreign) { ret void }
"""


class Parts:
    """The function's blocks and values, by name."""

    def __init__(self):
        self.f, other = module_of_assembly(DIAMOND).definitions()
        for each in (*self.f.blocks, *self.f.instructions(), *self.f.arguments, *other.arguments):
            vars(self)[each.name] = each


def use(user, value, position=0):
    user.operands[position] = value


def swap_first_two(block):
    block.instructions[:2] = block.instructions[1::-1]


BREAKS = {
    "no terminator": (lambda f: f.then.instructions.pop(), "does not end with its one terminator"),
    "empty block": (lambda f: f.then.instructions.clear(), "does not end with its one terminator"),
    "foreign target": (lambda f: f.then.terminator.targets.append(Block(f.f, "x")), "jumps out"),
    "late phi": (lambda f: swap_first_two(f.join), "phi after another instruction"),
    "wrong parent": (lambda f: setattr(f.loaded, "block", f.entry), "wrong parent"),
    "sum with a pointer": (lambda f: use(f.double, f.p), "wrong type"),
    "load from a number": (lambda f: use(f.loaded, f.n), "wrong type"),
    "branch on a number": (lambda f: use(f.entry.terminator, f.n), "wrong type"),
    "phi loses an edge": (
        lambda f: (f.merged.sources.pop(), f.merged.operands.pop()),
        "each predecessor once",
    ),
    "use before definition": (lambda f: swap_first_two(f.entry), "%double is used in block entry"),
    "no dominance": (lambda f: use(f.result, f.loaded), "%loaded is used in block join"),
    "phi from the wrong edge": (lambda f: use(f.merged, f.loaded), "%loaded is used in block entry"),
    "deleted value": (lambda f: f.entry.instructions.remove(f.double), "%double is used"),
    "foreign argument": (lambda f: use(f.double, f.foreign), "%foreign is used"),
}


@pytest.mark.parametrize(("damage", "message"), BREAKS.values(), ids=BREAKS)
def test_damage_is_noticed(damage, message):
    parts = Parts()
    verify(parts.f)
    damage(parts)
    with pytest.raises(MalformedError, match=message):
        verify(parts.f)

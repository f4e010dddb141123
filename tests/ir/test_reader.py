"""What each form of LLVM assembly becomes, seen through the printer."""

import pytest
from support.ir import instructions_of, module_of_assembly, printed_body

from passes.ir.instructions import Call, Opaque
from passes.ir.values import GlobalOffset, OpaqueConstant

LAYOUT = 'target datalayout = "e-m:e-i64:64-f80:128-n8:16:32:64-S128"\n'
CONTEXT = (
    LAYOUT
    + """
%struct.item = type { i8, i64, [3 x i16] }
@table = global [4 x i32] zeroinitializer
declare void @take(...)
"""
)


def function_of(body):
    head = "define void @f(ptr %p, i32 %a, i32 %b, <2 x i32> %v, float %r) {"
    return module_of_assembly(f"{CONTEXT}{head}\nentry:\n{body}\nret void\n}}").functions["f"]


@pytest.mark.parametrize(
    ("assembly", "expected"),
    [
        ("%x = add nuw nsw i32 %a, -1", ["%x = add nuw nsw i32 %a, -1"]),
        ("%x = icmp samesign ule i32 %a, %b", ["%x = icmp ule %a, %b"]),
        ("%x = zext nneg i32 %a to i64", ["%x = zext i64 %a"]),
        ("%x = freeze i32 %a", ["%x = copy i32 %a"]),
        ("%x = alloca i16, i32 %a, align 2", ["%x = alloca i16 %a"]),
        ('%x = load atomic volatile i8, ptr %p syncscope("a, b") acquire, align 1', ["%x = load i8 %p"]),
        ('%"odd name" = sub i32 %a, %b', ["%odd name = sub i32 %a, %b"]),
        (
            "%x = getelementptr inbounds %struct.item, ptr %p, i32 %a, i32 2, i32 %b",
            ["%x = getelementpointer %p + %a * 24 + %b * 2 + 16"],
        ),
        ("%x = getelementptr i64, ptr %p, i8 255", ["%x = getelementpointer %p + -8"]),
        (
            "store i8 1, ptr getelementptr (i32, ptr @table, i64 2)",
            ["%t = getelementpointer @table + 8", "store i8 %t, 1"],
        ),
        (
            "store i64 add (i64 ptrtoint (ptr @table to i64), i64 1), ptr %p",
            ["%t = ptrtoint i64 @table", "%t~2 = add i64 %t, 1", "store i64 %p, %t~2"],
        ),
        (
            "%x = call i32 @llvm.umin.i32(i32 %a, i32 %b)",
            ["%t = icmp ult %a, %b", "%x = select i32 %t, %a, %b"],
        ),
        ("%x = call i32 @llvm.expect.i32(i32 %a, i32 0)", ["%x = copy i32 %a"]),
        ("call void @llvm.assume(i1 true)", []),
        ("%x = add <2 x i32> %v, splat (i32 1)", ["%x = opaque.add <2 x i32> %v, splat ( i32 1 )"]),
        ("%x = fcmp fast olt float %r, 1.0", ["%x = opaque.fcmp olt i1 %r, 1.000000e+00"]),
        ("%x = extractelement <2 x i32> %v, i32 %a", ["%x = opaque.extractelement i32 %v, %a"]),
        ("%x = insertvalue {i8, i32} undef, i32 %a, 1", ["%x = insertvalue { i8, i32 } undef, %a, 1"]),
        (
            "tail call void (...) @take(ptr nonnull align 4 dereferenceable(8) %p, i32 range(i32 0, 9) %a)",
            ["call void @take(%p, %a)"],
        ),
        (
            "switch i32 %a, label %on [i32 -1, label %on]\non:",
            ["switch %a, default: %on, 4294967295: %on", "on:"],
        ),
    ],
)
def test_instruction(assembly, expected):
    assert printed_body(function_of(assembly)) == ["entry:", *expected, "ret"]


@pytest.mark.parametrize("assembly", ["fence seq_cst", "%x = va_arg ptr %p, i32"])
def test_what_is_not_modelled_may_touch_memory(assembly):
    assert [each.touches_memory for each in instructions_of(function_of(assembly), Opaque)] == [True]


def test_a_constant_expression_in_a_phi_is_computed_before_the_edge():
    body = "br label %on\non:\n%x = phi ptr [getelementptr (i8, ptr @table, i64 4), %entry]"
    assert printed_body(function_of(body))[1:5] == [
        "%t = getelementpointer @table + 4",
        "br label %on",
        "on:",
        "%x = phi ptr [%t, %entry]",
    ]


def test_unreachable_code_has_no_value_that_is_made_of_itself():
    body = "ret void\ndead:\n%x = getelementptr i8, ptr %y, i64 1\n%y = getelementptr i8, ptr %x, i64 2"
    assert printed_body(function_of(body))[3:5] == [
        "%x = getelementpointer undef + 1",
        "%y = getelementpointer %x + 2",
    ]


def test_a_number_of_any_length():
    huge = "9" * 5000
    body = f"%x = add i20000 {huge}, 1\nswitch i20000 %x, label %on [i20000 {huge}, label %on]\non:"
    assert printed_body(function_of(body))[1:3] == [
        f"%x = add i20000 {huge}, 1",
        "indirectbr %x, label %on, label %on",
    ]


def test_initialisers():
    variables = module_of_assembly(
        LAYOUT
        + r"""
@text = private constant [4 x i8] c"a\22\FF\00"
@inner = global {i8, ptr} {i8 -2, ptr getelementptr (i8, ptr @later, i64 3)}
@number = global i64 ptrtoint (ptr @text to i64)
@later = external global [0 x i8]
@common = common global i32 0
"""
    ).variables
    assert variables["text"].initializer.data == b'a"\xff\0'
    byte, address = variables["inner"].initializer.elements
    assert (byte.signed, byte.unsigned) == (-2, 254)
    assert (type(address), address.base, address.offset) == (GlobalOffset, variables["later"], 3)
    assert variables["number"].initializer.mentions == (variables["text"],)
    assert variables["later"].initializer is None
    assert [name for name, each in variables.items() if each.replaceable] == ["common"]
    assert [name for name, each in variables.items() if not each.exported] == ["text"]


def test_an_alias_is_its_target_unless_the_linker_may_replace_it():
    functions = module_of_assembly("""
@outer = alias void (), ptr @firm
@firm = alias void (), ptr @hidden
@loose = weak alias void (), ptr @hidden
define internal void @hidden() { ret void }
define void @f() { call void @outer()
call void @loose()
ret void }
""").functions
    firm, loose = instructions_of(functions["f"], Call)
    assert firm.callee is functions["hidden"] and firm.callee.exported
    assert isinstance(loose.callee, OpaqueConstant)


def test_attributes():
    functions = module_of_assembly("""
declare void @stops() noreturn
declare i32 @twice() returns_twice "noreturn"
declare i32 @looks(ptr, ...) memory(argmem: read)
declare ptr @allocates(i64, i64, i64) allocsize(0, 2)
define void @f(ptr byval([5 x i8]) %copy, ptr dereferenceable(12) %promised) {
  %p = call ptr @allocates(i64 1, i64 2, i64 3)
  ret void
}
""").functions
    flags = {
        name: (each.never_returns, each.returns_twice, each.writes_memory, each.variadic)
        for name, each in functions.items()
    }
    assert flags["stops"] == (True, False, True, False)
    assert flags["twice"] == (False, True, True, False)
    assert flags["looks"] == (False, False, False, True)
    assert instructions_of(functions["f"], Call)[0].allocation_size == (0, 2)
    copy, promised = functions["f"].arguments
    assert (copy.by_value.size, promised.by_value, promised.promised_bytes) == (5, None, 12)

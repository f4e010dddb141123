"""Accesses that only optimised code has, and what a report says of the code that it cannot see."""

import json
from pathlib import Path

import boundscheck
from boundscheck.report import json as json_report
from boundscheck.report import text
from passes.findings import Reason, Verdict

LAYOUT = 'target datalayout = "e-m:e-i64:64-n8:16:32:64-S128"\n@table = internal global [12 x i32] zeroinitializer\n'


def checked(folder, name, source):
    Path(folder, name).write_text(source)
    return boundscheck.check([Path(folder, name)], cache=False)


def test_a_masked_store_is_safe_only_if_all_its_lanes_fit(tmp_path):
    stores = "".join(
        f"call void @llvm.masked.store.v8i32.p0(<8 x i32> zeroinitializer, "
        f"ptr getelementptr (i32, ptr @table, i64 {start}), i32 4, <8 x i1> %mask)\n"
        for start in (4, 5)
    )
    report = checked(tmp_path, "a.ll", f"{LAYOUT}define void @f(<8 x i1> %mask) {{\n{stores}ret void }}")
    assert [each.verdict for each in report.accesses] == [Verdict.SAFE, Verdict.UNDECIDED]
    assert all(each.writes for each in report.accesses)


def test_a_gather_is_counted(tmp_path):
    gather = "call <2 x i32> @llvm.masked.gather.v2i32.v2p0(<2 x ptr> %at, i32 4, <2 x i1> %mask, <2 x i32> poison)"
    report = checked(
        tmp_path, "a.ll", f"{LAYOUT}define void @f(<2 x ptr> %at, <2 x i1> %mask) {{\n{gather}\nret void }}"
    )
    assert [(each.writes, each.reason) for each in report.accesses] == [(False, Reason.LENGTH_UNKNOWN)]


def frozen_index(folder, operation):
    source = f"""{LAYOUT}define void @f(i64 %x) {{
        %sum = {operation}
        %index = freeze i64 %sum
        %below = icmp ult i64 %index, 100
        br i1 %below, label %store, label %end
    store:
        %at = getelementptr [12 x i32], ptr @table, i64 0, i64 %index
        store i32 0, ptr %at
        br label %end
    end:
        ret void }}"""
    return checked(folder, "a.ll", source).accesses[0].verdict


def test_a_frozen_value_keeps_no_promise_of_its_operation(tmp_path):
    assert frozen_index(tmp_path, "add nuw i64 %x, 100") not in (Verdict.SAFE, Verdict.ASSUMED)
    assert frozen_index(tmp_path, "and i64 %x, 7") is Verdict.SAFE


def test_the_unmodelled_functions_that_get_a_buffer_are_named(tmp_path):
    report = checked(
        tmp_path,
        "a.c",
        """#include <string.h>
        void fill(char *), by_pointer(char *), say(const char *), count(int), none(char *);
        static void (*hook)(char *) = by_pointer;
        static void own(char *p) {}
        void f(void) { char b[4]; fill(b); hook(b); say("hi"); count(1); none(0); own(b); memset(b, 0, 4); }""",
    )
    assert json.loads(json_report.render(report))["unmodelled"] == ["by_pointer", "fill"]
    assert "neither a body nor a model: by_pointer, fill\n" in text.render(report)


def test_without_notes_a_string_is_held_to_the_first_member(tmp_path):
    source = """%struct.user = type { [4 x i8], i32, i32 }
    @user = internal global %struct.user zeroinitializer
    @.str = private constant [5 x i8] c"four\\00"
    declare ptr @strcpy(ptr, ptr)
    declare ptr @memset(ptr, i32, i64)
    define void @part() { call ptr @strcpy(ptr @user, ptr @.str) ret void }
    define void @whole() { call ptr @memset(ptr @user, i32 0, i64 12) ret void }"""
    assert [each.location.function for each in checked(tmp_path, "a.ll", LAYOUT + source).findings] == [
        "part"
    ]

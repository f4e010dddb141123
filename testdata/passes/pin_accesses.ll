; PASSES: pin
@table = global [4 x i32] zeroinitializer

; CHECK-LABEL: @every_kind(
; CHECK:      check %p
; CHECK-NEXT: load i32 %p
; CHECK-NEXT: check %q
; CHECK-NEXT: store i32 %q
; CHECK-NEXT: check %p
; CHECK-NEXT: atomicrmw i32 %p
; CHECK-NEXT: check %q
; CHECK-NEXT: atomicrmw i32 %q
define void @every_kind(ptr %p, ptr %q) {
  %v = load i32, ptr %p
  store i32 %v, ptr %q
  %old = atomicrmw add ptr %p, i32 1 seq_cst
  %pair = cmpxchg ptr %q, i32 0, i32 1 seq_cst seq_cst
  ret void
}

; A whole local, and a fixed place inside a variable, need no check.
; CHECK-LABEL: @in_place(
; CHECK-NOT: check
; CHECK:     ret
define i32 @in_place() {
  %local = alloca i32
  store i32 1, ptr %local
  %last = getelementptr [4 x i32], ptr @table, i64 0, i64 3
  %v = load i32, ptr %last
  ret i32 %v
}

; CHECK-LABEL: @out_of_place(
; CHECK:      check %local
; CHECK-NEXT: store i64 %local
; CHECK:      check %past
; CHECK:      check %before
; CHECK:      check %straddling
define void @out_of_place() {
  %local = alloca i32
  store i64 1, ptr %local
  %past = getelementptr [4 x i32], ptr @table, i64 0, i64 4
  store i32 0, ptr %past
  %before = getelementptr i32, ptr @table, i64 -1
  store i32 0, ptr %before
  %straddling = getelementptr i8, ptr @table, i64 13
  store i32 0, ptr %straddling
  ret void
}

; PASSES: pin,simplify
declare void @abort() noreturn

; Folding the branch settles the phi, which settles the switch.
; CHECK-LABEL: @chain(
; CHECK-NEXT: entry:
; CHECK-NEXT: ret 20
; CHECK-NEXT: }
define i32 @chain(ptr %p) {
entry:
  br i1 false, label %never, label %join
never:
  store i32 0, ptr %p
  br label %join
join:
  %k = phi i8 [1, %never], [-2, %entry]
  switch i8 %k, label %other [i8 1, label %one
                              i8 -2, label %two]
one:
  ret i32 10
two:
  ret i32 20
other:
  ret i32 30
}

; CHECK-LABEL: @after_noreturn(
; CHECK:      call void @abort()
; CHECK-NEXT: unreachable
; CHECK-NEXT: }
define void @after_noreturn(ptr %p) {
  call void @abort()
  store i32 0, ptr %p
  ret void
}

; An optimiser would delete this store to a dead array.
; CHECK-LABEL: @dead_bug_stays(
; CHECK:      %past = getelementpointer %a + 16
; CHECK-NEXT: check %past
define void @dead_bug_stays() {
  %a = alloca [4 x i32]
  %past = getelementptr [4 x i32], ptr %a, i64 0, i64 4
  store i32 1, ptr %past
  ret void
}

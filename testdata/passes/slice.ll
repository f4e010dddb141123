; PASSES: pin,promote,simplify,points-to,mark,stub,slice
declare void @log(i32)

; The loop goes, and its effect on memory is hoisted to where it began.
; CHECK-LABEL: @unrelated_loop(
; CHECK-NOT:  phi
; CHECK:      dummy.sideeffect
; CHECK-NOT:  phi
; CHECK:      %fits = icmp ult %i, %n
; CHECK-NEXT: br %fits
; CHECK:      check %at
define i8 @unrelated_loop(ptr %p, i64 %i, i64 %n) {
entry:
  br label %head
head:
  %k = phi i32 [0, %entry], [%next, %body]
  %more = icmp slt i32 %k, 10
  br i1 %more, label %body, label %guard
body:
  call void @log(i32 %k)
  %next = add i32 %k, 1
  br label %head
guard:
  %fits = icmp ult i64 %i, %n
  br i1 %fits, label %then, label %done
then:
  %at = getelementptr i8, ptr %p, i64 %i
  %v = load i8, ptr %at
  ret i8 %v
done:
  ret i8 0
}

; CHECK-LABEL: @loop_of_the_index(
; CHECK:      %i = phi i64 [0, %entry], [%next, %head]
; CHECK-NEXT: %at = getelementpointer %p + %i * 1
; CHECK-NEXT: check %at
; CHECK-NEXT: %next = add i64 %i, 1
; CHECK-NEXT: %more = icmp ult %next, %n
; CHECK-NEXT: br %more
define i8 @loop_of_the_index(ptr %p, i64 %n) {
entry:
  br label %head
head:
  %i = phi i64 [0, %entry], [%next, %head]
  %sum = phi i8 [0, %entry], [%total, %head]
  %at = getelementptr i8, ptr %p, i64 %i
  %v = load i8, ptr %at
  %total = add i8 %sum, %v
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %head, label %done
done:
  ret i8 %total
}

; The branch guards no check, but it chooses the index.
; CHECK-LABEL: @branch_behind_a_phi(
; CHECK: br %c
; CHECK: %i = phi i64
; CHECK: check %at
define i8 @branch_behind_a_phi(ptr %p, i1 %c) {
entry:
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %i = phi i64 [1, %entry], [9, %then]
  %at = getelementptr i8, ptr %p, i64 %i
  %v = load i8, ptr %at
  ret i8 %v
}

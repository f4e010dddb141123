; PASSES: pin,cut
declare void @log(i32)

; CHECK-LABEL: @ends_at_the_last_check(
; CHECK:      call void @log(1)
; CHECK-NOT:  @log
; CHECK:      check %p
; CHECK-NEXT: unreachable
; CHECK-NOT:  @log
define void @ends_at_the_last_check(ptr %p, i1 %c) {
  call void @log(i32 1)
  br i1 %c, label %then, label %else
then:
  store i8 0, ptr %p
  call void @log(i32 2)
  ret void
else:
  call void @log(i32 3)
  ret void
}

; What follows the check in a loop comes before its next turn.
; CHECK-LABEL: @in_a_loop(
; CHECK:      check %p
; CHECK-NEXT: store
; CHECK-NEXT: call void @log(4)
; CHECK-NOT:  @log(5)
define void @in_a_loop(ptr %p, i1 %c) {
  br label %head
head:
  store i8 0, ptr %p
  call void @log(i32 4)
  br i1 %c, label %head, label %done
done:
  call void @log(i32 5)
  ret void
}

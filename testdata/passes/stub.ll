; PASSES: pin,promote,simplify,points-to,mark,stub
declare i64 @choose()
declare void @log(i32)
declare void @fill(ptr)
declare i32 @inspect(ptr) memory(read)

; The call that supplies the index stays. The others keep only what they do to memory.
; CHECK-LABEL: @three_dummies(
; CHECK:      %i = call i64 @choose()
; CHECK-NEXT: dummy.sideeffect
; CHECK-NEXT: dummy.sideeffect
; CHECK-NEXT: dummy.write %p
; CHECK-NEXT: dummy.read %p
; CHECK-NEXT: %at = getelementpointer %p + %i * 1
; CHECK-NEXT: check %at
; CHECK-NEXT: dummy.sideeffect
; CHECK-NEXT: ret
define void @three_dummies(ptr %p) {
  %i = call i64 @choose()
  call void @log(i32 1)
  call void @fill(ptr %p)
  %sum = call i32 @inspect(ptr %p)
  %at = getelementptr i8, ptr %p, i64 %i
  store i8 0, ptr %at
  ret void
}

; CHECK-LABEL: @unmarked_argument(
; CHECK:     dummy.sideeffect
; CHECK-NOT: dummy.write
; CHECK:     check %p
define i8 @unmarked_argument(ptr %p) {
  %scratch = alloca [8 x i8]
  call void @fill(ptr %scratch)
  %v = load i8, ptr %p
  ret i8 %v
}

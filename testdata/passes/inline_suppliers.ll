; PASSES: pin,points-to,inline-suppliers
%struct.big = type { [8 x i64] }

; CHECK-LABEL: @two_returns(
; CHECK-NOT:  call
; CHECK:      %over = icmp ugt %n, 7
; CHECK:      [[RESULT:%[^ ]+]] = phi i64 [7, {{.*}}], [%n, {{.*}}]
; CHECK-NEXT: %at = getelementpointer %p + [[RESULT]] * 1
define i8 @two_returns(ptr %p, i64 %n) {
  %i = call i64 @clamp(i64 %n)
  %at = getelementptr i8, ptr %p, i64 %i
  %v = load i8, ptr %at
  ret i8 %v
}

; The callee writes to its own copy, not to the caller's struct.
; CHECK-LABEL: @by_value(
; CHECK:      [[COPY:%[^ ]+]] = private.copy %struct.big 1, %p
; CHECK-NEXT: store i64 [[COPY]], 0
define void @by_value(ptr %p) {
  call void @clears_its_copy(ptr byval(%struct.big) %p)
  ret void
}

; One round unfolds a recursive call once.
; CHECK-LABEL: @recursive(
; CHECK:     add i64 %n, 1
; CHECK:     add i64
; CHECK:     call void @recursive(
; CHECK-NOT: add i64
; CHECK-LABEL: @clamp(
define void @recursive(i64 %n) {
  %next = add i64 %n, 1
  call void @recursive(i64 %next)
  ret void
}

define internal i64 @clamp(i64 %x) {
  %over = icmp ugt i64 %x, 7
  br i1 %over, label %high, label %low
high:
  ret i64 7
low:
  ret i64 %x
}

define internal void @clears_its_copy(ptr byval(%struct.big) %copy) {
  store i64 0, ptr %copy
  ret void
}

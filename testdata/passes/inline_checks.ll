; PASSES: pin,points-to,inline-checks
declare void @qsort(ptr, i64, i64, ptr)

; The callee's check stands on a side branch, with the caller's values. The call itself stays.
; CHECK-LABEL: @direct(
; CHECK:      fork
; CHECK-DAG:  %at = getelementpointer %buffer + 9
; CHECK-DAG:  check %at
; CHECK-DAG:  call void @put(%buffer, 9)
define void @direct() {
  %buffer = alloca [8 x i8]
  call void @put(ptr %buffer, i64 9)
  ret void
}

; A callback gets any element of the array.
; CHECK-LABEL: @callback(
; CHECK:      [[INDEX:%[^ ]+]] = any.index i64
; CHECK-NEXT: icmp ult [[INDEX]], %n
; CHECK:      [[OFFSET:%[^ ]+]] = mul nuw i64 [[INDEX]], 4
; CHECK-NEXT: [[LEFT:%[^ ]+]] = getelementpointer %items + [[OFFSET]] * 1
; CHECK:      check [[LEFT]]
define void @callback(ptr %items, i64 %n) {
  call void @qsort(ptr %items, i64 %n, i64 4, ptr @order)
  ret void
}

define internal void @put(ptr %p, i64 %i) {
  %at = getelementptr i8, ptr %p, i64 %i
  store i8 0, ptr %at
  ret void
}

define internal i32 @order(ptr %left, ptr %right) {
  %v = load i32, ptr %left
  ret i32 %v
}

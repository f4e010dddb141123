; PASSES: pin
%struct.big = type { [8 x i64] }
@format = private constant [6 x i8] c"%d %s\00"

declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
declare i32 @printf(ptr, ...)
declare void @unknown(ptr)
declare void @takes_copy(ptr byval(%struct.big))

; A check on a library call also holds the call's arguments, from which its length is computed.
; CHECK-LABEL: @ranges(
; CHECK:      check %to, %to, %from, %n
; CHECK-NEXT: check %from, %to, %from, %n
; CHECK-NEXT: call void @llvm.memcpy
define void @ranges(ptr %to, ptr %from, i64 %n) {
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 %n, i1 false)
  ret void
}

; CHECK-LABEL: @formats(
; CHECK:      check %name,
; CHECK-NEXT: call i32 @printf
define void @formats(ptr %name) {
  %n = call i32 (ptr, ...) @printf(ptr @format, i32 1, ptr %name)
  ret void
}

; CHECK-LABEL: @other_calls(
; CHECK-NOT:  check
; CHECK:      call void @unknown(%p)
; CHECK-NEXT: check %p
; CHECK-NEXT: call void @takes_copy(%p)
define void @other_calls(ptr %p) {
  call void @unknown(ptr %p)
  call void @takes_copy(ptr byval(%struct.big) %p)
  ret void
}

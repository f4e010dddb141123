; PASSES: pin,promote
declare void @unknown(ptr)
declare i32 @setjmp(ptr) returns_twice

; CHECK-LABEL: @escapes(
; CHECK: %v = load i32 %x
define i32 @escapes() {
  %x = alloca i32
  store i32 1, ptr %x
  call void @unknown(ptr %x)
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @address_is_stored(
; CHECK: %v = load i32 %x
define i32 @address_is_stored(ptr %out) {
  %x = alloca i32
  store i32 1, ptr %x
  store ptr %x, ptr %out
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @is_volatile(
; CHECK: %v = load i32 %x
define i32 @is_volatile() {
  %x = alloca i32
  store i32 1, ptr %x
  %v = load volatile i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @overlapping(
; CHECK: %v = load i32 %x
define i32 @overlapping() {
  %x = alloca i32
  store i32 1, ptr %x
  %byte = getelementptr i8, ptr %x, i64 1
  store i8 7, ptr %byte
  %v = load i32, ptr %x
  ret i32 %v
}

; Promotion would delete the bug.
; CHECK-LABEL: @out_of_bounds(
; CHECK:      check %past
; CHECK-NEXT: store i32 %past, 1
define void @out_of_bounds() {
  %x = alloca i32
  %past = getelementptr i32, ptr %x, i64 1
  store i32 1, ptr %past
  ret void
}

; After a longjmp, %v may be 2.
; CHECK-LABEL: @across_setjmp(
; CHECK: %v = load i32 %x
define i32 @across_setjmp(ptr %state) {
  %x = alloca i32
  store i32 1, ptr %x
  %again = call i32 @setjmp(ptr %state)
  %v = load i32, ptr %x
  store i32 2, ptr %x
  call void @unknown(ptr %state)
  ret i32 %v
}

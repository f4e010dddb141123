; PASSES: simplify
@fixed = constant [2 x i32] [i32 5, i32 7]
@changing = global i32 5
@replaceable = weak constant i32 5
declare void @use(...)

; CHECK-LABEL: @constants_wrap(
; CHECK: @use(44, -3, -1, 124, -4, 255, -1, 1, 0)
define void @constants_wrap() {
  %sum = add i8 200, 100
  %quotient = sdiv i8 -7, 2
  %remainder = srem i8 -7, 2
  %unsigned = udiv i8 -7, 2
  %shifted = ashr i8 -7, 1
  %zero = zext i8 -1 to i32
  %sign = sext i8 -1 to i32
  %less = icmp slt i8 -1, 0
  %below = icmp ult i8 -1, 0
  call void (...) @use(i8 %sum, i8 %quotient, i8 %remainder, i8 %unsigned, i8 %shifted, i32 %zero, i32 %sign, i1 %less, i1 %below)
  ret void
}

; CHECK-LABEL: @undefined_results_stay(
; CHECK: @use(%by_zero, %too_far)
define void @undefined_results_stay() {
  %by_zero = udiv i32 1, 0
  %too_far = shl i32 1, 32
  call void (...) @use(i32 %by_zero, i32 %too_far)
  ret void
}

; CHECK-LABEL: @only_true_constants_are_read(
; CHECK: @use(7, %b, %c)
define void @only_true_constants_are_read() {
  %a = load i32, ptr getelementptr ([2 x i32], ptr @fixed, i64 0, i64 1)
  %b = load i32, ptr @changing
  %c = load i32, ptr @replaceable
  call void (...) @use(i32 %a, i32 %b, i32 %c)
  ret void
}

; What may wrap is not the same value as what may not.
; CHECK-LABEL: @numbering(
; CHECK-NOT: %dead
; CHECK:     @use(%first, %first, %wrapping)
define void @numbering(i32 %x) {
  %dead = mul i32 %x, 3
  %first = add nsw i32 %x, 1
  %second = add nsw i32 %x, 1
  %wrapping = add i32 %x, 1
  call void (...) @use(i32 %first, i32 %second, i32 %wrapping)
  ret void
}

; CHECK-LABEL: @numbering_needs_dominance(
; CHECK: @use(%early)
; CHECK: @use(%late)
define void @numbering_needs_dominance(i1 %c, i32 %x) {
  br i1 %c, label %then, label %join
then:
  %early = add i32 %x, 1
  call void (...) @use(i32 %early)
  br label %join
join:
  %late = add i32 %x, 1
  call void (...) @use(i32 %late)
  ret void
}

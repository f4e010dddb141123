; PASSES: pin,promote
%struct.span = type { ptr, i64 }

; CHECK-LABEL: @diamond(
; CHECK-NOT:  alloca
; CHECK:      join:
; CHECK-NEXT: %x = phi i32 [1, %entry], [2, %then]
; CHECK-NEXT: ret %x
define i32 @diamond(i1 %c) {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  br i1 %c, label %then, label %join
then:
  store i32 2, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; Nothing reads %unread after the join, so it gets no phi.
; CHECK-LABEL: @loop(
; CHECK:      head:
; CHECK-NEXT: %i = phi i32 [0, %entry], [%next, %head]
; CHECK-NEXT: %next = add i32 %i, 1
define void @loop(i32 %n) {
entry:
  %i = alloca i32
  %unread = alloca i32
  store i32 0, ptr %i
  store i32 0, ptr %unread
  br label %head
head:
  %now = load i32, ptr %i
  %next = add i32 %now, 1
  store i32 %next, ptr %i
  store i32 %next, ptr %unread
  %more = icmp slt i32 %next, %n
  br i1 %more, label %head, label %exit
exit:
  ret void
}

; CHECK-LABEL: @fields(
; CHECK-NEXT: entry:
; CHECK-NEXT: ret %n
define i64 @fields(ptr %p, i64 %n) {
entry:
  %span = alloca %struct.span
  store ptr %p, ptr %span
  %length = getelementptr %struct.span, ptr %span, i32 0, i32 1
  store i64 %n, ptr %length
  %v = load i64, ptr %length
  ret i64 %v
}

; CHECK-LABEL: @never_assigned(
; CHECK: ret undef
define i32 @never_assigned() {
  %x = alloca i32
  %v = load i32, ptr %x
  ret i32 %v
}

; A loop with two entries needs a phi at each.
; CHECK-LABEL: @irreducible(
; CHECK-DAG: phi i32 [0, %entry], [2, %right]
; CHECK-DAG: phi i32 [0, %entry], [1, %left]
define void @irreducible(i1 %c, ptr %out) {
entry:
  %x = alloca i32
  store i32 0, ptr %x
  br i1 %c, label %left, label %right
left:
  %a = load i32, ptr %x
  store i32 %a, ptr %out
  store i32 1, ptr %x
  br label %right
right:
  %b = load i32, ptr %x
  store i32 %b, ptr %out
  store i32 2, ptr %x
  br label %left
}

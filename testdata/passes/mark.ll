; PASSES: pin,promote,simplify,points-to,mark
%struct.queue = type { i64, i64 }
@queue = internal global %struct.queue zeroinitializer
@slots = global [8 x i8] zeroinitializer
declare ptr @malloc(i64)

; The size, the index and the guard are marked; the value that is stored is not.
; CHECK-LABEL: @data_and_control(
; CHECK:      %size = add i64 %n, 1 ; marked
; CHECK-NEXT: %p = call ptr @malloc(%size) ; marked
; CHECK-NEXT: %value = mul i8 %x, 3{{$}}
; CHECK-NEXT: %fits = icmp ult %i, %n ; marked
; CHECK-NEXT: br %fits, {{.*}} ; marked
; CHECK:      check %at ; marked
; CHECK:      ret{{$}}
define void @data_and_control(i64 %n, i64 %i, i8 %x) {
  %size = add i64 %n, 1
  %p = call ptr @malloc(i64 %size)
  %value = mul i8 %x, 3
  %fits = icmp ult i64 %i, %n
  br i1 %fits, label %then, label %done
then:
  %at = getelementptr i8, ptr %p, i64 %i
  store i8 %value, ptr %at
  br label %done
done:
  ret void
}

; A call is marked if its callee writes the field that the index comes from.
; CHECK-LABEL: @across_functions(
; CHECK:      call void @set_head() ; marked
; CHECK-NEXT: call void @set_count(){{$}}
; CHECK:      %i = load i64 {{.*}} ; marked
define void @across_functions() {
  call void @set_head()
  call void @set_count()
  %head = getelementptr %struct.queue, ptr @queue, i32 0, i32 1
  %i = load i64, ptr %head
  %at = getelementptr i8, ptr @slots, i64 %i
  store i8 0, ptr %at
  ret void
}

define internal void @set_head() {
  %head = getelementptr %struct.queue, ptr @queue, i32 0, i32 1
  store i64 3, ptr %head
  ret void
}

define internal void @set_count() {
  %count = getelementptr %struct.queue, ptr @queue, i32 0, i32 0
  store i64 3, ptr %count
  ret void
}

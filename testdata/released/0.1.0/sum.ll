; ModuleID = 'sum.c'
source_filename = "sum.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

@values = internal global [4 x i32] zeroinitializer, align 16, !dbg !0

; Function Attrs: noinline nounwind optnone uwtable
define dso_local i32 @main(i32 noundef %0, ptr noundef %1) #0 !dbg !17 {
  %3 = alloca i32, align 4
  %4 = alloca i32, align 4
  %5 = alloca ptr, align 8
  %6 = alloca ptr, align 8
  %7 = alloca ptr, align 8
  store i32 0, ptr %3, align 4
  store i32 %0, ptr %4, align 4
    #dbg_declare(ptr %4, !24, !DIExpression(), !25)
  store ptr %1, ptr %5, align 8
    #dbg_declare(ptr %5, !26, !DIExpression(), !27)
    #dbg_declare(ptr %6, !28, !DIExpression(), !30)
  store ptr getelementptr inbounds ([4 x i32], ptr @values, i64 0, i64 3), ptr %6, align 8, !dbg !30
    #dbg_declare(ptr %7, !31, !DIExpression(), !32)
  %8 = load i32, ptr %4, align 4, !dbg !33
  %9 = add nsw i32 %8, 2, !dbg !34
  %10 = sext i32 %9 to i64, !dbg !35
  %11 = getelementptr inbounds [4 x i32], ptr @values, i64 0, i64 %10, !dbg !35
  store ptr %11, ptr %7, align 8, !dbg !32
  %12 = load ptr, ptr %7, align 8, !dbg !36
  store i32 1, ptr %12, align 4, !dbg !37
  %13 = load ptr, ptr %6, align 8, !dbg !38
  %14 = load i32, ptr %13, align 4, !dbg !39
  %15 = sub nsw i32 %14, 1, !dbg !40
  ret i32 %15, !dbg !41
}

attributes #0 = { noinline nounwind optnone uwtable "frame-pointer"="all" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!9, !10, !11, !12, !13, !14, !15}
!llvm.ident = !{!16}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "values", scope: !2, file: !3, line: 1, type: !5, isLocal: true, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "Debian clang version 22.1.8 (1~deb12u1)", isOptimized: false, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "sum.c", directory: ".", checksumkind: CSK_MD5, checksum: "957aa0c3f94b75c5683deb6f2b0e19b7")
!4 = !{!0}
!5 = !DICompositeType(tag: DW_TAG_array_type, baseType: !6, size: 128, elements: !7)
!6 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!7 = !{!8}
!8 = !DISubrange(count: 4)
!9 = !{i32 7, !"Dwarf Version", i32 5}
!10 = !{i32 2, !"Debug Info Version", i32 3}
!11 = !{i32 1, !"wchar_size", i32 4}
!12 = !{i32 8, !"PIC Level", i32 2}
!13 = !{i32 7, !"PIE Level", i32 2}
!14 = !{i32 7, !"uwtable", i32 2}
!15 = !{i32 7, !"frame-pointer", i32 2}
!16 = !{!"Debian clang version 22.1.8 (1~deb12u1)"}
!17 = distinct !DISubprogram(name: "main", scope: !3, file: !3, line: 3, type: !18, scopeLine: 4, flags: DIFlagPrototyped, spFlags: DISPFlagDefinition, unit: !2, retainedNodes: !23)
!18 = !DISubroutineType(types: !19)
!19 = !{!6, !6, !20}
!20 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !21, size: 64)
!21 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !22, size: 64)
!22 = !DIBasicType(name: "char", size: 8, encoding: DW_ATE_signed_char)
!23 = !{}
!24 = !DILocalVariable(name: "argc", arg: 1, scope: !17, file: !3, line: 3, type: !6)
!25 = !DILocation(line: 3, column: 14, scope: !17)
!26 = !DILocalVariable(name: "argv", arg: 2, scope: !17, file: !3, line: 3, type: !20)
!27 = !DILocation(line: 3, column: 27, scope: !17)
!28 = !DILocalVariable(name: "last", scope: !17, file: !3, line: 5, type: !29)
!29 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !6, size: 64)
!30 = !DILocation(line: 5, column: 10, scope: !17)
!31 = !DILocalVariable(name: "chosen", scope: !17, file: !3, line: 5, type: !29)
!32 = !DILocation(line: 5, column: 30, scope: !17)
!33 = !DILocation(line: 5, column: 47, scope: !17)
!34 = !DILocation(line: 5, column: 52, scope: !17)
!35 = !DILocation(line: 5, column: 40, scope: !17)
!36 = !DILocation(line: 6, column: 6, scope: !17)
!37 = !DILocation(line: 6, column: 13, scope: !17)
!38 = !DILocation(line: 7, column: 13, scope: !17)
!39 = !DILocation(line: 7, column: 12, scope: !17)
!40 = !DILocation(line: 7, column: 18, scope: !17)
!41 = !DILocation(line: 7, column: 5, scope: !17)

; ModuleID = 'ledger.c'
source_filename = "ledger.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

%struct.entry = type { [8 x i8], i32 }
%struct.timespec = type { i64, i64 }

@entries = dso_local global [3 x %struct.entry] zeroinitializer, align 16, !dbg !0
@.str = private unnamed_addr constant [5 x i8] c"rent\00", align 1, !dbg !5
@.str.1 = private unnamed_addr constant [4 x i8] c"%s\0A\00", align 1, !dbg !11
@.str.2 = private unnamed_addr constant [3 x i8] c"%s\00", align 1, !dbg !16
@copy = internal global ptr @memcpy, align 8, !dbg !21

; Function Attrs: noinline nounwind optnone uwtable
define dso_local i32 @main(i32 noundef %0, ptr noundef %1) #0 !dbg !49 {
  %3 = alloca i32, align 4
  %4 = alloca i32, align 4
  %5 = alloca ptr, align 8
  %6 = alloca %struct.timespec, align 8
  %7 = alloca ptr, align 8
  %8 = alloca ptr, align 8
  %9 = alloca ptr, align 8
  store i32 0, ptr %3, align 4
  store i32 %0, ptr %4, align 4
    #dbg_declare(ptr %4, !55, !DIExpression(), !56)
  store ptr %1, ptr %5, align 8
    #dbg_declare(ptr %5, !57, !DIExpression(), !58)
    #dbg_declare(ptr %6, !59, !DIExpression(), !69)
    #dbg_declare(ptr %7, !70, !DIExpression(), !71)
  %10 = call ptr @pool_get(i64 noundef 6), !dbg !72
  store ptr %10, ptr %7, align 8, !dbg !71
  %11 = call i32 @clock_gettime(i32 noundef 0, ptr noundef %6) #4, !dbg !73
  call void @book(ptr noundef getelementptr inbounds ([3 x %struct.entry], ptr @entries, i64 0, i64 1), ptr noundef @.str, i32 noundef 40), !dbg !74
    #dbg_declare(ptr %8, !75, !DIExpression(), !77)
  %12 = load i32, ptr %4, align 4, !dbg !78
  %13 = sext i32 %12 to i64, !dbg !79
  %14 = getelementptr inbounds [3 x %struct.entry], ptr @entries, i64 0, i64 %13, !dbg !79
  %15 = getelementptr inbounds nuw %struct.entry, ptr %14, i32 0, i32 1, !dbg !80
  store ptr %15, ptr %8, align 8, !dbg !77
    #dbg_declare(ptr %9, !81, !DIExpression(), !82)
  store ptr getelementptr inbounds nuw (%struct.entry, ptr getelementptr inbounds ([3 x %struct.entry], ptr @entries, i64 0, i64 1), i32 0, i32 1), ptr %9, align 8, !dbg !82
  %16 = load ptr, ptr %9, align 8, !dbg !83
  %17 = load i32, ptr %16, align 4, !dbg !84
  %18 = load ptr, ptr %8, align 8, !dbg !85
  %19 = load i32, ptr %18, align 4, !dbg !86
  %20 = add nsw i32 %19, %17, !dbg !86
  store i32 %20, ptr %18, align 4, !dbg !86
  %21 = load ptr, ptr %5, align 8, !dbg !87
  %22 = getelementptr inbounds ptr, ptr %21, i64 0, !dbg !87
  %23 = load ptr, ptr %22, align 8, !dbg !87
  %24 = getelementptr inbounds i8, ptr %23, i64 0, !dbg !87
  %25 = load i8, ptr %24, align 1, !dbg !87
  %26 = sext i8 %25 to i32, !dbg !87
  %27 = icmp ne i32 %26, 0, !dbg !87
  %28 = zext i1 %27 to i64, !dbg !87
  %29 = select i1 %27, ptr @.str.1, ptr @.str.2, !dbg !87
  %30 = call i32 (ptr, ...) @printf(ptr noundef %29, ptr noundef getelementptr inbounds ([3 x %struct.entry], ptr @entries, i64 0, i64 1)), !dbg !88
  %31 = load ptr, ptr %7, align 8, !dbg !89
  %32 = load i32, ptr %4, align 4, !dbg !90
  %33 = add nsw i32 4, %32, !dbg !91
  %34 = sext i32 %33 to i64, !dbg !92
  %35 = call i32 @port_read(i32 noundef 0, ptr noundef %31, i64 noundef %34), !dbg !93
  %36 = load i32, ptr %4, align 4, !dbg !94
  %37 = icmp sgt i32 %36, 1, !dbg !96
  br i1 %37, label %38, label %44, !dbg !96

38:                                               ; preds = %2
  %39 = load ptr, ptr %7, align 8, !dbg !97
  %40 = load i32, ptr %4, align 4, !dbg !98
  %41 = mul nsw i32 4, %40, !dbg !99
  %42 = sext i32 %41 to i64, !dbg !97
  %43 = getelementptr inbounds i8, ptr %39, i64 %42, !dbg !97
  store i8 1, ptr %43, align 1, !dbg !100
  br label %44, !dbg !97

44:                                               ; preds = %38, %2
  ret i32 0, !dbg !101
}

declare ptr @pool_get(i64 noundef) #1

; Function Attrs: nounwind
declare i32 @clock_gettime(i32 noundef, ptr noundef) #2

; Function Attrs: noinline nounwind optnone uwtable
define internal void @book(ptr noundef %0, ptr noundef %1, i32 noundef %2) #0 !dbg !102 {
  %4 = alloca ptr, align 8
  %5 = alloca ptr, align 8
  %6 = alloca i32, align 4
  store ptr %0, ptr %4, align 8
    #dbg_declare(ptr %4, !108, !DIExpression(), !109)
  store ptr %1, ptr %5, align 8
    #dbg_declare(ptr %5, !110, !DIExpression(), !111)
  store i32 %2, ptr %6, align 4
    #dbg_declare(ptr %6, !112, !DIExpression(), !113)
  %7 = load ptr, ptr @copy, align 8, !dbg !114
  %8 = load ptr, ptr %4, align 8, !dbg !115
  %9 = getelementptr inbounds nuw %struct.entry, ptr %8, i32 0, i32 0, !dbg !116
  %10 = getelementptr inbounds [8 x i8], ptr %9, i64 0, i64 0, !dbg !115
  %11 = load ptr, ptr %5, align 8, !dbg !117
  %12 = load ptr, ptr %5, align 8, !dbg !118
  %13 = call i64 @strlen(ptr noundef %12) #5, !dbg !119
  %14 = add i64 %13, 1, !dbg !120
  %15 = call ptr %7(ptr noundef %10, ptr noundef %11, i64 noundef %14), !dbg !114
  %16 = load i32, ptr %6, align 4, !dbg !121
  %17 = load ptr, ptr %4, align 8, !dbg !122
  %18 = getelementptr inbounds nuw %struct.entry, ptr %17, i32 0, i32 1, !dbg !123
  store i32 %16, ptr %18, align 4, !dbg !124
  ret void, !dbg !125
}

declare i32 @printf(ptr noundef, ...) #1

declare i32 @port_read(i32 noundef, ptr noundef, i64 noundef) #1

; Function Attrs: nounwind willreturn memory(read)
declare i64 @strlen(ptr noundef) #3

; Function Attrs: nounwind
declare ptr @memcpy(ptr noundef, ptr noundef, i64 noundef) #2

attributes #0 = { noinline nounwind optnone uwtable "frame-pointer"="all" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind willreturn memory(read) "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #4 = { nounwind }
attributes #5 = { nounwind willreturn memory(read) }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!41, !42, !43, !44, !45, !46, !47}
!llvm.ident = !{!48}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "entries", scope: !2, file: !3, line: 6, type: !32, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "Debian clang version 22.1.8 (1~deb12u1)", isOptimized: false, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "ledger.c", directory: ".", checksumkind: CSK_MD5, checksum: "e2c7d5a86e922bb5e124cb809370a357")
!4 = !{!5, !11, !16, !0, !21}
!5 = !DIGlobalVariableExpression(var: !6, expr: !DIExpression())
!6 = distinct !DIGlobalVariable(scope: null, file: !3, line: 18, type: !7, isLocal: true, isDefinition: true)
!7 = !DICompositeType(tag: DW_TAG_array_type, baseType: !8, size: 40, elements: !9)
!8 = !DIBasicType(name: "char", size: 8, encoding: DW_ATE_signed_char)
!9 = !{!10}
!10 = !DISubrange(count: 5)
!11 = !DIGlobalVariableExpression(var: !12, expr: !DIExpression())
!12 = distinct !DIGlobalVariable(scope: null, file: !3, line: 21, type: !13, isLocal: true, isDefinition: true)
!13 = !DICompositeType(tag: DW_TAG_array_type, baseType: !8, size: 32, elements: !14)
!14 = !{!15}
!15 = !DISubrange(count: 4)
!16 = !DIGlobalVariableExpression(var: !17, expr: !DIExpression())
!17 = distinct !DIGlobalVariable(scope: null, file: !3, line: 21, type: !18, isLocal: true, isDefinition: true)
!18 = !DICompositeType(tag: DW_TAG_array_type, baseType: !8, size: 24, elements: !19)
!19 = !{!20}
!20 = !DISubrange(count: 3)
!21 = !DIGlobalVariableExpression(var: !22, expr: !DIExpression())
!22 = distinct !DIGlobalVariable(name: "copy", scope: !2, file: !3, line: 9, type: !23, isLocal: true, isDefinition: true)
!23 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !24, size: 64)
!24 = !DISubroutineType(types: !25)
!25 = !{!26, !26, !27, !29}
!26 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: null, size: 64)
!27 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !28, size: 64)
!28 = !DIDerivedType(tag: DW_TAG_const_type, baseType: null)
!29 = !DIDerivedType(tag: DW_TAG_typedef, name: "size_t", file: !30, line: 18, baseType: !31)
!30 = !DIFile(filename: "/usr/lib/llvm-22/lib/clang/22/include/__stddef_size_t.h", directory: "", checksumkind: CSK_MD5, checksum: "2c44e821a2b1951cde2eb0fb2e656867")
!31 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!32 = !DICompositeType(tag: DW_TAG_array_type, baseType: !33, size: 288, elements: !19)
!33 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "entry", file: !3, line: 5, size: 96, elements: !34)
!34 = !{!35, !39}
!35 = !DIDerivedType(tag: DW_TAG_member, name: "name", scope: !33, file: !3, line: 5, baseType: !36, size: 64)
!36 = !DICompositeType(tag: DW_TAG_array_type, baseType: !8, size: 64, elements: !37)
!37 = !{!38}
!38 = !DISubrange(count: 8)
!39 = !DIDerivedType(tag: DW_TAG_member, name: "amount", scope: !33, file: !3, line: 5, baseType: !40, size: 32, offset: 64)
!40 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!41 = !{i32 7, !"Dwarf Version", i32 5}
!42 = !{i32 2, !"Debug Info Version", i32 3}
!43 = !{i32 1, !"wchar_size", i32 4}
!44 = !{i32 8, !"PIC Level", i32 2}
!45 = !{i32 7, !"PIE Level", i32 2}
!46 = !{i32 7, !"uwtable", i32 2}
!47 = !{i32 7, !"frame-pointer", i32 2}
!48 = !{!"Debian clang version 22.1.8 (1~deb12u1)"}
!49 = distinct !DISubprogram(name: "main", scope: !3, file: !3, line: 14, type: !50, scopeLine: 14, flags: DIFlagPrototyped, spFlags: DISPFlagDefinition, unit: !2, retainedNodes: !54)
!50 = !DISubroutineType(types: !51)
!51 = !{!40, !40, !52}
!52 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !53, size: 64)
!53 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !8, size: 64)
!54 = !{}
!55 = !DILocalVariable(name: "argc", arg: 1, scope: !49, file: !3, line: 14, type: !40)
!56 = !DILocation(line: 14, column: 14, scope: !49)
!57 = !DILocalVariable(name: "argv", arg: 2, scope: !49, file: !3, line: 14, type: !52)
!58 = !DILocation(line: 14, column: 27, scope: !49)
!59 = !DILocalVariable(name: "now", scope: !49, file: !3, line: 15, type: !60)
!60 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "timespec", file: !61, line: 11, size: 128, elements: !62)
!61 = !DIFile(filename: "/usr/include/x86_64-linux-gnu/bits/types/struct_timespec.h", directory: "", checksumkind: CSK_MD5, checksum: "55dc154df3f21a5aa944dcafba9b43f6")
!62 = !{!63, !67}
!63 = !DIDerivedType(tag: DW_TAG_member, name: "tv_sec", scope: !60, file: !61, line: 16, baseType: !64, size: 64)
!64 = !DIDerivedType(tag: DW_TAG_typedef, name: "__time_t", file: !65, line: 160, baseType: !66)
!65 = !DIFile(filename: "/usr/include/x86_64-linux-gnu/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "d108b5f93a74c50510d7d9bc0ab36df9")
!66 = !DIBasicType(name: "long", size: 64, encoding: DW_ATE_signed)
!67 = !DIDerivedType(tag: DW_TAG_member, name: "tv_nsec", scope: !60, file: !61, line: 21, baseType: !68, size: 64, offset: 64)
!68 = !DIDerivedType(tag: DW_TAG_typedef, name: "__syscall_slong_t", file: !65, line: 197, baseType: !66)
!69 = !DILocation(line: 15, column: 21, scope: !49)
!70 = !DILocalVariable(name: "line", scope: !49, file: !3, line: 16, type: !53)
!71 = !DILocation(line: 16, column: 11, scope: !49)
!72 = !DILocation(line: 16, column: 18, scope: !49)
!73 = !DILocation(line: 17, column: 5, scope: !49)
!74 = !DILocation(line: 18, column: 5, scope: !49)
!75 = !DILocalVariable(name: "total", scope: !49, file: !3, line: 19, type: !76)
!76 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !40, size: 64)
!77 = !DILocation(line: 19, column: 10, scope: !49)
!78 = !DILocation(line: 19, column: 27, scope: !49)
!79 = !DILocation(line: 19, column: 19, scope: !49)
!80 = !DILocation(line: 19, column: 33, scope: !49)
!81 = !DILocalVariable(name: "rent", scope: !49, file: !3, line: 19, type: !76)
!82 = !DILocation(line: 19, column: 42, scope: !49)
!83 = !DILocation(line: 20, column: 16, scope: !49)
!84 = !DILocation(line: 20, column: 15, scope: !49)
!85 = !DILocation(line: 20, column: 6, scope: !49)
!86 = !DILocation(line: 20, column: 12, scope: !49)
!87 = !DILocation(line: 21, column: 12, scope: !49)
!88 = !DILocation(line: 21, column: 5, scope: !49)
!89 = !DILocation(line: 22, column: 18, scope: !49)
!90 = !DILocation(line: 22, column: 28, scope: !49)
!91 = !DILocation(line: 22, column: 26, scope: !49)
!92 = !DILocation(line: 22, column: 24, scope: !49)
!93 = !DILocation(line: 22, column: 5, scope: !49)
!94 = !DILocation(line: 23, column: 9, scope: !95)
!95 = distinct !DILexicalBlock(scope: !49, file: !3, line: 23, column: 9)
!96 = !DILocation(line: 23, column: 14, scope: !95)
!97 = !DILocation(line: 24, column: 9, scope: !95)
!98 = !DILocation(line: 24, column: 18, scope: !95)
!99 = !DILocation(line: 24, column: 16, scope: !95)
!100 = !DILocation(line: 24, column: 24, scope: !95)
!101 = !DILocation(line: 25, column: 5, scope: !49)
!102 = distinct !DISubprogram(name: "book", scope: !3, file: !3, line: 10, type: !103, scopeLine: 10, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !2, retainedNodes: !54)
!103 = !DISubroutineType(types: !104)
!104 = !{null, !105, !106, !40}
!105 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !33, size: 64)
!106 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !107, size: 64)
!107 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !8)
!108 = !DILocalVariable(name: "entry", arg: 1, scope: !102, file: !3, line: 10, type: !105)
!109 = !DILocation(line: 10, column: 32, scope: !102)
!110 = !DILocalVariable(name: "name", arg: 2, scope: !102, file: !3, line: 10, type: !106)
!111 = !DILocation(line: 10, column: 51, scope: !102)
!112 = !DILocalVariable(name: "amount", arg: 3, scope: !102, file: !3, line: 10, type: !40)
!113 = !DILocation(line: 10, column: 61, scope: !102)
!114 = !DILocation(line: 11, column: 5, scope: !102)
!115 = !DILocation(line: 11, column: 10, scope: !102)
!116 = !DILocation(line: 11, column: 17, scope: !102)
!117 = !DILocation(line: 11, column: 23, scope: !102)
!118 = !DILocation(line: 11, column: 36, scope: !102)
!119 = !DILocation(line: 11, column: 29, scope: !102)
!120 = !DILocation(line: 11, column: 42, scope: !102)
!121 = !DILocation(line: 12, column: 21, scope: !102)
!122 = !DILocation(line: 12, column: 5, scope: !102)
!123 = !DILocation(line: 12, column: 12, scope: !102)
!124 = !DILocation(line: 12, column: 19, scope: !102)
!125 = !DILocation(line: 13, column: 1, scope: !102)

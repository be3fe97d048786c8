; ModuleID = 'examples/c/list.c'
source_filename = "examples/c/list.c"
target datalayout = "e-m:e-p:32:32-Fi8-i64:64-v128:64:128-a:0:32-n32-S64"
target triple = "thumbv7em-unknown-none-eabi"

%struct.parser = type { ptr, i32 }

; Function Attrs: nounwind optsize
define dso_local i32 @count_items(ptr noundef %0) #0 !dbg !7 {
  %2 = alloca ptr, align 4
  %3 = alloca %struct.parser, align 4
  store ptr %0, ptr %2, align 4, !tbaa !10
  call void @llvm.lifetime.start.p0(i64 8, ptr %3) #2, !dbg !14
  %4 = getelementptr inbounds %struct.parser, ptr %3, i32 0, i32 0, !dbg !15
  %5 = load ptr, ptr %2, align 4, !dbg !16, !tbaa !10
  store ptr %5, ptr %4, align 4, !dbg !15, !tbaa !17
  %6 = getelementptr inbounds %struct.parser, ptr %3, i32 0, i32 1, !dbg !15
  store i32 0, ptr %6, align 4, !dbg !15, !tbaa !20
  %7 = call i32 @item(ptr noundef %3) #3, !dbg !21
  call void @llvm.lifetime.end.p0(i64 8, ptr %3) #2, !dbg !22
  ret i32 %7, !dbg !23
}

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: nounwind optsize
define internal i32 @item(ptr noundef %0) #0 !dbg !24 {
  %2 = alloca i32, align 4
  %3 = alloca ptr, align 4
  %4 = alloca i8, align 1
  %5 = alloca i32, align 4
  store ptr %0, ptr %3, align 4, !tbaa !10
  call void @llvm.lifetime.start.p0(i64 1, ptr %4) #2, !dbg !25
  %6 = load ptr, ptr %3, align 4, !dbg !26, !tbaa !10
  %7 = getelementptr inbounds %struct.parser, ptr %6, i32 0, i32 0, !dbg !27
  %8 = load ptr, ptr %7, align 4, !dbg !27, !tbaa !17
  %9 = load i8, ptr %8, align 1, !dbg !28, !tbaa !29
  store i8 %9, ptr %4, align 1, !dbg !30, !tbaa !29
  %10 = load i8, ptr %4, align 1, !dbg !31, !tbaa !29
  %11 = zext i8 %10 to i32, !dbg !31
  %12 = icmp ne i32 %11, 0, !dbg !32
  %13 = zext i1 %12 to i32, !dbg !32
  %14 = load ptr, ptr %3, align 4, !dbg !33, !tbaa !10
  %15 = getelementptr inbounds %struct.parser, ptr %14, i32 0, i32 0, !dbg !34
  %16 = load ptr, ptr %15, align 4, !dbg !35, !tbaa !17
  %17 = getelementptr inbounds i8, ptr %16, i32 %13, !dbg !35
  store ptr %17, ptr %15, align 4, !dbg !35, !tbaa !17
  %18 = load i8, ptr %4, align 1, !dbg !36, !tbaa !29
  %19 = zext i8 %18 to i32, !dbg !36
  %20 = icmp eq i32 %19, 91, !dbg !37
  br i1 %20, label %21, label %24, !dbg !36

21:                                               ; preds = %1
  %22 = load ptr, ptr %3, align 4, !dbg !38, !tbaa !10
  %23 = call i32 @list(ptr noundef %22) #3, !dbg !39
  store i32 %23, ptr %2, align 4, !dbg !40
  store i32 1, ptr %5, align 4
  br label %37, !dbg !40

24:                                               ; preds = %1
  %25 = load i8, ptr %4, align 1, !dbg !41, !tbaa !29
  %26 = zext i8 %25 to i32, !dbg !41
  %27 = icmp eq i32 %26, 45, !dbg !42
  br i1 %27, label %28, label %32, !dbg !41

28:                                               ; preds = %24
  %29 = load ptr, ptr %3, align 4, !dbg !43, !tbaa !10
  %30 = call i32 @item(ptr noundef %29) #3, !dbg !44
  %31 = sub nsw i32 0, %30, !dbg !45
  store i32 %31, ptr %2, align 4, !dbg !46
  store i32 1, ptr %5, align 4
  br label %37, !dbg !46

32:                                               ; preds = %24
  %33 = load i8, ptr %4, align 1, !dbg !47, !tbaa !29
  %34 = zext i8 %33 to i32, !dbg !47
  %35 = icmp ne i32 %34, 0, !dbg !48
  %36 = zext i1 %35 to i32, !dbg !48
  store i32 %36, ptr %2, align 4, !dbg !49
  store i32 1, ptr %5, align 4
  br label %37, !dbg !49

37:                                               ; preds = %32, %28, %21
  call void @llvm.lifetime.end.p0(i64 1, ptr %4) #2, !dbg !50
  %38 = load i32, ptr %2, align 4, !dbg !50
  ret i32 %38, !dbg !50
}

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: nounwind optsize
define internal i32 @list(ptr noundef %0) #0 !dbg !51 {
  %2 = alloca i32, align 4
  %3 = alloca ptr, align 4
  %4 = alloca i32, align 4
  %5 = alloca i32, align 4
  store ptr %0, ptr %3, align 4, !tbaa !10
  call void @llvm.lifetime.start.p0(i64 4, ptr %4) #2, !dbg !52
  store i32 0, ptr %4, align 4, !dbg !53, !tbaa !54
  %6 = load ptr, ptr %3, align 4, !dbg !55, !tbaa !10
  %7 = getelementptr inbounds %struct.parser, ptr %6, i32 0, i32 1, !dbg !56
  %8 = load i32, ptr %7, align 4, !dbg !56, !tbaa !20
  %9 = icmp sge i32 %8, 32, !dbg !57
  br i1 %9, label %10, label %11, !dbg !55

10:                                               ; preds = %1
  store i32 0, ptr %2, align 4, !dbg !58
  store i32 1, ptr %5, align 4
  br label %44, !dbg !58

11:                                               ; preds = %1
  %12 = load ptr, ptr %3, align 4, !dbg !59, !tbaa !10
  %13 = getelementptr inbounds %struct.parser, ptr %12, i32 0, i32 1, !dbg !60
  %14 = load i32, ptr %13, align 4, !dbg !61, !tbaa !20
  %15 = add nsw i32 %14, 1, !dbg !61
  store i32 %15, ptr %13, align 4, !dbg !61, !tbaa !20
  br label %16, !dbg !62

16:                                               ; preds = %36, %11
  %17 = load ptr, ptr %3, align 4, !dbg !63, !tbaa !10
  %18 = call i32 @item(ptr noundef %17) #3, !dbg !64
  %19 = load i32, ptr %4, align 4, !dbg !65, !tbaa !54
  %20 = add nsw i32 %19, %18, !dbg !65
  store i32 %20, ptr %4, align 4, !dbg !65, !tbaa !54
  br label %21, !dbg !66

21:                                               ; preds = %16
  %22 = load ptr, ptr %3, align 4, !dbg !67, !tbaa !10
  %23 = getelementptr inbounds %struct.parser, ptr %22, i32 0, i32 0, !dbg !68
  %24 = load ptr, ptr %23, align 4, !dbg !68, !tbaa !17
  %25 = load i8, ptr %24, align 1, !dbg !69, !tbaa !29
  %26 = zext i8 %25 to i32, !dbg !69
  %27 = icmp ne i32 %26, 0, !dbg !69
  br i1 %27, label %28, label %36, !dbg !70

28:                                               ; preds = %21
  %29 = load ptr, ptr %3, align 4, !dbg !71, !tbaa !10
  %30 = getelementptr inbounds %struct.parser, ptr %29, i32 0, i32 0, !dbg !72
  %31 = load ptr, ptr %30, align 4, !dbg !73, !tbaa !17
  %32 = getelementptr inbounds i8, ptr %31, i32 1, !dbg !73
  store ptr %32, ptr %30, align 4, !dbg !73, !tbaa !17
  %33 = load i8, ptr %31, align 1, !dbg !74, !tbaa !29
  %34 = zext i8 %33 to i32, !dbg !74
  %35 = icmp eq i32 %34, 44, !dbg !75
  br label %36

36:                                               ; preds = %28, %21
  %37 = phi i1 [ false, %21 ], [ %35, %28 ], !dbg !76
  br i1 %37, label %16, label %38, !dbg !66, !llvm.loop !77

38:                                               ; preds = %36
  %39 = load ptr, ptr %3, align 4, !dbg !80, !tbaa !10
  %40 = getelementptr inbounds %struct.parser, ptr %39, i32 0, i32 1, !dbg !81
  %41 = load i32, ptr %40, align 4, !dbg !82, !tbaa !20
  %42 = add nsw i32 %41, -1, !dbg !82
  store i32 %42, ptr %40, align 4, !dbg !82, !tbaa !20
  %43 = load i32, ptr %4, align 4, !dbg !83, !tbaa !54
  store i32 %43, ptr %2, align 4, !dbg !84
  store i32 1, ptr %5, align 4
  br label %44, !dbg !84

44:                                               ; preds = %38, %10
  call void @llvm.lifetime.end.p0(i64 4, ptr %4) #2, !dbg !85
  %45 = load i32, ptr %2, align 4, !dbg !85
  ret i32 %45, !dbg !85
}

attributes #0 = { nounwind optsize "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="cortex-m4" "target-features"="+armv7e-m,+dsp,+hwdiv,+soft-float,+thumb-mode,-aes,-bf16,-d32,-dotprod,-fp-armv8,-fp-armv8d16,-fp-armv8d16sp,-fp-armv8sp,-fp16,-fp16fml,-fp64,-fpregs,-fullfp16,-mve,-mve.fp,-neon,-sha2,-vfp2,-vfp2sp,-vfp3,-vfp3d16,-vfp3d16sp,-vfp3sp,-vfp4,-vfp4d16,-vfp4d16sp,-vfp4sp" "use-soft-float"="true" }
attributes #1 = { nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { nounwind }
attributes #3 = { optsize }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2, !3, !4, !5, !6}

!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, isOptimized: true, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "examples/c/list.c", directory: ".", checksumkind: CSK_MD5, checksum: "43e7cbdc711bd127d44e0b0ff3b0661a")
!2 = !{i32 7, !"Dwarf Version", i32 5}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{i32 1, !"wchar_size", i32 4}
!5 = !{i32 1, !"min_enum_size", i32 4}
!6 = !{i32 7, !"frame-pointer", i32 2}
!7 = distinct !DISubprogram(name: "count_items", scope: !1, file: !1, line: 35, type: !8, scopeLine: 36, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0)
!8 = !DISubroutineType(types: !9)
!9 = !{}
!10 = !{!11, !11, i64 0}
!11 = !{!"any pointer", !12, i64 0}
!12 = !{!"omnipotent char", !13, i64 0}
!13 = !{!"Simple C/C++ TBAA"}
!14 = !DILocation(line: 37, column: 5, scope: !7)
!15 = !DILocation(line: 37, column: 23, scope: !7)
!16 = !DILocation(line: 37, column: 25, scope: !7)
!17 = !{!18, !11, i64 0}
!18 = !{!"parser", !11, i64 0, !19, i64 4}
!19 = !{!"int", !12, i64 0}
!20 = !{!18, !19, i64 4}
!21 = !DILocation(line: 38, column: 12, scope: !7)
!22 = !DILocation(line: 39, column: 1, scope: !7)
!23 = !DILocation(line: 38, column: 5, scope: !7)
!24 = distinct !DISubprogram(name: "item", scope: !1, file: !1, line: 24, type: !8, scopeLine: 25, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !0)
!25 = !DILocation(line: 26, column: 5, scope: !24)
!26 = !DILocation(line: 26, column: 19, scope: !24)
!27 = !DILocation(line: 26, column: 22, scope: !24)
!28 = !DILocation(line: 26, column: 18, scope: !24)
!29 = !{!12, !12, i64 0}
!30 = !DILocation(line: 26, column: 10, scope: !24)
!31 = !DILocation(line: 27, column: 14, scope: !24)
!32 = !DILocation(line: 27, column: 20, scope: !24)
!33 = !DILocation(line: 27, column: 5, scope: !24)
!34 = !DILocation(line: 27, column: 8, scope: !24)
!35 = !DILocation(line: 27, column: 11, scope: !24)
!36 = !DILocation(line: 28, column: 9, scope: !24)
!37 = !DILocation(line: 28, column: 15, scope: !24)
!38 = !DILocation(line: 29, column: 21, scope: !24)
!39 = !DILocation(line: 29, column: 16, scope: !24)
!40 = !DILocation(line: 29, column: 9, scope: !24)
!41 = !DILocation(line: 30, column: 9, scope: !24)
!42 = !DILocation(line: 30, column: 15, scope: !24)
!43 = !DILocation(line: 31, column: 22, scope: !24)
!44 = !DILocation(line: 31, column: 17, scope: !24)
!45 = !DILocation(line: 31, column: 16, scope: !24)
!46 = !DILocation(line: 31, column: 9, scope: !24)
!47 = !DILocation(line: 32, column: 12, scope: !24)
!48 = !DILocation(line: 32, column: 18, scope: !24)
!49 = !DILocation(line: 32, column: 5, scope: !24)
!50 = !DILocation(line: 33, column: 1, scope: !24)
!51 = distinct !DISubprogram(name: "list", scope: !1, file: !1, line: 11, type: !8, scopeLine: 12, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !0)
!52 = !DILocation(line: 13, column: 5, scope: !51)
!53 = !DILocation(line: 13, column: 9, scope: !51)
!54 = !{!19, !19, i64 0}
!55 = !DILocation(line: 14, column: 9, scope: !51)
!56 = !DILocation(line: 14, column: 12, scope: !51)
!57 = !DILocation(line: 14, column: 18, scope: !51)
!58 = !DILocation(line: 15, column: 9, scope: !51)
!59 = !DILocation(line: 16, column: 5, scope: !51)
!60 = !DILocation(line: 16, column: 8, scope: !51)
!61 = !DILocation(line: 16, column: 13, scope: !51)
!62 = !DILocation(line: 17, column: 5, scope: !51)
!63 = !DILocation(line: 18, column: 23, scope: !51)
!64 = !DILocation(line: 18, column: 18, scope: !51)
!65 = !DILocation(line: 18, column: 15, scope: !51)
!66 = !DILocation(line: 18, column: 9, scope: !51)
!67 = !DILocation(line: 19, column: 13, scope: !51)
!68 = !DILocation(line: 19, column: 16, scope: !51)
!69 = !DILocation(line: 19, column: 12, scope: !51)
!70 = !DILocation(line: 19, column: 19, scope: !51)
!71 = !DILocation(line: 19, column: 23, scope: !51)
!72 = !DILocation(line: 19, column: 26, scope: !51)
!73 = !DILocation(line: 19, column: 28, scope: !51)
!74 = !DILocation(line: 19, column: 22, scope: !51)
!75 = !DILocation(line: 19, column: 31, scope: !51)
!76 = !DILocation(line: 0, scope: !51)
!77 = distinct !{!77, !62, !78, !79}
!78 = !DILocation(line: 19, column: 37, scope: !51)
!79 = !{!"llvm.loop.mustprogress"}
!80 = !DILocation(line: 20, column: 5, scope: !51)
!81 = !DILocation(line: 20, column: 8, scope: !51)
!82 = !DILocation(line: 20, column: 13, scope: !51)
!83 = !DILocation(line: 21, column: 12, scope: !51)
!84 = !DILocation(line: 21, column: 5, scope: !51)
!85 = !DILocation(line: 22, column: 1, scope: !51)

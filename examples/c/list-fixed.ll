; ModuleID = 'examples/c/list-fixed.c'
source_filename = "examples/c/list-fixed.c"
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
  %4 = alloca i32, align 4
  %5 = alloca i32, align 4
  store ptr %0, ptr %3, align 4, !tbaa !10
  call void @llvm.lifetime.start.p0(i64 4, ptr %4) #2, !dbg !25
  store i32 1, ptr %4, align 4, !dbg !26, !tbaa !27
  br label %6, !dbg !28

6:                                                ; preds = %16, %1
  %7 = load ptr, ptr %3, align 4, !dbg !29, !tbaa !10
  %8 = getelementptr inbounds %struct.parser, ptr %7, i32 0, i32 0, !dbg !30
  %9 = load ptr, ptr %8, align 4, !dbg !30, !tbaa !17
  %10 = load i8, ptr %9, align 1, !dbg !31, !tbaa !32
  %11 = zext i8 %10 to i32, !dbg !31
  %12 = icmp eq i32 %11, 45, !dbg !33
  br i1 %12, label %13, label %21, !dbg !28

13:                                               ; preds = %6
  %14 = load i32, ptr %4, align 4, !dbg !34, !tbaa !27
  %15 = sub nsw i32 0, %14, !dbg !35
  store i32 %15, ptr %4, align 4, !dbg !36, !tbaa !27
  br label %16, !dbg !37

16:                                               ; preds = %13
  %17 = load ptr, ptr %3, align 4, !dbg !38, !tbaa !10
  %18 = getelementptr inbounds %struct.parser, ptr %17, i32 0, i32 0, !dbg !39
  %19 = load ptr, ptr %18, align 4, !dbg !40, !tbaa !17
  %20 = getelementptr inbounds i8, ptr %19, i32 1, !dbg !40
  store ptr %20, ptr %18, align 4, !dbg !40, !tbaa !17
  br label %6, !dbg !28, !llvm.loop !41

21:                                               ; preds = %6
  %22 = load ptr, ptr %3, align 4, !dbg !43, !tbaa !10
  %23 = getelementptr inbounds %struct.parser, ptr %22, i32 0, i32 0, !dbg !44
  %24 = load ptr, ptr %23, align 4, !dbg !44, !tbaa !17
  %25 = load i8, ptr %24, align 1, !dbg !45, !tbaa !32
  %26 = zext i8 %25 to i32, !dbg !45
  %27 = icmp eq i32 %26, 0, !dbg !46
  br i1 %27, label %28, label %29, !dbg !45

28:                                               ; preds = %21
  store i32 0, ptr %2, align 4, !dbg !47
  store i32 1, ptr %5, align 4
  br label %46, !dbg !47

29:                                               ; preds = %21
  %30 = load ptr, ptr %3, align 4, !dbg !48, !tbaa !10
  %31 = getelementptr inbounds %struct.parser, ptr %30, i32 0, i32 0, !dbg !49
  %32 = load ptr, ptr %31, align 4, !dbg !50, !tbaa !17
  %33 = getelementptr inbounds i8, ptr %32, i32 1, !dbg !50
  store ptr %33, ptr %31, align 4, !dbg !50, !tbaa !17
  %34 = load i8, ptr %32, align 1, !dbg !51, !tbaa !32
  %35 = zext i8 %34 to i32, !dbg !51
  %36 = icmp eq i32 %35, 91, !dbg !52
  br i1 %36, label %37, label %42, !dbg !51

37:                                               ; preds = %29
  %38 = load i32, ptr %4, align 4, !dbg !53, !tbaa !27
  %39 = load ptr, ptr %3, align 4, !dbg !54, !tbaa !10
  %40 = call i32 @list(ptr noundef %39) #3, !dbg !55
  %41 = mul nsw i32 %38, %40, !dbg !56
  br label %44, !dbg !51

42:                                               ; preds = %29
  %43 = load i32, ptr %4, align 4, !dbg !57, !tbaa !27
  br label %44, !dbg !51

44:                                               ; preds = %42, %37
  %45 = phi i32 [ %41, %37 ], [ %43, %42 ], !dbg !51
  store i32 %45, ptr %2, align 4, !dbg !58
  store i32 1, ptr %5, align 4
  br label %46, !dbg !58

46:                                               ; preds = %44, %28
  call void @llvm.lifetime.end.p0(i64 4, ptr %4) #2, !dbg !59
  %47 = load i32, ptr %2, align 4, !dbg !59
  ret i32 %47, !dbg !59
}

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: nounwind optsize
define internal i32 @list(ptr noundef %0) #0 !dbg !60 {
  %2 = alloca i32, align 4
  %3 = alloca ptr, align 4
  %4 = alloca i32, align 4
  %5 = alloca i32, align 4
  store ptr %0, ptr %3, align 4, !tbaa !10
  call void @llvm.lifetime.start.p0(i64 4, ptr %4) #2, !dbg !61
  store i32 0, ptr %4, align 4, !dbg !62, !tbaa !27
  %6 = load ptr, ptr %3, align 4, !dbg !63, !tbaa !10
  %7 = getelementptr inbounds %struct.parser, ptr %6, i32 0, i32 1, !dbg !64
  %8 = load i32, ptr %7, align 4, !dbg !64, !tbaa !20
  %9 = icmp sge i32 %8, 32, !dbg !65
  br i1 %9, label %10, label %11, !dbg !63

10:                                               ; preds = %1
  store i32 0, ptr %2, align 4, !dbg !66
  store i32 1, ptr %5, align 4
  br label %44, !dbg !66

11:                                               ; preds = %1
  %12 = load ptr, ptr %3, align 4, !dbg !67, !tbaa !10
  %13 = getelementptr inbounds %struct.parser, ptr %12, i32 0, i32 1, !dbg !68
  %14 = load i32, ptr %13, align 4, !dbg !69, !tbaa !20
  %15 = add nsw i32 %14, 1, !dbg !69
  store i32 %15, ptr %13, align 4, !dbg !69, !tbaa !20
  br label %16, !dbg !70

16:                                               ; preds = %36, %11
  %17 = load ptr, ptr %3, align 4, !dbg !71, !tbaa !10
  %18 = call i32 @item(ptr noundef %17) #3, !dbg !72
  %19 = load i32, ptr %4, align 4, !dbg !73, !tbaa !27
  %20 = add nsw i32 %19, %18, !dbg !73
  store i32 %20, ptr %4, align 4, !dbg !73, !tbaa !27
  br label %21, !dbg !74

21:                                               ; preds = %16
  %22 = load ptr, ptr %3, align 4, !dbg !75, !tbaa !10
  %23 = getelementptr inbounds %struct.parser, ptr %22, i32 0, i32 0, !dbg !76
  %24 = load ptr, ptr %23, align 4, !dbg !76, !tbaa !17
  %25 = load i8, ptr %24, align 1, !dbg !77, !tbaa !32
  %26 = zext i8 %25 to i32, !dbg !77
  %27 = icmp ne i32 %26, 0, !dbg !77
  br i1 %27, label %28, label %36, !dbg !78

28:                                               ; preds = %21
  %29 = load ptr, ptr %3, align 4, !dbg !79, !tbaa !10
  %30 = getelementptr inbounds %struct.parser, ptr %29, i32 0, i32 0, !dbg !80
  %31 = load ptr, ptr %30, align 4, !dbg !81, !tbaa !17
  %32 = getelementptr inbounds i8, ptr %31, i32 1, !dbg !81
  store ptr %32, ptr %30, align 4, !dbg !81, !tbaa !17
  %33 = load i8, ptr %31, align 1, !dbg !82, !tbaa !32
  %34 = zext i8 %33 to i32, !dbg !82
  %35 = icmp eq i32 %34, 44, !dbg !83
  br label %36

36:                                               ; preds = %28, %21
  %37 = phi i1 [ false, %21 ], [ %35, %28 ], !dbg !84
  br i1 %37, label %16, label %38, !dbg !74, !llvm.loop !85

38:                                               ; preds = %36
  %39 = load ptr, ptr %3, align 4, !dbg !87, !tbaa !10
  %40 = getelementptr inbounds %struct.parser, ptr %39, i32 0, i32 1, !dbg !88
  %41 = load i32, ptr %40, align 4, !dbg !89, !tbaa !20
  %42 = add nsw i32 %41, -1, !dbg !89
  store i32 %42, ptr %40, align 4, !dbg !89, !tbaa !20
  %43 = load i32, ptr %4, align 4, !dbg !90, !tbaa !27
  store i32 %43, ptr %2, align 4, !dbg !91
  store i32 1, ptr %5, align 4
  br label %44, !dbg !91

44:                                               ; preds = %38, %10
  call void @llvm.lifetime.end.p0(i64 4, ptr %4) #2, !dbg !92
  %45 = load i32, ptr %2, align 4, !dbg !92
  ret i32 %45, !dbg !92
}

attributes #0 = { nounwind optsize "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="cortex-m4" "target-features"="+armv7e-m,+dsp,+hwdiv,+soft-float,+thumb-mode,-aes,-bf16,-d32,-dotprod,-fp-armv8,-fp-armv8d16,-fp-armv8d16sp,-fp-armv8sp,-fp16,-fp16fml,-fp64,-fpregs,-fullfp16,-mve,-mve.fp,-neon,-sha2,-vfp2,-vfp2sp,-vfp3,-vfp3d16,-vfp3d16sp,-vfp3sp,-vfp4,-vfp4d16,-vfp4d16sp,-vfp4sp" "use-soft-float"="true" }
attributes #1 = { nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { nounwind }
attributes #3 = { optsize }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2, !3, !4, !5, !6}

!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, isOptimized: true, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "examples/c/list-fixed.c", directory: ".", checksumkind: CSK_MD5, checksum: "76a46ca755c701a693d41b7cf9d2595e")
!2 = !{i32 7, !"Dwarf Version", i32 5}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{i32 1, !"wchar_size", i32 4}
!5 = !{i32 1, !"min_enum_size", i32 4}
!6 = !{i32 7, !"frame-pointer", i32 2}
!7 = distinct !DISubprogram(name: "count_items", scope: !1, file: !1, line: 34, type: !8, scopeLine: 35, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0)
!8 = !DISubroutineType(types: !9)
!9 = !{}
!10 = !{!11, !11, i64 0}
!11 = !{!"any pointer", !12, i64 0}
!12 = !{!"omnipotent char", !13, i64 0}
!13 = !{!"Simple C/C++ TBAA"}
!14 = !DILocation(line: 36, column: 5, scope: !7)
!15 = !DILocation(line: 36, column: 23, scope: !7)
!16 = !DILocation(line: 36, column: 25, scope: !7)
!17 = !{!18, !11, i64 0}
!18 = !{!"parser", !11, i64 0, !19, i64 4}
!19 = !{!"int", !12, i64 0}
!20 = !{!18, !19, i64 4}
!21 = !DILocation(line: 37, column: 12, scope: !7)
!22 = !DILocation(line: 38, column: 1, scope: !7)
!23 = !DILocation(line: 37, column: 5, scope: !7)
!24 = distinct !DISubprogram(name: "item", scope: !1, file: !1, line: 24, type: !8, scopeLine: 25, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !0)
!25 = !DILocation(line: 26, column: 5, scope: !24)
!26 = !DILocation(line: 26, column: 9, scope: !24)
!27 = !{!19, !19, i64 0}
!28 = !DILocation(line: 27, column: 5, scope: !24)
!29 = !DILocation(line: 27, column: 13, scope: !24)
!30 = !DILocation(line: 27, column: 16, scope: !24)
!31 = !DILocation(line: 27, column: 12, scope: !24)
!32 = !{!12, !12, i64 0}
!33 = !DILocation(line: 27, column: 19, scope: !24)
!34 = !DILocation(line: 28, column: 17, scope: !24)
!35 = !DILocation(line: 28, column: 16, scope: !24)
!36 = !DILocation(line: 28, column: 14, scope: !24)
!37 = !DILocation(line: 28, column: 9, scope: !24)
!38 = !DILocation(line: 27, column: 27, scope: !24)
!39 = !DILocation(line: 27, column: 30, scope: !24)
!40 = !DILocation(line: 27, column: 32, scope: !24)
!41 = distinct !{!41, !28, !34, !42}
!42 = !{!"llvm.loop.mustprogress"}
!43 = !DILocation(line: 29, column: 10, scope: !24)
!44 = !DILocation(line: 29, column: 13, scope: !24)
!45 = !DILocation(line: 29, column: 9, scope: !24)
!46 = !DILocation(line: 29, column: 16, scope: !24)
!47 = !DILocation(line: 30, column: 9, scope: !24)
!48 = !DILocation(line: 31, column: 13, scope: !24)
!49 = !DILocation(line: 31, column: 16, scope: !24)
!50 = !DILocation(line: 31, column: 18, scope: !24)
!51 = !DILocation(line: 31, column: 12, scope: !24)
!52 = !DILocation(line: 31, column: 21, scope: !24)
!53 = !DILocation(line: 31, column: 30, scope: !24)
!54 = !DILocation(line: 31, column: 42, scope: !24)
!55 = !DILocation(line: 31, column: 37, scope: !24)
!56 = !DILocation(line: 31, column: 35, scope: !24)
!57 = !DILocation(line: 31, column: 47, scope: !24)
!58 = !DILocation(line: 31, column: 5, scope: !24)
!59 = !DILocation(line: 32, column: 1, scope: !24)
!60 = distinct !DISubprogram(name: "list", scope: !1, file: !1, line: 11, type: !8, scopeLine: 12, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !0)
!61 = !DILocation(line: 13, column: 5, scope: !60)
!62 = !DILocation(line: 13, column: 9, scope: !60)
!63 = !DILocation(line: 14, column: 9, scope: !60)
!64 = !DILocation(line: 14, column: 12, scope: !60)
!65 = !DILocation(line: 14, column: 18, scope: !60)
!66 = !DILocation(line: 15, column: 9, scope: !60)
!67 = !DILocation(line: 16, column: 5, scope: !60)
!68 = !DILocation(line: 16, column: 8, scope: !60)
!69 = !DILocation(line: 16, column: 13, scope: !60)
!70 = !DILocation(line: 17, column: 5, scope: !60)
!71 = !DILocation(line: 18, column: 23, scope: !60)
!72 = !DILocation(line: 18, column: 18, scope: !60)
!73 = !DILocation(line: 18, column: 15, scope: !60)
!74 = !DILocation(line: 18, column: 9, scope: !60)
!75 = !DILocation(line: 19, column: 13, scope: !60)
!76 = !DILocation(line: 19, column: 16, scope: !60)
!77 = !DILocation(line: 19, column: 12, scope: !60)
!78 = !DILocation(line: 19, column: 19, scope: !60)
!79 = !DILocation(line: 19, column: 23, scope: !60)
!80 = !DILocation(line: 19, column: 26, scope: !60)
!81 = !DILocation(line: 19, column: 28, scope: !60)
!82 = !DILocation(line: 19, column: 22, scope: !60)
!83 = !DILocation(line: 19, column: 31, scope: !60)
!84 = !DILocation(line: 0, scope: !60)
!85 = distinct !{!85, !70, !86, !42}
!86 = !DILocation(line: 19, column: 37, scope: !60)
!87 = !DILocation(line: 20, column: 5, scope: !60)
!88 = !DILocation(line: 20, column: 8, scope: !60)
!89 = !DILocation(line: 20, column: 13, scope: !60)
!90 = !DILocation(line: 21, column: 12, scope: !60)
!91 = !DILocation(line: 21, column: 5, scope: !60)
!92 = !DILocation(line: 22, column: 1, scope: !60)

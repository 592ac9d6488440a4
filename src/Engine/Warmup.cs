using System.Reflection;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Writing;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine;

/// <summary>
/// Methods marked <see cref="Portable.Hot"/> are never precompiled. So the first command of a process has another processor
/// compile those that it will need, in the order that it will need them. A type that is missing here costs only time.
/// </summary>
internal static class Warmup
{
    private static int s_hasLoaded;
    private static int s_hasScanned;

    public static void ForLoading() =>
        Once(
            ref s_hasLoaded,
            static () =>
                [
                    typeof(RecordBuilder),
                    typeof(HeapWriter),
                    typeof(HeapScan),
                    typeof(Snapshot),
                    typeof(CsvCursor),
                    typeof(ColumnEvidence),
                    typeof(NumberEvidence),
                    typeof(NumberText),
                    typeof(NumberReading),
                    typeof(DateEvidence),
                    typeof(DateText),
                    typeof(Inference),
                    typeof(ScanStream),
                    typeof(SlottedPage),
                    typeof(IndexUpdater),
                    typeof(RowStorer),
                    typeof(RowEncoder),
                    typeof(CellConverter),
                    typeof(TableWriter),
                    typeof(RowRules),
                    typeof(KeyMaker),
                    typeof(KeyCodec),
                    typeof(Sorter),
                    typeof(SortBuffer),
                    typeof(TreeBuilder),
                    typeof(Checksum),
                ]
        );

    public static void ForScanning() =>
        Once(
            ref s_hasScanned,
            static () =>
                [
                    typeof(Snapshot),
                    typeof(Checksum),
                    typeof(HeapScan),
                    typeof(CaseFold),
                    typeof(ScanStream),
                    typeof(RecordLayout),
                    typeof(Predicate),
                    typeof(ParallelScan),
                    typeof(Spool),
                    typeof(ValueCodec),
                ]
        );

    private static void Once(ref int isDone, Func<Type[]> types)
    {
        if (isDone == 0 && Interlocked.Exchange(ref isDone, 1) == 0 && Environment.ProcessorCount > 1)
            new Thread(() => Array.ForEach(types(), Compile)) { IsBackground = true }.Start();
    }

    private static void Compile(Type type)
    {
        const BindingFlags Own =
            BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        try
        {
            foreach (MethodInfo method in type.GetMethods(Own))
            {
                if (((int)method.MethodImplementationFlags & (int)Portable.Hot) != 0 && !method.ContainsGenericParameters)
                    RuntimeHelpers.PrepareMethod(method.MethodHandle);
            }

            Array.ForEach(type.GetNestedTypes(Own), Compile);
        }
        catch (Exception)
        {
            // It would end the process here. The command meets the same failure when it gets to the method.
        }
    }
}

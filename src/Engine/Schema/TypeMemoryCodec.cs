using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>
/// Stores each column's <see cref="TypeMemory"/> as an entry among the table's dropped columns, which both stores keep.
/// <code>
/// Id         the column's id, negated
/// Kind       the usual kind of a column that was widened to object; otherwise Object
/// AddedIn    bits 0-1 the origin, 2 was widened, 3-4 decimal comma, 5-6 day first (each 0 unknown, 1 no, 2 yes),
///            7 came typed, 8-9 the doubt, 10-11 has UTC times
/// DroppedIn  0, so the entry has a place in the records of no version
/// </code>
/// Releases that know nothing of these entries therefore read the table rightly, and no format version had to rise. They keep the entries
/// until they rewrite the table, as they do for a new type, so a memory never outlives the type that it speaks of.
/// </summary>
internal static class TypeMemoryCodec
{
    private const int OriginMask = 3;
    private const int WidenedBit = 4;
    private const int CommaShift = 3;
    private const int DayShift = 5;
    private const int TypedBit = 1 << 7;
    private const int DoubtShift = 8;
    private const int UtcShift = 10;

    /// <summary>The table's dropped columns, and then its memories.</summary>
    public static DroppedColumn[] EntriesOf(TableDefinition table)
    {
        List<DroppedColumn> entries = [.. table.Dropped];
        foreach (Column column in table.Columns)
        {
            if (column.Memory != TypeMemory.None)
                entries.Add(new(-column.Id, column.Memory.UsualKind ?? DataType.Object, BitsOf(column.Memory), DroppedIn: 0));
        }

        return [.. entries];
    }

    /// <summary>For a definition as it was read: moves the memories from its dropped columns to the columns that they are of.</summary>
    public static TableDefinition Resolve(TableDefinition stored)
    {
        Dictionary<int, DroppedColumn> entries = [];
        foreach (DroppedColumn entry in stored.Dropped)
            entries[-entry.Id] = entry;
        return stored with
        {
            Dropped = Array.FindAll(stored.Dropped, entry => entry.Id >= 0),
            Columns = Array.ConvertAll(
                stored.Columns,
                column => entries.TryGetValue(column.Id, out DroppedColumn? entry) ? column with { Memory = Read(entry, column) } : column
            ),
        };
    }

    private static int BitsOf(TypeMemory memory) =>
        (int)memory.Origin
        | (memory.WasWidened ? WidenedBit : 0)
        | (memory.CameTyped ? TypedBit : 0)
        | ((int)memory.Doubt << DoubtShift)
        | (BitsOf(memory.HasUtcTimes) << UtcShift)
        | (BitsOf(memory.Notation.DecimalComma) << CommaShift)
        | (BitsOf(memory.Notation.DayFirst) << DayShift);

    private static int BitsOf(bool? answer) =>
        answer switch
        {
            null => 0,
            false => 1,
            true => 2,
        };

    private static bool? AnswerIn(int bits) => (bits & 3) == 0 ? null : (bits & 3) == 2;

    private static TypeMemory Read(DroppedColumn entry, Column column) =>
        new((TypeOrigin)(entry.AddedIn & OriginMask))
        {
            WasWidened = (entry.AddedIn & WidenedBit) != 0,
            CameTyped = (entry.AddedIn & TypedBit) != 0,
            Doubt = (TextDoubt)((entry.AddedIn >> DoubtShift) & 3),
            HasUtcTimes = AnswerIn(entry.AddedIn >> UtcShift),
            UsualKind = column.Type.Kind == DataType.Object && entry.Kind is >= DataType.Int and < DataType.Object ? entry.Kind : null,
            Notation = new(AnswerIn(entry.AddedIn >> CommaShift), AnswerIn(entry.AddedIn >> DayShift)),
        };
}

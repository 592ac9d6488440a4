using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <param name="key">Orders the groups, and tells them apart.</param>
/// <param name="carriesErrors">Its records are shared among threads, so a sum of reals must not depend on their order.</param>
internal sealed class Group(TableSchema schema, Measurement measurement, byte[] key, bool carriesErrors)
{
    private RecordId _first;

    public byte[] Key => key;

    /// <summary>As the first record has them. Others may differ in letter case.</summary>
    public object?[] Values { get; private set; } = [];

    public long Count { get; set; }

    public Figures[] Figures { get; } = FiguresFor(schema, measurement, carriesErrors);

    public static int Compare(Group a, Group b) => a.Key.AsSpan().SequenceCompareTo(b.Key);

    [MethodImpl(Portable.Inline)]
    public void Add(RecordId id, ReadOnlySpan<byte> record, TermValues values)
    {
        if (Count == 0 || id.IsBefore(_first))
            TakeValues(id, record, values);
        Count++;
        foreach (Figures figures in Figures)
            figures.Add(id, record, values);
    }

    public void Add(Subtotal subtotal, TermValues values)
    {
        if (Count == 0 || subtotal.First.IsBefore(_first))
            TakeValues(subtotal.First, subtotal.Record, values);
        Count += subtotal.Count;
        for (int i = 0; i < Figures.Length; i++)
            Figures[i].AddTotal(subtotal.Columns[i].Count, subtotal.Columns[i].Sum);
    }

    public void Absorb(Group other)
    {
        if (other._first.IsBefore(_first))
        {
            _first = other._first;
            Values = other.Values;
        }

        Count += other.Count;
        for (int i = 0; i < Figures.Length; i++)
            Figures[i].Absorb(other.Figures[i]);
    }

    private static Figures[] FiguresFor(TableSchema schema, Measurement measurement, bool carriesErrors)
    {
        var figures = new Figures[measurement.Measured.Length];
        for (int i = 0; i < figures.Length; i++)
            figures[i] = new(schema, measurement, measurement.GroupBy.Length + i, carriesErrors);
        return figures;
    }

    private void TakeValues(RecordId id, ReadOnlySpan<byte> record, TermValues values)
    {
        _first = id;
        Values = new object?[measurement.GroupBy.Length];
        for (int i = 0; i < Values.Length; i++)
            Values[i] = values.ValueOf(i, record);
    }
}

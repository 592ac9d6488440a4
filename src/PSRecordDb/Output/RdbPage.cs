using PSRecordDb.Engine.Stores;

namespace PSRecordDb;

public sealed class RdbPage
{
    internal RdbPage(string table, PageView view)
    {
        Table = table;
        Page = view.Number;
        Kind = view.Kind;
        FreeBytes = view.FreeBytes;
        Slots = new(view.Slots.Select((slot, number) => new RdbSlot(number, slot)));
    }

    public string Table { get; }

    public int Page { get; }

    /// <summary>Data, Overflow, IndexLeaf, IndexBranch, SpaceMap or Free.</summary>
    public string Kind { get; }

    public int FreeBytes { get; }

    public RdbList<RdbSlot> Slots { get; }
}

public sealed class RdbSlot
{
    internal RdbSlot(int number, SlotView view)
    {
        Slot = number;
        Offset = view.Offset;
        Length = view.Length;
        State = view.State;
        Overflows = view.Overflows;
        Link = view.Link is { } place ? $"{place.Page}:{place.Slot}" : null;
    }

    public int Slot { get; }

    public int Offset { get; }

    public int Length { get; }

    /// <summary>Live, Free, Forwarded or Moved.</summary>
    public string State { get; }

    /// <summary>As page:slot, where a forward leads, or where a moved record's forward is.</summary>
    public string? Link { get; }

    public bool Overflows { get; }

    public override string ToString() => $"{Slot} {State}";
}

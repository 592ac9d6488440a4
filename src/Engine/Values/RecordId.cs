using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// Where a store keeps a record: in the embedded one, a slot of a page. Its bytes are big-endian, so they sort in the order
/// of a scan.
/// </summary>
internal readonly record struct Place(int Page, int Slot)
{
    public const int Size = 6;

    public long Ordinal => ((long)Page << 16) | (uint)Slot;

    public static Place FromOrdinal(long ordinal) => new((int)(ordinal >> 16), (int)(ordinal & 0xFFFF));

    [MethodImpl(Portable.Inline)]
    public static Place Read(ReadOnlySpan<byte> bytes) =>
        new(BinaryPrimitives.ReadInt32BigEndian(bytes), BinaryPrimitives.ReadUInt16BigEndian(bytes[4..]));

    [MethodImpl(Portable.Inline)]
    public void Write(Span<byte> bytes)
    {
        BinaryPrimitives.WriteInt32BigEndian(bytes, Page);
        BinaryPrimitives.WriteUInt16BigEndian(bytes[4..], (ushort)Slot);
    }
}

/// <summary>Where a record was first put, and the stamp that tells it from later records in that slot.</summary>
internal readonly record struct RecordId(Place Place, int Stamp)
{
    public const int Size = Place.Size + 4;

    public static RecordId Read(ReadOnlySpan<byte> bytes) =>
        new(Place.Read(bytes), BinaryPrimitives.ReadInt32BigEndian(bytes[Place.Size..]));

    public static RecordId? TryParse(string text) =>
        text.Trim().Split(':') is [string page, string slot, string stamp]
        && int.TryParse(page, NumberStyles.None, CultureInfo.InvariantCulture, out int pageNumber)
        && ushort.TryParse(slot, NumberStyles.None, CultureInfo.InvariantCulture, out ushort slotNumber)
        && uint.TryParse(stamp, NumberStyles.None, CultureInfo.InvariantCulture, out uint stampNumber)
            ? new(new(pageNumber, slotNumber), (int)stampNumber)
            : null;

    /// <summary>In the order of their bytes.</summary>
    [MethodImpl(Portable.Inline)]
    public bool IsBefore(RecordId other) => Place == other.Place ? (uint)Stamp < (uint)other.Stamp : Place.Ordinal < other.Place.Ordinal;

    public void Write(Span<byte> bytes)
    {
        Place.Write(bytes);
        BinaryPrimitives.WriteInt32BigEndian(bytes[Place.Size..], Stamp);
    }

    public override string ToString() => FormattableString.Invariant($"{Place.Page}:{Place.Slot}:{(uint)Stamp}");
}

using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>A fault as bytes, to wait in a spool beside its row.</summary>
internal static class FaultCodec
{
    /// <summary>More of a value than a message shows.</summary>
    private const int LongestValue = 200;

    public static void Write(Fault fault, ByteBuffer target)
    {
        ErrorPlace? place = fault.Place;
        object?[]? placeParts = place is null ? null : [place.Table, place.File, place.Row, place.Part, place.Column, place.IsKey];
        string? value = fault.Value?.Length > LongestValue ? fault.Value[..LongestValue] : fault.Value;
        object?[] parts =
        [
            (int)fault.Kind,
            fault.Problem,
            placeParts,
            fault.Table,
            fault.Column,
            value,
            fault.Outcome,
            fault.Remedy,
            fault.Advice,
        ];
        ObjectCodec.Write(parts, target);
    }

    public static Fault Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new ByteReader(bytes);
        object?[] parts = (object?[])ObjectCodec.Read(ref reader)!;
        return new((ErrorKind)(int)parts[0]!, (string)parts[1]!)
        {
            Place = parts[2] is object?[] place ? PlaceOf(place) : null,
            Table = (string?)parts[3],
            Column = (string?)parts[4],
            Value = (string?)parts[5],
            Outcome = (string?)parts[6],
            Remedy = (string?)parts[7],
            Advice = (string?)parts[8],
        };
    }

    private static ErrorPlace PlaceOf(object?[] parts) =>
        new()
        {
            Table = (string?)parts[0],
            File = (string?)parts[1],
            Row = (long?)parts[2],
            Part = (string?)parts[3],
            Column = (string?)parts[4],
            IsKey = (bool)parts[5]!,
        };
}

using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// How the datetimes in a join's keys match: a local and a UTC time by the instant, and any other two by the clock. No single
/// key can say that, so a key starts with the kind (1 byte) and ticks (8) of each of its times, and a key of the left is
/// restated in each kind that the right has. The whole right side is noted first; then any number of threads may restate.
/// </summary>
/// <param name="positions">Of the times among the key's columns.</param>
internal sealed class TimeKeys(int[] positions)
{
    private const int Width = 9;

    // A local time in the first pass of the hour that a clock shows twice. Only a piped object can have one.
    private const DateTimeKind FirstPass = (DateTimeKind)3;

    private readonly List<DateTimeKind>[] _kindsOfRight = Array.ConvertAll(positions, _ => new List<DateTimeKind>());

    public int[] Positions => positions;

    /// <summary>In how many ways a key of the left is restated. It is 1 unless a column of the right mixes kinds.</summary>
    public int Restatements { get; private set; } = 1;

    public static TimeKeys For(DataType[] kinds) => new([.. Enumerable.Range(0, kinds.Length).Where(i => kinds[i] == DataType.DateTime)]);

    public static void Write(DateTime time, ByteBuffer key) => Write(time.Kind, time.Ticks, key);

    public static void WritePiped(DateTime time, ByteBuffer key) =>
        Write(time.Kind == DateTimeKind.Local && ValueCodec.IsOtherPass(time) ? FirstPass : time.Kind, time.Ticks, key);

    /// <summary>What a filter, which takes times by the clock, must let through to find every match of a value.</summary>
    public static object[] ValuesToSeek(object value)
    {
        if (value is not DateTime { Kind: not DateTimeKind.Unspecified } time)
            return [value];
        DateTime other = time.Kind == DateTimeKind.Utc ? time.ToLocalTime() : time.ToUniversalTime();
        return other.Ticks == time.Ticks ? [time] : [time, other];
    }

    public void NoteRight(ReadOnlySpan<byte> key)
    {
        for (int i = 0; i < positions.Length && !key.IsEmpty; i++)
        {
            List<DateTimeKind> kinds = _kindsOfRight[i];
            if (kinds.Contains((DateTimeKind)key[i * Width]))
                continue;
            kinds.Add((DateTimeKind)key[i * Width]);
            Restatements = Restatements / Math.Max(1, kinds.Count - 1) * kinds.Count;
        }
    }

    /// <summary>A key that a match on the right would have. Empty if there can be none.</summary>
    /// <param name="number">Below <see cref="Restatements"/>.</param>
    public ReadOnlySpan<byte> Restate(ReadOnlySpan<byte> left, int number, ByteBuffer key)
    {
        if (positions.Length == 0 || left.IsEmpty)
            return left;
        key.Clear();
        foreach (List<DateTimeKind> kinds in _kindsOfRight)
        {
            if (kinds.Count == 0 || TicksAs(kinds[number % kinds.Count], left[key.Length..]) is not long ticks)
                return [];
            Write(kinds[number % kinds.Count], ticks, key);
            number /= kinds.Count;
        }

        key.Add(left[key.Length..]);
        return key.Span;
    }

    /// <summary>Looks only at the times.</summary>
    public bool Match(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        for (int at = 0; at < positions.Length * Width; at += Width)
        {
            if (TicksAs((DateTimeKind)right[at], left[at..]) != right.Int64At(at + 1))
                return false;
        }

        return true;
    }

    private static void Write(DateTimeKind kind, long ticks, ByteBuffer key)
    {
        key.Add((byte)kind);
        key.AddInt64(ticks);
    }

    /// <summary>Null for an instant that no stored local time stands for.</summary>
    private static long? TicksAs(DateTimeKind wanted, ReadOnlySpan<byte> time)
    {
        long ticks = time.Int64At(1);
        switch ((DateTimeKind)time[0], wanted)
        {
            case (DateTimeKind.Local, DateTimeKind.Utc):
                return new DateTime(ticks, DateTimeKind.Local).ToUniversalTime().Ticks;
            case (FirstPass, DateTimeKind.Utc):
                return ticks - TimeZoneInfo.Local.GetAmbiguousTimeOffsets(new DateTime(ticks)).Max().Ticks;
            case (DateTimeKind.Utc, DateTimeKind.Local):
                DateTime local = new DateTime(ticks, DateTimeKind.Utc).ToLocalTime();
                return ValueCodec.IsOtherPass(local) ? null : local.Ticks;
            default:
                return ticks;
        }
    }
}

namespace PSRecordDb.Tests.Support;

/// <summary>What a power cut does to writes that were not synced.</summary>
internal enum Loss
{
    KeepsAll,
    DropsAll,

    /// <summary>Any of them may arrive, so a later one may without an earlier.</summary>
    Reorders,

    /// <summary>Any of their sectors may arrive, and a file may grow by garbage.</summary>
    Tears,
}

/// <summary>A file's bytes as programs see them, and as the disk has them.</summary>
internal sealed class SimulatedFile(byte[] durable)
{
    private const int Sector = 512;
    private readonly List<(long Offset, byte[] Bytes)> _unsynced = [];
    private byte[] _durable = durable;

    /// <summary>Shared with copies, so it is replaced and never changed.</summary>
    public byte[] Bytes { get; private set; } = durable;

    /// <param name="bytes">Null to set the length to the offset.</param>
    public void Change(long offset, byte[] bytes)
    {
        _unsynced.Add((offset, bytes));
        Bytes = Apply(Bytes, offset, bytes);
    }

    /// <summary>As Linux does after a failed sync: programs still see the writes, but they will never reach the disk.</summary>
    public void ForgetUnsynced() => _unsynced.Clear();

    public void Sync()
    {
        foreach ((long offset, byte[] bytes) in _unsynced)
            _durable = Apply(_durable, offset, bytes);
        _unsynced.Clear();
    }

    public SimulatedFile Copy()
    {
        var copy = new SimulatedFile(_durable) { Bytes = Bytes };
        copy._unsynced.AddRange(_unsynced);
        return copy;
    }

    public SimulatedFile AfterPowerCut(Loss loss, Random random)
    {
        byte[] result = _durable;
        foreach ((long offset, byte[] bytes) in _unsynced)
        {
            if (
                loss == Loss.DropsAll
                || (loss == Loss.Reorders && random.Next(2) == 0)
                || (loss == Loss.Tears && bytes is null && random.Next(2) == 0)
            )
                continue;
            result = Apply(result, offset, loss == Loss.Tears && bytes is not null ? Tear(result, offset, bytes, random) : bytes);
        }

        return new(result);
    }

    private static byte[] Tear(byte[] before, long offset, byte[] bytes, Random random)
    {
        byte[] torn = random.Next(4) == 0 ? [.. bytes.Take(random.Next(bytes.Length + 1))] : [.. bytes];
        int oneIn = random.Pick(2, 8, 64);
        for (int at = 0, length; at < torn.Length; at += length)
        {
            length = Math.Min(torn.Length - at, Sector - (int)((offset + at) % Sector));
            if (random.Next(oneIn) != 0)
                continue;
            Span<byte> sector = torn.AsSpan(at, length);
            if (random.Next(2) == 0)
                sector.Clear();
            else
                random.NextBytes(sector);
            if (offset + at < before.Length)
                before.AsSpan((int)offset + at, Math.Min(length, before.Length - (int)offset - at)).CopyTo(sector);
        }

        return torn;
    }

    private static byte[] Apply(byte[] before, long offset, byte[] bytes)
    {
        byte[] after = new byte[bytes is null ? offset : Math.Max(before.Length, offset + bytes.Length)];
        before.AsSpan(0, Math.Min(before.Length, after.Length)).CopyTo(after);
        bytes?.CopyTo(after, offset);
        return after;
    }
}

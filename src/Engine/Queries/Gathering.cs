using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Takes records for work whose result does not depend on how they are shared out, such as a sort or a count.</summary>
internal interface IGatherer
{
    /// <summary>Rules out records that could change nothing, so that the store need not hand them over. Null if there are none.</summary>
    Predicate? Sieve { get; }

    /// <summary>Records come in the order of their ids. False if this one needs the host, which only the last gatherer may ask.</summary>
    bool TryTake(RecordStream current);
}

/// <param name="Count">How many gatherers share the memory.</param>
/// <param name="MayAskHost">It runs on the command's thread, while no other runs.</param>
internal readonly record struct GathererRole(int Count, bool MayAskHost);

internal static class Gathering
{
    /// <summary>
    /// Shares the records that a store has found among gatherers, on as many threads as the store offers. Those that only the host
    /// can judge or take go to one more afterwards.
    /// </summary>
    /// <param name="maySplit">False if every record needs the host.</param>
    /// <param name="gatherers">Gets each as it is made, so that the caller can dispose them whatever happens.</param>
    public static void Gather<T>(
        this RecordSource table,
        Found found,
        Filter filter,
        bool maySplit,
        List<T> gatherers,
        Func<GathererRole, T> newGatherer
    )
        where T : IGatherer
    {
        var sieves = new List<LateSieve>();
        RecordStream[] shares = !maySplit || filter.HostParts().Any() ? [found.Records] : found.Records.Split(NewSieve);
        if (shares.Length == 1)
        {
            gatherers.Add(newGatherer(new(1, MayAskHost: true)));
            TakeAll(found.IsExact ? shares[0] : table.Recheck(shares[0], filter), null, gatherers[^1], null);
            return;
        }

        var doubtful = new Sorter[shares.Length];
        var tests = new Predicate?[shares.Length];
        for (int i = 0; i < shares.Length; i++)
        {
            gatherers.Add(newGatherer(new(shares.Length, MayAskHost: false)));
            doubtful[i] = new(table.Scratch.WithShareOfSortBudget(2 * shares.Length));
            tests[i] = found.IsExact ? null : table.Compile(filter.Assuming(externalsHold: false));
            if (i < sieves.Count)
                sieves[i].Sieve = gatherers[i].Sieve;
        }

        try
        {
            SideBySide.Run(shares.Length, i => TakeAll(shares[i], tests[i], gatherers[i], doubtful[i]));
            RecordStream rest = new StoredStream(Sorter.Merge(Array.ConvertAll(doubtful, sorter => sorter.Sort())), []);
            gatherers.Add(newGatherer(new(shares.Length, MayAskHost: true)));
            TakeAll(found.IsExact ? rest : table.Recheck(rest, filter), null, gatherers[^1], null);
        }
        finally
        {
            foreach (Sorter sorter in doubtful)
                sorter.Dispose();
        }

        Predicate NewSieve()
        {
            sieves.Add(new());
            return sieves[^1];
        }
    }

    [MethodImpl(Portable.Hot)]
    private static void TakeAll(RecordStream records, Predicate? surely, IGatherer gatherer, Sorter? doubtful)
    {
        var payload = new ByteBuffer(0);
        while (records.Next())
        {
            if (surely?.Test(records.Record) != false && gatherer.TryTake(records))
                continue;
            ReadOnlySpan<byte> packed = StoredStream.Pack(records.Id, records.Record, payload);
            doubtful!.Add(packed[..RecordId.Size], packed);
        }
    }

    /// <summary>A gatherer's sieve, for a stream that is made before it is known how many gatherers there will be.</summary>
    private sealed class LateSieve : Predicate
    {
        public Predicate? Sieve { get; set; }

        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) => Sieve?.Test(record) != false;
    }
}

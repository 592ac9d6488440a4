using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>What one side of a join is asked for.</summary>
/// <param name="Kinds">The types in which the key's columns match, which is never Object.</param>
/// <param name="Times">The same for both sides.</param>
/// <param name="Kept">The positions of the columns that the joined records take from it.</param>
internal sealed record JoinSide(RecordSource Source, Filter Filter, IndexColumn[] Key, DataType[] Kinds, TimeKeys Times, int[] Kept)
{
    public TableSchema Schema => Source.Schema;

    public bool IsFiltered => Source.Size.IsFiltered || Filter is not Filter.Constant { Value: true };

    public JoinSide NarrowedBy(Filter? more) => more is null ? this : this with { Filter = Filter.AllOf([Filter, more]) };

    public RecordStream Open(bool inAnyOrder, List<PlanStep>? steps) =>
        Source.Run(
            new(Filter)
            {
                Columns = [.. Key.Select(column => column.Id), .. Kept.Select(position => Schema.Columns[position].Id)],
                InAnyOrder = inAnyOrder,
            },
            steps
        );
}

/// <summary>One reading of a join.</summary>
/// <param name="Sources">For each column of the result; from neither side if nobody looks at it.</param>
/// <param name="NewTest">Makes, for one thread, the test of what could not go down to a side. Null if all could.</param>
internal sealed record JoinPlan(
    JoinSide Left,
    JoinSide Right,
    JoinType Type,
    TableSchema Schema,
    JoinColumn[] Sources,
    Func<Predicate>? NewTest
)
{
    public bool InAnyOrder { get; init; }

    /// <summary>In the ids of the right's records that nothing matched. It is above those of all the left's.</summary>
    public Place PlaceOfUnmatched { get; init; }

    public bool KeepsUnmatchedLeft => Type is JoinType.Left or JoinType.Full or JoinType.LeftOnly;

    public bool KeepsUnmatchedRight => Type is JoinType.Right or JoinType.Full;

    public TimeKeys Times => Right.Times;

    public Scratch Scratch => Left.Source.Scratch;

    /// <summary>The left's own records keep their ids.</summary>
    [MethodImpl(Portable.Inline)]
    public RecordId NextId(RecordId last, RecordId left) =>
        Type == JoinType.LeftOnly ? left : new(left.Place, left.Place == last.Place ? last.Stamp + 1 : 0);
}

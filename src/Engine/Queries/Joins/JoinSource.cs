using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Two sources joined. The records come in the left's order, each one's matches in the right's, and then those of the right that
/// nothing matched. Filters and the choice of columns go down to the side that they concern.
/// </summary>
internal sealed class JoinSource : RecordSource
{
    private readonly RecordSource _left;
    private readonly RecordSource _right;
    private readonly JoinKeys _keys;
    private readonly JoinType _type;

    // Null where the records are the left's own.
    private readonly JoinShape? _shape;

    private JoinSource(RecordSource left, RecordSource right, JoinKeys keys, JoinType type, JoinShape? shape)
        : base(left.Session, shape?.Schema ?? left.Schema)
    {
        _left = left;
        _right = right;
        _keys = keys;
        _type = type;
        _shape = shape;
    }

    public override SourceSize Size =>
        _type is JoinType.Left or JoinType.LeftOnly
            ? _left.Size with
            {
                IsFiltered = _left.Size.IsFiltered || _type == JoinType.LeftOnly,
            }
            : new(Math.Max(_left.Size.Most, _right.Size.Most), _left.Size.IsFiltered || _right.Size.IsFiltered);

    public override Table? Origin => _shape is null ? _left.Origin : null;

    /// <summary>Greater than for any join within the left.</summary>
    private int Depth => Ancestors().Count();

    public static JoinSource Of(RecordSource left, RecordSource right, JoinKeys keys, JoinType type, string? prefix) =>
        type switch
        {
            JoinType.LeftOnly => new(left, right, keys, type, null),
            JoinType.RightOnly => new(right, left, keys.Swapped(), JoinType.LeftOnly, null),
            _ => new(left, right, keys, type, new(left.Schema, right.Schema, keys, type, prefix)),
        };

    public override IEnumerable<Ancestor> Ancestors()
    {
        if (_shape is null)
            return _left.Ancestors();
        return
        [
            .. _left.Ancestors().Select(ancestor => ancestor.Through(id => _left.Schema.PositionOf(id) + 1)),
            .. _right
                .Ancestors()
                .Select(ancestor =>
                    ancestor.Through(id => Array.FindIndex(_shape.Sources, source => source.Right == _right.Schema.PositionOf(id)) + 1)
                ),
        ];
    }

    // A side that a filter has made small makes the other small in turn.
    public override bool CanSeek(int columnId) => LeftIdOf(columnId) is not null || RightIdOf(columnId) is not null;

    public override Found Find(Query query, List<PlanStep>? steps = null)
    {
        List<Filter> onLeft = [];
        List<Filter> onRight = [];
        List<Filter> onBoth = [];
        foreach (Filter condition in query.Filter.Assuming(externalsHold: true).Conditions())
        {
            HashSet<int> used = condition.Columns();
            if (used.All(id => LeftIdOf(id) is not null) && (used.Count > 0 || _type is not (JoinType.Right or JoinType.Full)))
                onLeft.Add(condition.Renumbered(id => LeftIdOf(id)!.Value));
            else if (used.Count > 0 && used.All(id => RightIdOf(id) is not null))
                onRight.Add(condition.Renumbered(id => RightIdOf(id)!.Value));
            else
                onBoth.Add(condition);
        }

        Filter rest = Filter.AllOf(onBoth);
        HashSet<int>? wanted = query.Filter.HasExternalPart
            ? query.ColumnsWithFilter(Schema)
            : (query with { Filter = rest }).ColumnsWithFilter(Schema);
        JoinColumn[] sources = Array.ConvertAll(
            Schema.Columns,
            column => wanted?.Contains(column.Id) == false ? new(-1, -1) : SourceOf(column.Id)
        );
        DataType[] kinds = _keys.Kinds(_left, _right);
        var times = TimeKeys.For(_keys.IsForeignKey ? [] : kinds);
        var plan = new JoinPlan(
            new(_left, Filter.AllOf(onLeft), _keys.Left, kinds, times, Kept(sources, source => source.Left)),
            new(_right, Filter.AllOf(onRight), _keys.Right, kinds, times, Kept(sources, source => KeepsRight(source) ? source.Right : -1)),
            _type,
            Schema,
            sources,
            rest is Filter.Constant { Value: true } ? null : () => Compile(rest)
        )
        {
            InAnyOrder = query.InAnyOrder,
            PlaceOfUnmatched = new((1 << 30) + Depth, 0),
        };
        return new(new JoinPlanner(plan, steps).Open(), IsExact: !query.Filter.HasExternalPart, IsOrdered: false);
    }

    private static int[] Kept(JoinColumn[] sources, Converter<JoinColumn, int> position) =>
        Array.FindAll(Array.ConvertAll(sources, position), each => each >= 0);

    private bool KeepsRight(JoinColumn source) => source.Left < 0 || _type is JoinType.Right or JoinType.Full;

    private JoinColumn SourceOf(int id) => _shape?.Sources[id - 1] ?? new(Schema.PositionOf(id), -1);

    /// <summary>Null unless a test of the column gives the same whether it is made before the join or after it.</summary>
    private int? LeftIdOf(int id) =>
        SourceOf(id).Left >= 0 && _type is not (JoinType.Right or JoinType.Full) ? _left.Schema.Columns[SourceOf(id).Left].Id : null;

    private int? RightIdOf(int id) =>
        SourceOf(id).Left < 0 && _type is JoinType.Inner or JoinType.Right ? _right.Schema.Columns[SourceOf(id).Right].Id : null;
}

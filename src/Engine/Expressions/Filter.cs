using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>These numbers are stored in checks. Each bit accepts one outcome: 1 less, 2 equal, 4 greater.</summary>
[Flags]
internal enum Relation : byte
{
    Less = 1,
    Equal = 2,
    LessOrEqual = 3,
    Greater = 4,
    GreaterOrEqual = 6,
}

/// <summary>These numbers are stored in checks.</summary>
internal enum PatternKind : byte
{
    Prefix = 1,
    Wildcard = 2,
    Regex = 3,
}

internal delegate bool RecordTest(ReadOnlySpan<byte> record);

/// <summary>The host's matcher of wildcard patterns, so that they mean just what they mean to its users.</summary>
internal delegate Func<string, bool> WildcardFactory(string pattern, bool caseSensitive);

/// <summary>
/// The parts before one with effects rule records out only while this holds. From then on the whole test judges each record.
/// </summary>
internal sealed record Proviso(Func<bool> Holds, RecordTest WholeTest);

/// <summary>A condition on a record, as plain data. Columns go by their ids, so renaming one changes nothing here.</summary>
internal abstract record Filter
{
    public static Filter True { get; } = new Constant(true);

    public virtual IReadOnlyList<Filter> Parts => [];

    public bool HasExternalPart => Nodes().Exists(node => node is External);

    /// <summary>The part with effects, if there is one.</summary>
    public External? PartInTurn =>
        (this is All { Items: [.., var last] } ? last : this) is External { HasEffects: true } part ? part : null;

    /// <summary>This node and all below it.</summary>
    public List<Filter> Nodes()
    {
        List<Filter> nodes = [this];
        for (int i = 0; i < nodes.Count; i++)
            nodes.AddRange(nodes[i].Parts);
        return nodes;
    }

    public bool Uses(int columnId) => Columns().Contains(columnId);

    /// <summary>A filter without external parts that lets through at least what this one does (or, for false, at most).</summary>
    public Filter Assuming(bool externalsHold) =>
        this switch
        {
            External => new Constant(externalsHold),
            Computed computed => computed with { Otherwise = computed.Otherwise.Assuming(externalsHold), IsCurrent = null },
            Not not => new Not(not.Part.Assuming(!externalsHold)),
            Either when HasExternalPart => new Constant(externalsHold),
            _ => WithParts(part => part.Assuming(externalsHold)),
        };

    /// <summary>The filter with the host judging every record in place of each formula.</summary>
    public Filter WithoutFormulas() => this is Computed computed ? computed.Otherwise : WithParts(part => part.WithoutFormulas());

    /// <summary>The same test on records whose columns have other ids. It must have no external part.</summary>
    public Filter Renumbered(Func<int, int> newId) =>
        this switch
        {
            ColumnComparison pair => pair with { Column = newId(pair.Column), Other = newId(pair.Other) },
            OnColumn test => test with { Column = newId(test.Column) },
            Computed computed => computed with
            {
                Formula = computed.Formula with
                {
                    Columns = computed.Formula.Columns.ToDictionary(each => each.Key, each => newId(each.Value)),
                },
            },
            _ => WithParts(part => part.Renumbered(newId)),
        };

    /// <summary>The ids of the columns that the engine's parts read.</summary>
    public HashSet<int> Columns() =>
        [
            .. Nodes()
                .SelectMany(node =>
                    node switch
                    {
                        ColumnComparison pair => [pair.Column, pair.Other],
                        OnColumn test => [test.Column],
                        Computed computed => computed.Formula.Columns.Values,
                        _ => [],
                    }
                ),
        ];

    /// <summary>The conditions that must all hold.</summary>
    public IEnumerable<Filter> Conditions() =>
        this switch
        {
            All all => all.Items.SelectMany(item => item.Conditions()),
            Constant { Value: true } => [],
            _ => [this],
        };

    public static Filter AllOf(IEnumerable<Filter> filters)
    {
        Filter[] conditions = [.. filters.SelectMany(filter => filter.Conditions())];
        if (conditions.Length == 0)
            return True;
        return conditions.Length == 1 ? conditions[0] : new All(conditions);
    }

    /// <summary>The parts that the host must run for every record that gets to them.</summary>
    public IEnumerable<External> HostParts() =>
        this switch
        {
            External part => [part],
            Computed => [],
            _ => Parts.SelectMany(part => part.HostParts()),
        };

    private Filter WithParts(Converter<Filter, Filter> change) =>
        this switch
        {
            Not not => new Not(change(not.Part)),
            All all => new All(Array.ConvertAll(all.Items, change)),
            Any any => new Any(Array.ConvertAll(any.Items, change)),
            Either either => new Either(change(either.Left), change(either.Right)),
            _ => this,
        };

    internal sealed record Constant(bool Value) : Filter;

    internal sealed record Not(Filter Part) : Filter
    {
        public override IReadOnlyList<Filter> Parts => [Part];
    }

    internal sealed record All(Filter[] Items) : Filter
    {
        public override IReadOnlyList<Filter> Parts => Items;
    }

    internal sealed record Any(Filter[] Items) : Filter
    {
        public override IReadOnlyList<Filter> Parts => Items;
    }

    /// <summary>One or the other, not both.</summary>
    internal sealed record Either(Filter Left, Filter Right) : Filter
    {
        public override IReadOnlyList<Filter> Parts => [Left, Right];
    }

    /// <summary>A part that only the host can run. It is never stored.</summary>
    internal sealed record External(string Text, RecordTest Test) : Filter
    {
        /// <summary>
        /// It must meet the records one by one, in the order of a scan. It is the whole filter, or the last part of an All.
        /// </summary>
        public bool HasEffects { get; init; }

        public Proviso? Proviso { get; init; }
    }

    /// <summary>A condition with an expression in it. It is never stored.</summary>
    /// <param name="Otherwise">Judges the records for which the formula has no answer.</param>
    internal sealed record Computed(Formula Formula, Filter Otherwise) : Filter
    {
        /// <summary>Whether the variables and collections that went into the formula still hold what they held.</summary>
        public Func<bool>? IsCurrent { get; init; }

        public override IReadOnlyList<Filter> Parts => [Otherwise];
    }

    internal abstract record OnColumn(int Column) : Filter;

    internal sealed record IsNull(int Column) : OnColumn(Column);

    /// <summary>Not null, zero, false or empty text.</summary>
    internal sealed record IsTruthy(int Column) : OnColumn(Column);

    /// <param name="WhenNull">The answer for a record with no value in the column.</param>
    internal sealed record Comparison(int Column, Relation Relation, object Value, bool CaseSensitive, bool WhenNull) : OnColumn(Column)
    {
        /// <summary>
        /// Where the host misreads a literal, both readings count as the constant: a file gives the one and a script the
        /// other.
        /// </summary>
        public Filter WithBothReadings()
        {
            if (Value is not double literal || Reals.MeantBy(literal).Equals(literal))
                return this;
            Comparison[] both = [this, this with { Value = Reals.MeantBy(literal) }];
            return (Relation & Relation.Equal) != 0 ? new Any([.. both]) : new All([.. both]);
        }
    }

    internal sealed record ColumnComparison(int Column, Relation Relation, int Other, bool CaseSensitive) : OnColumn(Column);

    /// <summary>Null is matched as empty text, and an integer as its digits.</summary>
    internal sealed record TextMatch(int Column, PatternKind Kind, string Pattern, bool CaseSensitive) : OnColumn(Column);
}

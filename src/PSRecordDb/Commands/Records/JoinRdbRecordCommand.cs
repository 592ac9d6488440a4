using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Join, "RdbRecord")]
[OutputType(typeof(RdbRecord), typeof(PSObject), typeof(RdbView), typeof(RdbPlan))]
public sealed class JoinRdbRecordCommand : DatabaseCommand, IQueryParameters
{
    private PipedJoin? _piped;

    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string? Left { get; set; }

    [Parameter(Position = 1)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string? Right { get; set; }

    [Parameter(Position = 2)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(JoinColumnCompleter))]
    public string[]? On { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(JoinColumnCompleter))]
    public new string[]? Equals { get; set; }

    [Parameter]
    [ValidateSet("Inner", "Left", "Right", "Full", "LeftOnly", "RightOnly")]
    public string JoinType { get; set; } = "Inner";

    [Parameter(ValueFromPipeline = true)]
    [UnreadRows]
    public PSObject? InputObject { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? LeftWhere { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? RightWhere { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Prefix { get; set; }

    [Parameter]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(JoinColumnCompleter))]
    public object[]? Property { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(JoinColumnCompleter))]
    public object[] OrderBy { get; set; } = [];

    [Parameter]
    public SwitchParameter Descending { get; set; }

    [Parameter]
    public SwitchParameter Natural { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long First { get; set; } = long.MaxValue;

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long Skip { get; set; }

    [Parameter]
    public SwitchParameter AsView { get; set; }

    [Parameter]
    public SwitchParameter Explain { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? RightDatabase { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public object? AsOf { get; set; }

    internal JoinType Type => (JoinType)Enum.Parse(typeof(JoinType), JoinType, ignoreCase: true);

    internal QueryArguments Arguments => QueryArguments.Of(this);

    private protected override object? Subject => Right ?? Left;

    private Moment? Moment => TimeArguments.MomentOf(AsOf, Warnings);

    private bool HasObjects => MyInvocation.ExpectingInput || WasGiven(nameof(InputObject));

    /// <summary>With objects on the left, the one table that is named is the right.</summary>
    internal SourceDescription DescribeRight() => Describe(Right ?? Left!, RightDatabase is null ? Db : new(this, RightDatabase));

    private protected override void Begin()
    {
        if (MyInvocation.ExpectingInput && Left is not null && Right is not null)
            throw Misused("With piped objects on the left, name only the right table, and give the columns with -On.");
        TakePipedInputIf(!WasGiven(nameof(InputObject)));
        Arguments.RequireSound();
        if (Equals is not null && On is null)
            throw Misused("-Equals needs -On, which names the left's columns.");
        if (HasObjects ? (Left is null) == (Right is null) : Left is null || Right is null)
            throw Misused("A join needs -Left and -Right, or piped objects and -Right.");
        if (HasObjects && (On is null || AsView || Explain))
            throw Misused(
                On is null
                    ? "Objects have no foreign key, so name their property with -On."
                    : "-AsView and -Explain are for tables and views, not piped objects."
            );
        WarnOfStaleMatches();
        if (Array.TrueForAll([Left, Right], side => side is null || RdbView.Behind(side) is not null))
            SourceDescription.RequireReached(
                Moment,
                [.. new[] { Left, Right }.OfType<string>().Select(side => RdbView.Behind(side)!.Join)]
            );
        if (HasObjects)
            _piped = Own(new PipedJoin(this));
    }

    private protected override void Process() => PropertyReader.ForEachRow(InputObject, row => _piped!.Take(row));

    private protected override void Run()
    {
        if (_piped is not null)
            _piped.Finish();
        else if (AsView || Explain)
            WriteObject(
                Read<object>(reading =>
                    AsView ? reading.Describe(DescribeView()) : QueryOn(reading, reading.Open(DescribeJoin())).Explain()
                )
            );
        else
            Read(Find).WriteWaiting();
    }

    private static EngineException Misused(string problem) => new(ErrorKind.InvalidValue, problem);

    private SourceDescription Describe(string table, Connection db) => SourceDescription.Of(table, db.Handle).At(Moment);

    private T Read<T>(Func<Reading, T> read)
    {
        using var reading = new Reading(Db) { Activity = "Joining" };
        return read(reading);
    }

    private RecordOutput Find(Reading reading)
    {
        RecordSource source = reading.Open(DescribeJoin());
        return RecordOutput.Of(reading, QueryOn(reading, source), source.Scratch, OutputForm.Record);
    }

    private RecordQuery QueryOn(Reading reading, RecordSource source) => new(reading, source, Arguments);

    private JoinDescription DescribeJoin() =>
        new(Describe(Left!, Db), DescribeRight(), On, Equals, Type)
        {
            Prefix = Prefix,
            LeftWhere = KeptFilter.Of(Scripts, LeftWhere),
            RightWhere = KeptFilter.Of(Scripts, RightWhere),
        };

    private JoinDescription DescribeView()
    {
        TermArgument[] shown = TermArgument.ReadAll(Property, nameof(Property));
        if (
            OrderBy.Length > 0
            || WasGiven(nameof(First))
            || Skip > 0
            || Explain
            || Array.Exists(shown, argument => argument.Block is not null)
        )
            throw Misused(
                "A view has only filters and columns. Give -OrderBy, -First, -Skip, -Explain and "
                    + "calculated properties to the command that reads it."
            );
        return DescribeJoin() with { Where = KeptFilter.Of(Scripts, Where), Property = shown };
    }

    /// <summary>A side's filter runs long before the joined record is made, and so does -Where before piped results are sorted.</summary>
    private void WarnOfStaleMatches()
    {
        bool isLate = HasObjects && OrderBy.Length > 0;
        if (SetsMatches(Where) ? !isLate : !SetsMatches(LeftWhere) && !SetsMatches(RightWhere))
            return;
        IEnumerable<TermArgument> terms = TermArgument.ReadAll(Property, nameof(Property)).Concat(Arguments.ReadOrder());
        if (terms.FirstOrDefault(term => term.Block is { } block && Syntax.ReadsEarlierMatches(block.Ast)) is { } reader)
            WriteWarning(
                $"In this join, {{{reader.Block}}} does not get the $Matches of its own record from the filter. "
                    + "Match again inside that block."
            );

        static bool SetsMatches(object? filter) => HostValues.Unwrap(filter) is ScriptBlock block && Syntax.SetsMatches(block.Ast);
    }
}

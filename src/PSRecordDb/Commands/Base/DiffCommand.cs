using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>What Compare-RdbRecord and Sync-RdbRecord share.</summary>
public abstract class DiffCommand : InputCommand, ICsvDialect
{
    private Stager? _stager;
    private bool _hasToldOfLacking;

    private protected DiffCommand() { }

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[]? Key { get; set; }

    [Parameter(ParameterSetName = PipedSet, ValueFromPipeline = true)]
    public PSObject? InputObject { get; set; }

    [Parameter(ParameterSetName = PathSet, Mandatory = true, Position = 1)]
    [SupportsWildcards]
    public string[] Path { get; set; } = [];

    [Parameter(ParameterSetName = LiteralPathSet, Mandatory = true)]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] ExcludeProperty { get; set; } = [];

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public char Delimiter { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    [ArgumentCompleter(typeof(EncodingCompleter))]
    public object? Encoding { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    [ValidateNotNullOrEmpty]
    public string[]? Header { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    [ValidateRange(0, int.MaxValue)]
    public int SkipLines { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter NoTrim { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public char Escape { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter NoQuote { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter AllowShortRow { get; set; }

    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter NoFormulaEscape { get; set; }

    private protected override object? Subject => Table;

    private protected override bool TakesPipedInput => ParameterSetName == PipedSet && !WasGiven(nameof(InputObject));

    private Stager Stager => _stager ??= NewStager(Table);

    private protected sealed override void Process() =>
        PropertyReader.ForEachRow(
            InputObject,
            row =>
            {
                FollowPipedRecord(row, Table);
                Stage(Stager, row);
            }
        );

    private protected RowSource OpenInput() =>
        ParameterSetName == PipedSet
            ? Stager.Rows
            : OpenCsv(
                Table,
                Path.SelectMany(path => Paths.Files(SessionState, path, isLiteral: false))
                    .Concat(LiteralPath.SelectMany(path => Paths.Files(SessionState, path, isLiteral: true))),
                this
            );

    private protected Comparison Compare(Session session, TableSchema schema, RowSource input, Inference? inference, bool forApplying)
    {
        Table table = session.Open(schema);
        RecordShape shape = ShapeOf(session, schema);
        IndexColumn[] key = Key is null
            ? table.RequirePrimaryKey("to match rows without -Key").Columns
            : KeyMaker.ColumnsNamed(schema, Key);
        if (input.Columns.Count > 0 && Array.Find(key, column => input.Find(schema.ColumnOf(column.Id).Name) < 0) is { } absent)
        {
            throw new EngineException(
                ErrorKind.ColumnNotFound,
                $"The input has no column '{schema.ColumnOf(absent.Id).Name}', which is in the key that rows are matched by. Nothing was changed. Give another -Key."
            );
        }

        string[] known = [.. schema.Columns.Select(column => column.Name).Concat(input.Columns)];
        var excluded = new HashSet<string>(
            (ExcludeProperty ?? []).SelectMany(name =>
                Wildcards.Select(known, each => each, name) is var found
                && (found.Count > 0 || Wildcards.IsPattern(name) || input.Columns.Count == 0)
                    ? found
                    : throw schema.NoSuchColumn(name)
            ),
            Engine.Values.CaseFold.Names
        );
        var encoder = new RowEncoder(schema, input, inference, name => IgnoreExtraProperty || excluded.Contains(name), Warnings);
        encoder.WatchForCodes(key);
        TellOfLackingColumns(schema, input);
        Selection scope = SelectionOf(Where, shape, []);
        var request = new DiffRequest(
            key,
            scope.Filter,
            Array.ConvertAll(schema.Columns, column => excluded.Contains(column.Name) || IsTransport(column.Name)),
            forApplying
        );
        Differ differ = Own(new Differ(table, input, encoder, request));
        ShowProgress(session, MyInvocation.MyCommand.Name);
        differ.Run();
        return new(differ, shape, key, scope.Traps);

        bool IsTransport(string name) => input.Find(name) >= 0 && input.Details(input.Find(name)).Role == ColumnRole.Transport;
    }

    /// <param name="stored">The added and changed records as they were stored; null if nothing was applied.</param>
    private protected void WriteChanges(Comparison comparison, RecordStream? stored, bool includeMissing)
    {
        for (ItemReader items = comparison.Differ.Differences(); items.Next();)
        {
            var difference = new Difference(items.Payload);
            bool wasStored = difference.Kind != ChangeKind.Missing && stored?.Next() == true;
            if (includeMissing || difference.Kind != ChangeKind.Missing)
            {
                WriteObject(
                    new RdbChange(
                        comparison.Shape,
                        comparison.Key,
                        difference,
                        wasStored ? stored!.Record : difference.After,
                        wasStored ? stored!.Id : null
                    )
                );
            }
        }
    }

    private void TellOfLackingColumns(TableSchema schema, RowSource input)
    {
        string[] lacking = [.. schema.Columns.Select(column => column.Name).Where(name => input.Find(name) < 0)];
        if (_hasToldOfLacking || lacking.Length == 0 || input.Columns.Count == 0)
            return;
        _hasToldOfLacking = true;
        WriteVerbose(
            $"Table '{schema.Name}': the input lacks {string.Join(", ", lacking.Select(Engine.Values.Wording.Quote))}, which will be neither compared nor changed."
        );
    }

    private protected sealed record Comparison(Differ Differ, RecordShape Shape, IndexColumn[] Key, Traps? Traps);
}

using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Input and a table compared as a command's parameters say, and the differences as output.</summary>
internal sealed class InputComparison
{
    private readonly DiffCommand _command;
    private readonly FittedTable _fitted;
    private readonly LoadOptions _options;
    private readonly RecordShape _shape;
    private readonly Traps? _traps;

    public InputComparison(DiffCommand command, ISession session, FittedTable fitted, RowSource input, LoadOptions options)
    {
        _command = command;
        _fitted = fitted;
        _options = options;
        bool isForSync = command is SyncRdbRecordCommand;
        Table table = session.Open(fitted.Schema);
        TableSchema schema = table.Schema;
        _shape = command.Db.ShapeOf(table.Session, schema);
        IndexColumn[] key = Differ.KeyFor(schema, command.Key, input);
        HashSet<string> excluded = FindExcluded(schema, input);
        var encoder = new RowEncoder(fitted, input, options, name => command.IgnoreExtraProperty || excluded.Contains(name))
        {
            OffersWidening = isForSync && !options.WidensColumns,
        };
        encoder.WatchForCodes(key);
        TellOfLackingColumns(schema, input);
        Selection scope = WhereArgument.Read(
            isForSync ? command.StrictScripts : command.Scripts,
            command.Where,
            _shape,
            command.WriteWarning,
            [],
            table
        );
        _traps = scope.Traps;
        if (command is SyncRdbRecordCommand sync && scope.Filter.PartInTurn is not null)
        {
            // It cannot be repeated, so it must not lose a race.
            sync.HasEffects = true;
            ((IWriteSession)session).Rivals?.KeepOutOf(schema);
        }

        bool[] isLeftOut = Array.ConvertAll(schema.Columns, column => excluded.Contains(column.Name) || IsTransport(input, column.Name));
        Differ = command.Own(
            new Differ(table, input, encoder, new(key, scope.Filter, isLeftOut, isForSync) { SkipsInvalid = options.SkipInvalid })
        );
        command.Db.ShowProgress(table.Session, command.CommandName);
        Differ.Run();
    }

    public Differ Differ { get; }

    public LoadOptions Options => _options;

    public void WarnOfDrift(ISession session)
    {
        if (Differ.Spared > 0)
            _command.Warnings.Say(
                $"Table '{Differ.Schema.Name}': a row that was left out has no key that can be trusted, so it may belong to any record. "
                    + $"The {Wording.Count(Differ.Spared, "record")} without a row will not be taken for missing until that row is mended."
            );
        StaleValues.Gather(Differ, _fitted, _options);
        DriftWarnings.Say(session, _fitted, Differ.Encoder, _options, isStored: false);
    }

    /// <summary>Refuses to change a record that -Where took in only by a trap.</summary>
    public void RequireMeant(bool removesMissing)
    {
        if (_traps is null)
            return;
        DifferenceReader items = Differ.Differences();
        while (items.Next())
        {
            Difference difference = items.Current;
            if (difference.Kind == ChangeKind.Changed || (difference.Kind == ChangeKind.Missing && removesMissing))
                _traps.RequireMeant(difference.Before);
        }
    }

    /// <summary>After the commit, if there is one.</summary>
    public void WriteErrors()
    {
        RejectedRows rejected = _command.Own(new RejectedRows(_command.Db.Scratch));
        Differ.Skipped.CopyTo(rejected, Differ.Encoder.Source);
        LoadReport.WriteErrors(rejected, _command);
    }

    /// <param name="stored">The added and changed records as they were stored; null if nothing was applied.</param>
    public void WriteChanges(RecordStream? stored, bool includeMissing)
    {
        DifferenceReader items = Differ.Differences();
        while (items.Next())
        {
            Difference difference = items.Current;
            bool isMissing = difference.Kind == ChangeKind.Missing;
            if (!isMissing && stored?.Next() == true)
                _command.WriteObject(new RdbChange(_shape, Differ.Request.Key, difference, stored.Record, stored.Id));
            else if (!isMissing || includeMissing)
                _command.WriteObject(new RdbChange(_shape, Differ.Request.Key, difference, difference.After, null));
        }
    }

    private static bool IsTransport(RowSource input, string name)
    {
        int ordinal = input.Find(name);
        return ordinal >= 0 && input.Details(ordinal).Role == ColumnRole.Transport;
    }

    private HashSet<string> FindExcluded(TableSchema schema, RowSource input)
    {
        string[] known = [.. schema.Columns.Select(column => column.Name).Concat(input.Columns)];
        HashSet<string> excluded = new(CaseFold.Names);
        foreach (string name in _command.ExcludeProperty ?? [])
        {
            List<string> found = Wildcards.Select(known, each => each, name);
            if (found.Count == 0 && !Wildcards.IsPattern(name) && input.Columns.Count > 0)
                throw schema.NoSuchColumn(name);
            excluded.UnionWith(found);
        }

        return excluded;
    }

    private void TellOfLackingColumns(TableSchema schema, RowSource input)
    {
        string lacking = string.Join(
            ", ",
            schema.Columns.Where(column => input.Find(column.Name) < 0).Select(column => Wording.Quote(column.Name))
        );
        if (lacking.Length > 0 && input.Columns.Count > 0)
            _command.WriteVerbose($"Table '{schema.Name}': the input lacks {lacking}, which will be neither compared nor changed.");
    }
}

using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>A command's read of tables and views: one snapshot of each database that they are in, until it is disposed.</summary>
internal sealed class Reading(Connection db) : IDisposable
{
    private readonly List<Opened> _opened = [];
    private ISession? _countsCommits;
    private bool _mayAskAgain;

    public RdbCommand Command => db.Command;

    /// <summary>Then no snapshot shields the read from what its own pipeline writes.</summary>
    public bool IsInTransaction => _opened.Exists(each => each.Connection.IsInTransaction);

    /// <summary>Shows a progress bar with this text while tables are read.</summary>
    public string? Activity { get; init; }

    public Moment? AsOf { get; init; }

    /// <summary>Reads the command's own database through a glance, if its store offers one.</summary>
    public bool TryGlance()
    {
        if (db.TryBeginGlance() is not { } session)
            return false;
        _opened.Add(new(db, session, session));
        return true;
    }

    /// <param name="table">A table's name, or a view's.</param>
    public RecordSource Open(string table)
    {
        if (RdbView.Behind(table) is not { } view)
            return Open(SessionOn(db.Handle), table, AsOf);
        SourceDescription.RequireReached(AsOf, view.Join);
        return Open(view.Join.At(AsOf));
    }

    public RecordSource Open(SourceDescription source) => Open(source, Filtered);

    /// <summary>Checks all that can be checked without reading a record, and notes the tables' columns.</summary>
    public RdbView Describe(JoinDescription join)
    {
        RecordSource source = Open(join, RequireColumns);
        return new((JoinDescription)WithColumns(join), source.Schema);

        RecordSource RequireColumns(RecordSource side, KeptFilter? filter)
        {
            WhereArgument.RequireColumns(Command.Scripts, ArgumentOf(filter), ShapeOf(side));
            return side;
        }
    }

    public RecordShape ShapeOf(RecordSource source, string[]? properties = null, bool withId = false)
    {
        if (withId && source.Origin is null)
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The records of '{source.Schema.Name}' are made by a join or from history, and have no ids."
            );
        Opened origin = _opened.Find(each => each.Session == source.Session)!;
        return origin.Connection.ShapeOf(origin.Session, source.Schema, properties, withId);
    }

    public Filter FilterOf(object? where, RecordSource source)
    {
        if (where is null)
            return Filter.True;
        Filter filter = WhereArgument.Read(Command.Scripts, where, ShapeOf(source), Command.WriteWarning, [], source).Filter;
        _mayAskAgain |= ProvisionalStream.MayServe(filter);
        return filter;
    }

    public RecordSource Filtered(RecordSource source, KeptFilter? filter) =>
        filter is null ? source : new FilteredSource(source, FilterOf(ArgumentOf(filter), source));

    /// <summary>For when all queries have begun, and the user's script is about to get their records.</summary>
    public void FinishAsking()
    {
        if (!_mayAskAgain)
            _opened.ForEach(each => each.Session.FinishAsking());
    }

    public void Dispose()
    {
        _opened.ForEach(each => each.End.Dispose());
        _opened.Clear();
    }

    private static void RequireAsItWas(TableDescription table, TableSchema? now)
    {
        if (table.Columns is not { } then || (now?.Columns.Select(Traits).SequenceEqual(then.Select(Traits)) ?? false))
            return;
        throw new EngineException(
            now is null ? ErrorKind.TableNotFound : ErrorKind.InvalidSchema,
            $"Table '{table.Table}' has {(now is null ? "been removed or renamed" : "other columns")} since the view was made."
        )
        {
            Table = table.Table,
            Remedy = "Make the view again with Join-RdbRecord -AsView.",
        };

        static string Traits(Column column) => $"{column.Type.Name} {column.CaseSensitive} {column.Name}";
    }

    private object? ArgumentOf(KeptFilter? filter) =>
        filter?.Argument(Command.Scripts, Command.SessionState.PSVariable, loan => Command.Own(loan));

    private RecordSource Open(SourceDescription source, Func<RecordSource, KeptFilter?, RecordSource> filtered)
    {
        if (source is TableDescription table)
        {
            ISession session = SessionOn(table.Database);
            RequireAsItWas(table, session.Schemas.Find(table.Table));
            return Open(session, table.Table, table.AsOf);
        }

        var join = (JoinDescription)source;
        RecordSource left = filtered(Open(join.Left, filtered), join.LeftWhere);
        RecordSource right = filtered(Open(join.Right, filtered), join.RightWhere);
        JoinKeys keys = join.On is null
            ? JoinKeys.Referring(left, right)
            : JoinKeys.Named(left.Schema, join.On, right.Schema, join.RightOn ?? join.On);
        RecordSource joined = filtered(JoinSource.Of(left, right, keys, join.Type, join.Prefix), join.Where);
        if (join.Property.Length == 0)
            return joined;
        return new ProjectedSource(
            joined,
            new TermReader(Command.Scripts, ShapeOf(joined), Filter.True, Command.Warnings, [], []).Shown(join.Property)
        );
    }

    private RecordSource Open(ISession session, string table, Moment? asOf)
    {
        if (asOf is not { } moment)
            return session.Open(table);
        if (moment.Utc is null && (_countsCommits ??= session) != session)
            throw new EngineException(
                ErrorKind.InvalidValue,
                "Each database counts its own commits, so -AsOf needs a time for a join of two."
            );
        return PastTable.At(session.Open(table), moment, db.TimesIn(session), Command.Warnings);
    }

    private SourceDescription WithColumns(SourceDescription source)
    {
        if (source is JoinDescription join)
            return join with { Left = WithColumns(join.Left), Right = WithColumns(join.Right) };
        var table = (TableDescription)source;
        TableSchema schema = SessionOn(table.Database).Schemas.Require(table.Table);
        return table with { Table = schema.Name, Columns = schema.Columns };
    }

    private ISession SessionOn(RdbDatabase database)
    {
        if (_opened.Find(each => each.Connection.Handle.IsSameAs(database)) is { } known)
            return known.Session;

        Connection connection = db.Names(database) ? db : new(Command, database.Reachable());
        IDisposable end = connection.BeginRead(out ISession session);
        _opened.Add(new(connection, session, end));
        if (Activity is not null)
            connection.ShowProgress(session, Activity);
        return session;
    }

    private sealed record Opened(Connection Connection, ISession Session, IDisposable End);
}

using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>What was piped to Set- or Remove-RdbRecord, sorted by table.</summary>
internal sealed class PipedTargets(ChangeCommand command, TextConventions conventions)
{
    // For the shape of each piped record, its table as it is now.
    private readonly Dictionary<TableSchema, TableSchema?> _tablesNow = [];
    private readonly Save _save = new();

    /// <summary>Whether piped objects bring new values, and not only say which records are meant.</summary>
    public bool TakesValues { get; init; }

    public bool IgnoresExtraProperties { get; init; } = true;

    public TextConventions Conventions => conventions;

    public List<PipedRecords> ByTable { get; } = [];

    public void Stage(PSObject row)
    {
        JoinedRows.RequireUnmistakable(row, command.Table);
        if (row.BaseObject is not RdbRecord record)
        {
            For(command.Table ?? throw NoTable()).Add(row);
            return;
        }

        command.Db.RequireOneSource(record.Shape.Database, command.Table);
        bool isOfThisDatabase = record.Id is not null && command.Db.Handle.IsSameAs(record.Shape.Database);
        TableSchema? now = isOfThisDatabase ? TableNow(record.Shape) : null;
        string nameThen = record.Shape.Schema.Name;
        string table = command.Table ?? now?.Name ?? nameThen;
        if (isOfThisDatabase && (Names.Same(table, nameThen) || Names.Same(table, now?.Name ?? "")))
            For(table).AddOwn(row, record, now);
        else
            For(table).Add(row);
    }

    /// <summary>After the command has succeeded: the piped records' edits count as saved, unless a transaction is rolled back.</summary>
    public void NoteWritten()
    {
        _save.IsWritten = true;
        command.Db.OnRollback(() => _save.IsWritten = false);
        if (TakesValues && ByTable.Count > 0 && !ByTable.Exists(piped => piped.BringsValues))
            command.WriteWarning(
                "Nothing was changed, because no piped record had been edited: a record writes back only what was assigned to it. "
                    + $"To write records whole, pipe them through Select-Object * to Set-RdbRecord {Wording.Quote(ByTable[0].Table)}, "
                    + "which matches them by the primary key, or by RecordId if they were read with -IncludeRecordId."
            );
    }

    private static EngineException NoTable() =>
        new(ErrorKind.TableNotFound, "A piped object is not a record from Get-RdbRecord, so it does not know its table.")
        {
            Remedy = "Give -Table.",
        };

    private PipedRecords For(string table)
    {
        if (ByTable.Find(each => Names.Same(each.Table, table)) is { } known)
            return known;
        var stager = new Stager(new(table, command.Db.Scratch, conventions)) { KeepsRecordIds = true };
        Warnings warnings = IgnoresExtraProperties ? new(_ => { }) : command.Warnings;
        ByTable.Add(
            command.Own(
                new PipedRecords(table, stager, new(command.Db.Scratch), TakesValues ? _save : null, warnings)
                {
                    AsRead = command.IfUnchanged ? new(command.Db.Scratch) : null,
                }
            )
        );
        return ByTable[^1];
    }

    private TableSchema? TableNow(RecordShape shape)
    {
        if (_tablesNow.TryGetValue(shape.Schema, out TableSchema? now))
            return now;
        now = command.Db.Read(session => session.DatabaseId == shape.DatabaseId ? session.Schemas.Find(shape.Schema.Definition.Id) : null);
        _tablesNow.Add(shape.Schema, now);
        return now;
    }
}

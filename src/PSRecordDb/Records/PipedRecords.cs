using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Records;

/// <summary>What was piped to Set- or Remove-RdbRecord for one table: which records are meant, and what was edited in them.</summary>
/// <param name="save">Null unless the edits are to be written.</param>
internal sealed class PipedRecords(string table, Stager stager, RecordTracer tracer, Save? save, Warnings warnings) : IDisposable
{
    // The databases and tables, by id, whose record ids were staged.
    private readonly HashSet<(ulong, int)> _origins = [];

    public string Table => table;
    public StagedRows Rows => stager.Rows;

    public RecordTracer Tracer => tracer;

    /// <summary>Null unless the records must still be as they were read.</summary>
    public ReadRecords? AsRead { get; init; }

    /// <summary>False while all input has been the table's own records, as they were read.</summary>
    public bool BringsValues { get; private set; }

    /// <summary>An object that is matched by its key, or a bare key or record id.</summary>
    public void Add(PSObject row)
    {
        if (AsRead is not null)
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"-IfUnchanged needs the records of table '{table}' as Get-RdbRecord gave them, which remember what they held."
            )
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "For other objects, name the expected values in -Where.",
            };

        BringsValues = true;
        if (!PropertyReader.IsSingleValue(row))
        {
            stager.AddRow(row);
            return;
        }

        stager.Add(row.BaseObject is RdbRecordId ? PipedPicks.IdColumn : PipedPicks.KeyColumn, row.BaseObject);
        stager.EndRow();
    }

    /// <param name="now">The record's table as it is now, if it is still there. Its columns may have been renamed.</param>
    public void AddOwn(PSObject row, RdbRecord record, TableSchema? now)
    {
        _origins.Add((record.Shape.DatabaseId, record.Shape.Schema.Definition.Id));
        stager.Add(PipedPicks.IdColumn, record.Id.ToString());
        tracer.Add(record.Id!.Value, record.Bytes, record.Shape.Schema);
        AsRead?.Add(record.Id.Value, record.Bytes, record.Shape.Schema, record.Shape.Positions);
        if (save is not null && now is not null)
            AddEdits(row, record, now);
        stager.EndRow();
    }

    public TableSchema RequireTable(ISession session)
    {
        TableSchema schema = session.RequireUserTable(table);
        return _origins.All(origin => origin == (session.DatabaseId, schema.Definition.Id))
            ? schema
            : throw new EngineException(
                ErrorKind.RecordNotFound,
                $"The piped records came from an earlier table '{table}', which has been replaced."
            )
            {
                Table = table,
                Outcome = Outcomes.NothingChanged,
                Remedy = "Get them again.",
            };
    }

    public void Dispose()
    {
        stager.Dispose();
        tracer.Dispose();
        AsRead?.Dispose();
    }

    /// <summary>An id can be given again once all records have been rewritten, but not for the same version of the schema.</summary>
    private static string NameNow(TableSchema then, string name, TableSchema now)
    {
        if (then == now || then.Find(name) is not (int position and >= 0))
            return name;
        Column old = then.Columns[position];
        return Array.Find(now.Columns, column => column.Id == old.Id && column.AddedIn <= old.AddedIn)?.Name ?? name;
    }

    private void AddEdits(PSObject row, RdbRecord record, TableSchema now)
    {
        TableSchema then = record.Shape.Schema;
        for (int i = 0; i < record.Shape.Positions.Length; i++)
        {
            if (record.IsEdited(i))
                AddEdit(record.Shape.Names[i], record.GetValue(i), isNote: false);
        }

        // Note properties, such as those of Add-Member -Force, do not tell when they are assigned.
        PropertyReader.ReadAdded(
            row,
            (name, value) =>
            {
                if ((then.Find(name) >= 0 || now.Find(name) >= 0) && record.IsNew(name, value))
                    AddEdit(name, value, isNote: true);
                else if (then.Find(name) < 0 && now.Find(name) < 0)
                    warnings.Say(
                        $"Table '{table}' has no column {Wording.Quote(name)}, so that added member was not saved. "
                            + "Add it with Add-RdbColumn, or give -IgnoreExtraProperty if that is meant."
                    );
            }
        );

        void AddEdit(string name, object? value, bool isNote)
        {
            BringsValues = true;
            stager.Add(NameNow(then, name, now), value);
            record.JoinSave(name, value, save!, isNote);
        }
    }
}

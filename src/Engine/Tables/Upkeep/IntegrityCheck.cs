using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Indexes;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>Checks everything that is stored, from the files and not from the cache, and lists what is wrong.</summary>
internal sealed class IntegrityCheck(Session session)
{
    private const int MostProblemsPerTable = 100;
    private readonly List<string> _problems = [];

    public static List<string> Run(Session session)
    {
        var check = new IntegrityCheck(session);
        session.Transaction.Snapshot.ForgetCachedPages();
        if (check.Try("The catalog", () => new CatalogReader(session.Transaction).ReadAll()))
        {
            foreach (TableSchema schema in session.Schemas.Tables)
                check.Try($"Table '{schema.Name}'", () => check.CheckTable(session.Open(schema)));
        }

        return check._problems;
    }

    private static void CheckRecords(Table table)
    {
        var rules = new RowRules(table);
        Column[] columns = table.Schema.Columns;
        using var records = new ScanStream(table);
        while (records.Next())
        {
            Fault? fault = rules.Judge(records.Record);
            for (int i = 0; fault is null && i < columns.Length; i++)
            {
                Field field = table.Schema.Layout.Fields[i];
                bool tooLong =
                    columns[i].Type.Length > 0 && StoredText.CountCharacters(field.Bytes(records.Record)) > columns[i].Type.Length;
                bool pastCounter =
                    columns[i].Identity && ValueCodec.ReadOrdinal(field.Kind, field.Bytes(records.Record)) > table.File.Header.LastIdentity;
                if (tooLong || pastCounter)
                    fault = new(
                        ErrorKind.DatabaseCorrupt,
                        columns[i].Name,
                        tooLong ? "the text is too long." : "the identity counter is behind it."
                    );
            }

            if (fault is not null)
                throw fault.At(table.Schema.Identify(records.Record), "");
        }
    }

    /// <summary>The index must hold exactly the entries that the records give.</summary>
    private static void CheckIndex(Table table, IndexDefinition index)
    {
        IndexKeys keys = table.KeysOf(index);
        using var expected = new Sorter(table.Scratch);
        using (var records = new ScanStream(table))
        {
            while (records.Next())
                expected.Add(keys.EntryOf(records.Record, records.Id.Place), keys.IsComplete && index.IsUnique ? [1] : []);
        }

        var cursor = new TreeCursor(table.File, index.Slot);
        var previous = new ByteBuffer();
        bool more = cursor.Seek([]);
        for (ItemReader entries = expected.Sort(); entries.Next(); more = cursor.Move(+1))
        {
            Place place = IndexKeys.PlaceIn(entries.Key);
            if (!more || !cursor.Entry.SequenceEqual(entries.Key))
                throw table.File.Damage(place.Page, $"index '{index.Name}' disagrees with the record in slot {place.Slot}");
            if (!entries.Payload.IsEmpty && IndexKeys.KeyIn(entries.Key).SequenceEqual(previous.Span))
                throw table.File.Damage(place.Page, $"{keys.Show(place)} occurs twice in '{index.Name}'");
            previous.Set(IndexKeys.KeyIn(entries.Key));
        }

        if (more)
            throw cursor[cursor.Depth - 1].Node.Damage($"index '{index.Name}' has an entry for no record");
    }

    private void CheckTable(Table table)
    {
        string subject = $"Table '{table.Schema.Name}'";
        int before = _problems.Count;
        byte[] page = new byte[Page.Size];
        for (int number = 0; number < table.File.PageCount && _problems.Count - before < MostProblemsPerTable; number++)
            Try(subject, () => table.File.ReadRun(number, page));
        if (_problems.Count > before)
            return;
        new PageAudit(table).Run();
        CheckRecords(table);
        foreach (IndexDefinition index in table.Schema.Definition.Indexes)
        {
            if (Try(subject, () => CheckIndex(table, index)) && index.Reference is not null)
                Try(subject, () => ForeignKeyGuard.VerifyAll(session, new(table.Schema, index), new(null, "")));
        }
    }

    private bool Try(string subject, Action check)
    {
        try
        {
            check();
            return true;
        }
        catch (EngineException error) when (error.Kind is not (ErrorKind.UnsupportedFormat or ErrorKind.IOFailure))
        {
            _problems.Add($"{subject}: {error.Message}");
            return false;
        }
    }
}

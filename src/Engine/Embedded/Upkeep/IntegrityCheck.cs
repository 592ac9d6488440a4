using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Writing;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Upkeep;

/// <summary>Checks everything that is stored, from the files and not from the cache, and lists what is wrong.</summary>
internal sealed class IntegrityCheck(StoredTables tables)
{
    private const int MostProblemsPerTable = 100;
    private readonly List<string> _problems = [];
    private bool _isLogSound;

    public static List<string> Run(StoredTables tables)
    {
        var check = new IntegrityCheck(tables);
        tables.Transaction.ForgetCachedPages();
        check._isLogSound = check.Try("The log", tables.Transaction.VerifyLog);
        if (check.Try("The catalog", () => new CatalogReader(tables.Transaction).ReadAll()))
        {
            foreach (TableSchema schema in tables.Schemas.Tables)
                check.Try($"Table '{schema.Name}'", () => check.CheckTable(tables.Open(schema)));
        }

        return check._problems;
    }

    private static EngineException? FindDamage(Action check)
    {
        try
        {
            check();
            return null;
        }
        catch (EngineException error) when (error.Kind is not (ErrorKind.UnsupportedFormat or ErrorKind.IOFailure))
        {
            return error;
        }
    }

    private static void CheckRecords(StoredTable table)
    {
        var rules = table.Rules();
        Column? identity = Array.Find(table.Schema.Columns, column => column.Identity);
        using var records = new ScanStream(table);
        while (records.Next())
        {
            Fault? fault = rules.Judge(records.Record);
            if (fault is null && table.Schema.FindTooLong(records.Record) is { } tooLong)
                fault = new Fault(ErrorKind.DatabaseCorrupt, "the text is too long.").InColumn(tooLong.Name);
            if (fault is null && identity is not null && table.Schema.FieldOf(identity.Id) is var number)
            {
                if (ValueCodec.ReadOrdinal(number.Kind, number.Bytes(records.Record)) > table.File.Header.LastIdentity)
                    fault = new Fault(ErrorKind.DatabaseCorrupt, "the identity counter is behind it.").InColumn(identity.Name);
            }

            if (fault is not null)
                throw fault.At(new() { Part = table.Schema.Identify(records.Record) }).ToError();
        }
    }

    /// <summary>The index must hold exactly the entries that the records give.</summary>
    private static void CheckIndex(StoredTable table, IndexDefinition index)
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
                throw table.File.Damage(
                    place.Page,
                    $"{table.Schema.Show(index.Columns, keys.RecordAt(place))} occurs twice in '{index.Name}'"
                );
            previous.Set(IndexKeys.KeyIn(entries.Key));
        }

        if (more)
            throw cursor[cursor.Depth - 1].Node.Damage($"index '{index.Name}' has an entry for no record");
    }

    private void CheckTable(StoredTable table)
    {
        string subject = $"Table '{table.Schema.Name}'";
        List<EngineException> badPages = [];
        byte[] page = new byte[Page.Size];
        for (int number = 0; number < table.File.PageCount && badPages.Count < MostProblemsPerTable; number++)
        {
            if (FindDamage(() => table.File.ReadRun(number, page)) is { } damage)
                badPages.Add(damage);
        }

        if (badPages.Count > 0)
        {
            // Optimizing mends neither the log nor the catalog.
            bool isHarmless = _isLogSound && !table.Schema.Definition.IsOfCatalog && FindDamage(() => CheckRecords(table)) is null;
            badPages.ForEach(damage => Report(subject, isHarmless ? Node.WithoutLoss(damage) : damage));
            return;
        }

        new PageAudit(table).Run();
        CheckRecords(table);
        foreach (IndexDefinition index in table.Schema.Definition.Indexes)
        {
            if (Try(subject, () => CheckIndex(table, index)) && index.Reference is not null)
                Try(subject, () => ForeignKeyGuard.VerifyAll(tables, new(table.Schema, index), new(null, null)));
        }
    }

    private bool Try(string subject, Action check)
    {
        EngineException? damage = FindDamage(check);
        if (damage is not null)
            Report(subject, damage);
        return damage is null;
    }

    /// <summary>A constraint that stored records break is damage too, whatever a command would advise for it.</summary>
    private void Report(string subject, EngineException damage)
    {
        bool hasRemedy = damage is { Kind: ErrorKind.DatabaseCorrupt, Fault.Remedy: not null };
        _problems.Add($"{subject}: {(hasRemedy ? damage : damage.WithRemedy(tables.Transaction.Remedy)).Message}");
    }
}

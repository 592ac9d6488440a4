using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>Copies the records of one damaged table into a new file, under the table's own id, and says what that has cost.</summary>
internal sealed class TableSalvage(DamagedFile file, SalvagedDefinition definition, RecoveredTable report)
{
    private readonly TableSchema _schema = definition.Schema;
    private readonly RecordSalvage _salvage = new(file);
    private readonly OldIndex _index = new(file, definition.Schema);
    private readonly RecordBuilder _builder = RecordBuilder.ForReading(definition.Schema.Layout);
    private long _outdated;
    private bool _mayHaveRemoved;

    /// <summary>Some record breaks a rule of the definition, which may be a backup's.</summary>
    public bool BreaksRules { get; private set; }

    /// <summary>The table gets neither indexes nor checks yet.</summary>
    public void Copy(StoredTables target, WriteTransaction transaction)
    {
        WritableFile copy = transaction.CreateFile(_schema.Definition.StorageId);
        StoredTable table = target.Open(target.Save(_schema.Definition with { Indexes = [], Checks = [] }));
        var heap = new HeapWriter(copy);
        var rules = new RowRules(_schema, target.Wildcards);
        int identity = Array.FindIndex(_schema.Columns, column => column.Identity);
        long lastIdentity = file.Header.LastIdentity;
        _salvage.Run(
            report.Name,
            (id, stored, isOutdated) =>
            {
                ReadOnlySpan<byte> record = TryDecode(table, stored);
                if (record.IsEmpty || (isOutdated && !TakesOutdated(record, id.Place)))
                    return;

                // In today's columns, an older record may be past the limit on its size.
                heap.Insert(RecordLayout.VersionOf(stored) == _schema.Layout.Version ? record : stored, id.Stamp);
                report.Recovered++;
                BreaksRules = BreaksRules || rules.Judge(record) is not null || _schema.FindTooLong(record) is not null;
                if (identity >= 0 && _schema.Layout.Fields[identity] is var number)
                    lastIdentity = Math.Max(lastIdentity, ValueCodec.ReadOrdinal(number.Kind, number.Bytes(record)));
            }
        );
        FileHeader header = copy.EditHeader();
        header.LastIdentity = lastIdentity;
        if (identity >= 0 && !file.HasCurrentHeader)
            report.Problems.Add(
                $"Column '{_schema.Columns[identity].Name}' counts on from {lastIdentity}, so numbers of removed records may return."
            );
    }

    /// <param name="copy">With the indexes that could be built.</param>
    public void Report(StoredTable copy)
    {
        long unknownToIndex = _index.FindLostKeys(copy, report.LostKeys) is long known ? report.Recovered - known : 0;
        long missing = file.Header.RecordCount - report.Recovered;
        bool hasStrays = unknownToIndex > 0 || (file.HasCurrentHeader && missing < 0);
        if (file.HasCurrentHeader && file.Log.Problem is null && !_mayHaveRemoved && !hasStrays)
            report.Lost = missing;
        report.Problems.InsertRange(0, new[] { DescribeDamage(), DescribeLoss(), DescribeOutdated(), file.Log.Problem }.OfType<string>());
        if (hasStrays && !_mayHaveRemoved && file.Log.Problem is null)
            report.Problems.Add(
                "The pages disagree on which records the table has, as when an older copy of one is put back. "
                    + "Records may be older versions, or ones that were removed."
            );
    }

    /// <summary>The record in today's columns, or empty.</summary>
    private ReadOnlySpan<byte> TryDecode(StoredTable table, ReadOnlySpan<byte> stored)
    {
        try
        {
            if (definition.Trial?.Fits(RecordLayout.VersionOf(stored)) == false)
                return [];
            ReadOnlySpan<byte> record = table.Current(stored);
            _schema.Layout.Validate(record);

            // Nothing checks the bytes behind a null, so they are written anew.
            return _builder.CopyAll(_schema.Layout, record);
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return [];
        }
    }

    private bool TakesOutdated(ReadOnlySpan<byte> record, Place place)
    {
        bool? isIndexed = _index.Has(record, place);
        if (isIndexed == false)
            return false;
        _outdated++;
        _mayHaveRemoved |= isIndexed is null;
        if (_schema.PrimaryKey is not { } key || report.OutdatedKeys.Count == RecoveredTable.MostKeys)
            return true;
        object[] values = new object[key.Columns.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = _schema.FieldOf(key.Columns[i].Id).Read(record)!;
        report.OutdatedKeys.Add(values);
        return true;
    }

    private string? DescribeDamage()
    {
        string name = FileNames.Table(file.Id);
        string? pages = _salvage.LostPages switch
        {
            _ when file.IsMissing && (_salvage.LostPages > 0 || !file.HasHeader) => $"The file {name} is missing.",
            0 => null,
            1 => $"Page {_salvage.FirstLostPage} of {name} is damaged.",
            var count => $"{Wording.Count(count, "page")} of {name} are damaged or missing, from page {_salvage.FirstLostPage} on.",
        };
        if (file.HasCurrentHeader || (file.IsMissing && !file.HasHeader) || (file.HasHeader && file.Log.LastUnknownFrame >= 0))
            return pages;
        return ErrorText.Sentences(
            pages,
            $"The header of {name} is damaged, so it is not known how many records the table had.",
            report.Recovered > 0 ? "If a crash has ever cut off a load into it, some rows of that load may be among the records." : null
        );
    }

    private string? DescribeLoss()
    {
        const int MostShown = 5;
        int known = report.LostKeys.Count;
        if (report.Lost is null or 0 && known == 0)
            return report.Lost == 0 && _salvage.LostPages > 0 ? "No record is lost, and the indexes were built anew." : null;
        string loss = report.Lost >= known ? Wording.Count(report.Lost.Value, "record") : $"At least {Wording.Count(known, "record")}";
        if (known == 0)
            return $"{loss} could not be recovered. No sound index of a primary key says which.";
        string shown = string.Join("; ", report.LostKeys.Take(MostShown).Select(key => string.Join(", ", key.Select(ValueText.Show))));
        return $"{loss} could not be recovered. LostKeys has the {string.Join(" and ", _schema.NamesOf(_schema.PrimaryKey!))} of "
            + $"{(known < report.Lost ? $"{known} of them" : "each")}: {shown}{(known > MostShown ? " and more" : "")}.";
    }

    private string? DescribeOutdated() =>
        _outdated == 0
            ? null
            : $"{Wording.Count(_outdated, "record")} had to be taken from an older copy of a page, and may be older versions"
                + $"{(_mayHaveRemoved ? ", or ones that were removed" : "")}."
                + (report.OutdatedKeys.Count > 0 ? " OutdatedKeys has their keys." : "");
}

using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <param name="Scope">Limits the table's side.</param>
/// <param name="Excluded">For each column, whether it is left out of the comparison.</param>
/// <param name="ForApplying">Orders the differences for writing them, not by key for reading.</param>
internal sealed record DiffRequest(IndexColumn[] Key, Filter Scope, bool[] Excluded, bool ForApplying)
{
    public bool SkipsInvalid { get; init; }
}

/// <summary>
/// Finds what differs between input and table. Both are sorted by key and then walked together, so memory stays flat in any
/// order of input.
/// </summary>
internal sealed class Differ(Table table, RowSource source, RowEncoder encoder, DiffRequest request) : IDisposable
{
    /// <summary>Not worth a second thread.</summary>
    private const int FewRecords = 8192;

    private readonly TableSchema _schema = table.Schema;

    // Differences are mostly few, and the two sides take the full budget each.
    private readonly Sorter _differences = new(table.Scratch.WithShareOfSortBudget(8));
    private readonly Blame _blame = new(source.PlaceOf, Outcomes.NothingChanged);
    private readonly RecordComparer _comparer = new(encoder, request);
    private readonly ByteBuffer _order = new();
    private readonly ByteBuffer _payload = new();
    private readonly HashSet<long> _withdrawn = [];
    private long _unmatched;

    public TableSchema Schema => _schema;

    public RowEncoder Encoder => encoder;

    public RecordComparer Comparer => _comparer;

    public DiffRequest Request => request;

    public Blame Blame => _blame;

    public long InputRows => Added + Changed + Unchanged + Skipped.Count;

    public SkippedRows Skipped { get; private set; } = new(table.Scratch);

    /// <summary>The records in the scope.</summary>
    public long Covered { get; private set; }

    public long Added { get; private set; }

    public long Changed { get; private set; }

    public long Missing => Skipped.HidesKeys ? 0 : _unmatched;

    /// <summary>Records that would be missing, but that may be those of skipped rows whose keys are not known.</summary>
    public long Spared => _unmatched - Missing;

    public long Unchanged { get; private set; }

    private int MaskLength => (_schema.Columns.Length + 7) / 8;

    /// <summary>The columns that rows are matched by.</summary>
    /// <param name="names">Null for the primary key.</param>
    public static IndexColumn[] KeyFor(TableSchema schema, string[]? names, RowSource input)
    {
        IndexColumn[] key = names is null
            ? schema.RequirePrimaryKey("to match rows without -Key").Columns
            : KeyMaker.ColumnsNamed(schema, names);
        foreach (IndexColumn column in key)
        {
            string name = schema.ColumnOf(column.Id).Name;
            if (input.Columns.Count > 0 && input.Find(name) < 0)
                throw new EngineException(
                    ErrorKind.ColumnNotFound,
                    $"The input has no column '{name}', which is in the key that rows are matched by."
                )
                {
                    Column = name,
                    Outcome = Outcomes.NothingChanged,
                    Remedy = "Give another -Key.",
                };
        }

        return key;
    }

    public void Run()
    {
        if (TryRun(byInstant: false))
            return;
        Skipped.Dispose();
        Skipped = new(table.Scratch);
        TryRun(byInstant: true);
    }

    public DifferenceReader Differences() => new(_differences.Sort(), _withdrawn, includesMissing: !Skipped.HidesKeys);

    /// <summary>Leaves out an added or changed row that a constraint has refused.</summary>
    public void Withdraw(ChangeKind kind, long row, Fault fault)
    {
        _withdrawn.Add(row);
        Skipped.Add(row, fault);
        if (kind == ChangeKind.Added)
            Added--;
        else
            Changed--;
    }

    public void Dispose()
    {
        _differences.Dispose();
        Skipped.Dispose();
    }

    /// <summary>False if the keys turn out to have times that must be matched by the instant. Nothing has been counted then.</summary>
    private bool TryRun(bool byInstant)
    {
        // A part that the host runs must run on this thread.
        bool alongside = (table.Session.IsRemote || table.Size.Most > FewRecords) && !request.Scope.HasExternalPart;
        using Sorter input = new(table.Scratch);
        using Sorter stored = new(table.Scratch);
        var inputKeys = new MatchKeys(_schema, request.Key, byInstant);
        var storedKeys = new MatchKeys(_schema, request.Key, byInstant);
        SideBySide.Run(() => SortInput(input, inputKeys), () => SortTable(stored, storedKeys), alongside);
        if (!byInstant && MatchKeys.NeedInstants(inputKeys, storedKeys))
            return false;
        Merge(input.Sort(), stored.Sort());
        return true;
    }

    /// <summary>A payload is the row's number, a bit for each column that it gives, and its record.</summary>
    [MethodImpl(Portable.Hot)]
    private void SortInput(Sorter input, MatchKeys keys)
    {
        int[] keyPositions = Array.ConvertAll(request.Key, column => _schema.PositionOf(column.Id));
        ByteBuffer payload = new();
        using RowCursor rows = source.Open();
        while (rows.Next())
        {
            if ((encoder.Encode(rows, out ReadOnlySpan<byte> record) ?? MissingKey(keyPositions, rows, record)) is { } fault)
            {
                Refuse(rows.Row, fault);
                if (encoder.TryEncodeOnly(keyPositions, rows, out record) && MissingKey(keyPositions, rows, record) is null)
                    Skipped.AddKey(keys.Of(record), isDoubtful: rows.Fault is not null);
                else
                    Skipped.AddUnknownKey();
                continue;
            }

            payload.Clear().AddCount(rows.Row);
            Span<byte> given = payload.Extend(MaskLength);
            given.Clear();
            for (int i = 0; i < _schema.Columns.Length; i++)
                given[i >> 3] |= encoder.Gives(rows, i, record) ? (byte)(1 << (i & 7)) : (byte)0;
            payload.Add(record);
            input.Add(keys.Of(record), payload.Span);
        }
    }

    [MethodImpl(Portable.Hot)]
    private void SortTable(Sorter stored, MatchKeys keys)
    {
        ByteBuffer payload = new();
        long count = 0;
        using RecordStream records = table.Run(new(request.Scope));
        for (; records.Next(); count++)
            stored.Add(keys.Of(records.Record), StoredStream.Pack(records.Id, records.Record, payload));
        Covered = count;
    }

    [MethodImpl(Portable.Hot)]
    private void Merge(ItemReader input, ItemReader stored)
    {
        var key = new ByteBuffer();
        bool hasInput = input.Next();
        bool hasStored = stored.Next();
        while (hasInput || hasStored)
        {
            int order = hasInput ? -1 : 1;
            if (hasInput && hasStored)
                order = input.Key.SequenceCompareTo(stored.Key);
            if (order > 0)
            {
                NoteUnmatched(stored.Key, stored.Payload);
                hasStored = stored.Next();
                continue;
            }

            var reader = new ByteReader(input.Payload);
            long row = reader.Count();
            ReadOnlySpan<byte> given = reader.Take(MaskLength);
            if (order == 0)
                Compare(input.Key, row, stored.Payload, reader.Rest, given);
            else
                NoteAdded(input.Key, row, reader.Rest);
            key.Set(input.Key);
            while ((hasInput = input.Next()) && input.Key.SequenceEqual(key.Span))
                RefuseRepeated(row, input.Payload);
            if (order != 0)
                continue;
            hasStored = stored.Next();
            if (hasStored && stored.Key.SequenceEqual(key.Span))
                throw TwiceInTable(row, stored.Payload[RecordId.Size..]);
        }
    }

    [MethodImpl(Portable.Hot)]
    private void Compare(ReadOnlySpan<byte> key, long row, ReadOnlySpan<byte> stored, ReadOnlySpan<byte> offered, ReadOnlySpan<byte> given)
    {
        ReadOnlySpan<byte> before = stored[RecordId.Size..];
        if (before.SequenceEqual(offered) || !_comparer.Differ(before, offered, given, out ReadOnlySpan<byte> after))
        {
            Unchanged++;
            return;
        }

        Changed++;
        Note(ChangeKind.Changed, key, row, RecordId.Read(stored), before, after);
    }

    private void NoteUnmatched(ReadOnlySpan<byte> key, ReadOnlySpan<byte> stored)
    {
        if (Skipped.Count > 0 && Skipped.HasKey(key))
            return;
        _unmatched++;
        Note(ChangeKind.Missing, key, Blame.NoRow, RecordId.Read(stored), stored[RecordId.Size..], []);
    }

    private void NoteAdded(ReadOnlySpan<byte> key, long row, ReadOnlySpan<byte> record)
    {
        Added++;
        Note(ChangeKind.Added, key, row, default, [], record);
    }

    private void Note(ChangeKind kind, ReadOnlySpan<byte> key, long row, RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        _order.Clear().Add((byte)kind);
        _order.AddSortable((ulong)(kind == ChangeKind.Added ? row : id.Place.Ordinal));
        Difference.Write(kind, row, id, kind == ChangeKind.Changed ? _comparer.Differs : [], before, after, _payload);
        _differences.Add(request.ForApplying ? _order.Span : key, _payload.Span);
    }

    private void Refuse(long row, Fault fault)
    {
        if (!request.SkipsInvalid)
            throw _blame.For(fault, _schema, row).Advising("-SkipInvalid leaves out such rows.");
        Skipped.Add(row, fault);
    }

    private void RefuseRepeated(long firstRow, ReadOnlySpan<byte> second)
    {
        var reader = new ByteReader(second);
        long row = reader.Count();
        ReadOnlySpan<byte> record = reader.Rest[MaskLength..];
        string values = _schema.Show(request.Key, record);
        var fault = new Fault(ErrorKind.DuplicateKey, $"the key {values} is also in {_blame.Other(firstRow)}.")
        {
            Remedy = KeyFaults.WithAdviceOnCase("Remove one, or give a -Key that tells them apart.", _schema, request.Key, record),
        };
        Refuse(row, fault);
    }

    private EngineException TwiceInTable(long row, ReadOnlySpan<byte> record)
    {
        var fault = new Fault(ErrorKind.DuplicateKey, $"several records have the key {_schema.Show(request.Key, record)}.")
        {
            Remedy = "Give a -Key that tells them apart.",
        };
        return _blame.For(fault, _schema, row);
    }

    [MethodImpl(Portable.Hot)]
    private Fault? MissingKey(int[] positions, RowCursor row, ReadOnlySpan<byte> record)
    {
        foreach (int position in positions)
        {
            if (encoder.Gives(row, position, record) && !RecordComparer.IsEmpty(_schema.Layout.Fields[position], record))
                continue;
            var fault = new Fault(ErrorKind.InvalidValue, "the key is missing or empty.")
            {
                Remedy = "Give the row a value there, filter such rows out, or match by another -Key.",
            };
            return fault.InColumn(_schema.Columns[position].Name);
        }

        return null;
    }
}

using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Makes a table's records from rows of input, matching columns by name.</summary>
internal sealed class RowEncoder
{
    private readonly RowSource _source;
    private readonly int[] _ordinals;
    private readonly CellConverter[] _converters;
    private readonly RecordBuilder _builder;
    private readonly Warnings _warnings;
    private readonly bool _clearsMissing;
    private Notation[]? _surveyed;

    /// <param name="mayIgnore">Says which columns of the input the table need not have.</param>
    public RowEncoder(FittedTable table, RowSource source, LoadOptions options, Func<string, bool> mayIgnore)
    {
        (TableSchema schema, _, Inference? inference) = table;
        Warnings warnings = options.Warnings;
        Schema = schema;
        _source = source;
        _builder = new(schema.Layout);
        _warnings = warnings;
        _clearsMissing = options.ClearsMissing;
        source.WarnOfMisreading(warnings, inference is null && HasEveryColumn());
        for (int i = 0; i < source.Columns.Count; i++)
        {
            if (schema.Find(source.Columns[i]) >= 0)
                continue;
            IgnoresSome = true;
            if (mayIgnore(source.Columns[i]))
                continue;
            if (source.Details(i).Role == ColumnRole.Added)
                warnings.Gather(
                    $"{schema.Name} lacks added members",
                    source.Columns[i],
                    columns =>
                        $"Table '{schema.Name}' has no {Wording.Columns(columns)}, so "
                        + $"{(columns.Count == 1 ? "that added member was" : "those added members were")} left out. "
                        + "Use -AddColumn to store added members, or -IgnoreExtraProperty if that is meant."
                );
            if (source.Details(i).Role != ColumnRole.Data)
                continue;
            string remedy =
                source.Columns[i] == "PSPath" && source.Find("Extension") >= 0
                    ? "The input is files, not their content. To read CSV files, give them as -Path, or pipe them to Import-RdbCsv."
                    : "Add it with Add-RdbColumn, or -AddColumn in a load or sync; or leave it out with -IgnoreExtraProperty. "
                        + "If it is one of the table's columns under another name, give -ColumnMap.";
            throw schema
                .NoSuchColumn(source.Columns[i])
                .At(source.PlaceOf(source.Details(i).FirstRow))
                .Advising($"{Outcomes.NothingStored} {remedy}");
        }

        _ordinals = Array.ConvertAll(schema.Columns, column => source.Find(column.Name));
        if (source.Columns.Count > 0 && Array.TrueForAll(_ordinals, ordinal => ordinal < 0))
        {
            Fault first = schema.NoSuchColumn(source.Columns[0]).Fault;
            Fault none = first with { Problem = $"the input has none of the table's columns. {first.Problem}" };
            throw none.At(source.PlaceOf(source.Details(0).FirstRow)).Advising(Outcomes.NothingStored).ToError();
        }

        _converters = new CellConverter[_ordinals.Length];
        for (int i = 0; i < _converters.Length; i++)
            _converters[i] = ConverterFor(i, table, options);
        Follow(options.Precedents);
        foreach (IndexDefinition index in schema.Definition.Indexes)
        {
            if (index.IsUnique)
                WatchForCodes(index.Columns);
        }
    }

    public TableSchema Schema { get; }

    /// <summary>The input has columns that the table lacks.</summary>
    public bool IgnoresSome { get; }

    public Warnings Warnings => _warnings;

    public RowSource Source => _source;

    /// <summary>The command could widen the columns, and its errors say where that would help.</summary>
    public bool OffersWidening { get; init; }

    public void WatchForCodes(IndexColumn[] key)
    {
        foreach (IndexColumn column in key)
        {
            CellConverter converter = _converters[Schema.PositionOf(column.Id)];
            converter.OnCode = text => KeyLookup.WarnOfCode(_warnings, Schema, Schema.ColumnOf(column.Id), text);
            converter.Findings?.CodeTraits = NumberTraits.None;
        }
    }

    /// <summary>A column that the row lacks gets its default.</summary>
    /// <param name="record">Good until the next call.</param>
    [MethodImpl(Portable.Hot)]
    public Fault? Encode(RowCursor row, out ReadOnlySpan<byte> record)
    {
        record = default;
        if (row.Fault is not null)
            return row.Fault;
        _builder.Begin();
        for (int i = 0; i < _ordinals.Length; i++)
        {
            DataType kind = _ordinals[i] < 0 ? Cell.Absent : row.KindOf(_ordinals[i]);
            if (kind == Cell.Absent)
                _builder.AddOrNull(_clearsMissing && Has(i) ? null : Schema.Columns[i].Default);
            else if (kind == Cell.Unstorable || !_builder.TryAddConverted(_converters[i], kind, row[_ordinals[i]]))
                return Refusal(i, kind, row[_ordinals[i]]);
        }

        record = _builder.Finish();
        return null;
    }

    /// <summary>For a row that is refused: a record with its values for some columns alone. False if one of those cannot be read.</summary>
    public bool TryEncodeOnly(int[] positions, RowCursor row, out ReadOnlySpan<byte> record)
    {
        record = default;
        _builder.Begin();
        for (int i = 0; i < _ordinals.Length; i++)
        {
            if (Array.IndexOf(positions, i) < 0)
            {
                _builder.AddNull();
                continue;
            }

            int ordinal = _ordinals[i];
            bool isSound =
                ordinal >= 0
                && (row.Fault is null || row.HasSoundCell(ordinal))
                && row.KindOf(ordinal) is not (Cell.Absent or Cell.Unstorable);
            if (!isSound || !_builder.TryAddConverted(_converters[i], row.KindOf(ordinal), row[ordinal]))
                return false;
        }

        record = _builder.Finish();
        return true;
    }

    /// <summary>Whether the row says anything of a column. An empty identity cell does not.</summary>
    [MethodImpl(Portable.Inline)]
    public bool Gives(RowCursor row, int position, ReadOnlySpan<byte> record) =>
        Has(row, position) && !(Schema.Columns[position].Identity && Schema.Layout.Fields[position].IsNull(record));

    public void AddTo(Dictionary<string, Precedent> precedents, Inference? inference)
    {
        for (int i = 0; i < _converters.Length; i++)
        {
            precedents[Schema.Columns[i].Name] = new(
                _converters[i].Notation,
                _converters[i].RefusesCodes || inference?.VerdictOn(_ordinals[i]) is not null
            );
        }
    }

    [MethodImpl(Portable.Inline)]
    public bool Has(RowCursor row, int position) => Has(position) && (_clearsMissing || row.KindOf(_ordinals[position]) != Cell.Absent);

    public bool Refuses(RowCursor row, int position) =>
        row.KindOf(_ordinals[position]) is var kind and not (Cell.Absent or Cell.Unstorable)
        && _converters[position].Convert(kind, row[_ordinals[position]], out _) == Fit.Refused;

    /// <summary>What the cells that were read so far have settled.</summary>
    public Notation NotationOf(int position) => _converters[position].Notation;

    /// <summary>The converter has warned of the column already.</summary>
    public bool HasDoubted(int position) => _converters[position].OnDoubt is null;

    public bool Has(int position) => _ordinals[position] >= 0;

    /// <summary>What the cells that were read so far have shown. Null for a column that is not watched.</summary>
    public CellFindings? FindingsIn(int position) => _converters[position].Findings;

    private CellConverter ConverterFor(int position, FittedTable table, LoadOptions options)
    {
        Inference? inference = table.Inference;
        Column column = Schema.Columns[position];
        int ordinal = _ordinals[position];
        CellConverter converter = column.NewConverter(_source.Conventions);
        if (ordinal < 0)
            return converter;
        bool isNamed = options.ColumnTypes.TryGetValue(column.Name, out Column? named) && named.Type == column.UsualType;
        converter.Survey = () => (_surveyed ??= SurveyAll())[position];
        converter.ExpectsSerialDates = isNamed && _source.Conventions.DateFormats.Length == 0;
        if (inference?.VerdictOn(ordinal) is { } verdict && _source.IsAllText)
        {
            converter.Notation = verdict.Notation;
            converter.OnTrial = inference.IsGuess;
            converter.OverturnBy(verdict.OverturnedBy);
        }
        else
        {
            converter.OnDoubt = (cell, problem) => WarnOf(position, Wording.Quote(cell), problem);
            if (column.UsualType.IsNumber && _source.IsAllText && !isNamed)
                converter.OtherMeaning = NameHints.OtherMeaning(column.Name, column.UsualType);
            converter.Earlier = (table.Before?.HasColumn(column.Id) == true ? table.Before.ColumnOf(column.Id) : column).Memory.Notation;
            converter.FallsBackOnEarlier = options.FallsBackOnEarlier;
            converter.IsGuessed = options.OriginOf(column) == TypeOrigin.Guessed;
            if (column.UsualType.IsNumber && options.OriginOf(column) != TypeOrigin.Chosen)
                converter.Findings = LostSpelling.Watch(column, _source.Conventions);
            else if (converter.KeepsStrays || UntypedText.IsWatched(column, _source, options))
                converter.Findings = new();
        }

        if (column.UsualType.Kind == DataType.DateTime && _source.Details(ordinal) is { HasOtherPass: true } times)
            ProvideForRepeatedHour(converter, position, times);
        return converter;
    }

    /// <summary>Reads text as earlier batches were read, so that no spelling has two meanings in one column.</summary>
    private void Follow(Dictionary<string, Precedent> precedents)
    {
        for (int i = 0; i < _converters.Length; i++)
        {
            if (precedents.TryGetValue(Schema.Columns[i].Name, out Precedent? earlier))
            {
                _converters[i].Notation = earlier.Notation;
                _converters[i].RefusesCodes = earlier.WasInferred;
            }
        }
    }

    /// <summary>Other columns overrule a column's remembered order of dates only if one's own order has turned round.</summary>
    private Notation[] SurveyAll()
    {
        ColumnType[] types = Array.ConvertAll(Schema.Columns, column => column.UsualType);
        Notation[] shared = _source.NotationsOf(_ordinals, types);
        if (!shared.Where(HasTurned).Any())
            return shared;
        Notation[] own = _source.NotationsOf(_ordinals, types, sharesOrder: false);
        return own.Where(HasTurned).Any() ? shared : [.. shared.Select((notation, i) => HasTurned(notation, i) ? own[i] : notation)];

        bool HasTurned(Notation shown, int i) =>
            _converters[i] is { FallsBackOnEarlier: true, Earlier.DayFirst: bool was } && shown.DayFirst == !was;
    }

    private bool HasEveryColumn()
    {
        foreach (string name in _source.Columns)
        {
            if (Schema.Find(name) < 0)
                return false;
        }

        return true;
    }

    private void WarnOf(int position, string subject, string problem) =>
        _warnings.Gather(
            $"{Schema.Name}: {problem}",
            Schema.Columns[position].Name,
            columns => ErrorText.Sentences($"Table '{Schema.Name}', column '{columns[0]}': {subject} {problem}", Wording.SameFor(columns))
        );

    private void ProvideForRepeatedHour(CellConverter converter, int position, InputColumn times)
    {
        converter.KeepsInstants = times.HasBothPasses;
        string outcome = times.HasBothPasses
            ? "To keep the instants apart, those of its first pass are stored in UTC"
            : "A datetime keeps only the clock time, which reads as the second pass";
        WarnOf(
            position,
            "the input",
            "has local times from the hour that the clock shows twice "
                + $"when summer time ends. {outcome}. A datetimeoffset column keeps both the clock time and the instant."
        );
    }

    private Fault Refusal(int position, DataType kind, ReadOnlySpan<byte> cell)
    {
        Column column = Schema.Columns[position];
        if (kind == Cell.Unstorable)
            return Cell.ReasonIn(cell, column.Name);
        Fault fault = _converters[position].Refusal(kind, cell).InColumn(column.Name);
        string? widening = OffersWidening ? Widening.AdviceFor(Schema, column, kind, cell, _source.Conventions) : null;
        return widening is null ? fault : fault with { Remedy = ErrorText.Sentences(fault.Remedy, widening) };
    }
}

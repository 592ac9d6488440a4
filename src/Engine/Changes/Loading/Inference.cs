using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>The columns that a table must gain to hold some input, and those that lack a type, with types read from that input.</summary>
internal sealed class Inference
{
    private readonly RowSource _source;
    private readonly LoadOptions _options;
    private readonly List<int> _wanted = [];
    private readonly Dictionary<int, Verdict> _verdicts = [];
    private readonly List<string> _textByAccident = [];
    private readonly bool _sawAll;

    /// <param name="existing">Null if the table is to be made.</param>
    /// <param name="untyped">The ordinals of columns that the table has, but that need a type all the same.</param>
    /// <param name="mostRows">How far to read.</param>
    public Inference(RowSource source, LoadOptions options, TableSchema? existing, List<int>? untyped = null, long mostRows = long.MaxValue)
    {
        _source = source;
        _options = options;
        bool addsColumns = existing is null || options.AddColumns;
        if (addsColumns && options.ColumnTypes.Keys.FirstOrDefault(name => source.Find(name) < 0 && !Has(existing, name)) is { } stray)
        {
            throw new EngineException(ErrorKind.ColumnNotFound, $"-ColumnType names {Wording.Quote(stray)}, which the input does not have.")
            {
                Remedy = Wording.Suggest(stray, source.Columns),
            };
        }

        for (int i = 0; i < source.Columns.Count; i++)
        {
            if (addsColumns && !Has(existing, source.Columns[i]) && MakesColumn(source.Details(i)))
                _wanted.Add(i);
        }

        int[] open =
            options.AsText && source.IsAllText && _wanted.TrueForAll(i => !source.Details(i).HasTypedValues)
                ? []
                : [.. _wanted.FindAll(i => !options.ColumnTypes.ContainsKey(source.Columns[i])), .. untyped ?? []];
        ColumnEvidence[] evidence = Array.ConvertAll(
            open,
            i => new ColumnEvidence(
                source.Conventions,
                source.Details(i),
                source.IsAllText && source.Details(i) is { HasTypedText: false, HasTypedValues: false }
            )
        );
        _sawAll = open.Length == 0 || Observe(open, evidence, mostRows);
        Surroundings surroundings = Survey(evidence);
        for (int i = 0; i < open.Length; i++)
        {
            Verdict verdict = evidence[i].Decide(surroundings);
            if (!options.AsText && evidence[i].IsTextByAccident && !(verdict.LacksValues && options.WidensColumns))
                _textByAccident.Add(Wording.Quote(source.Columns[open[i]]));
            _verdicts[open[i]] = options.AsText && verdict.Kind < DataType.Bytes ? new(DataType.String) : verdict;
        }
    }

    /// <summary>Only a sample was read, so the values that follow may overturn a type.</summary>
    public bool IsGuess => !_sawAll;

    public bool IsFirm => _sawAll || _verdicts.Values.All(verdict => verdict.IsFirm);

    public List<Column> Columns => _wanted.ConvertAll(ColumnFor);

    public Verdict? VerdictOn(int ordinal) => _verdicts.TryGetValue(ordinal, out Verdict? verdict) ? verdict : null;

    public Column ColumnFor(int ordinal) =>
        _options.ColumnTypes.TryGetValue(_source.Columns[ordinal], out Column? given)
            ? given with
            {
                Name = _source.Columns[ordinal],
                Memory = given.Memory with { Notation = NotationOfNamed(ordinal, given.Type) },
            }
            : new(0, _source.Columns[ordinal], ColumnType.Of(VerdictOn(ordinal)?.Kind ?? DataType.String)) { Memory = MemoryFor(ordinal) };

    /// <summary>Makes the table, or adds the columns.</summary>
    public TableSchema ApplyTo(IWriteSession session, TableSchema? existing) =>
        existing is null
            ? session.CreateTable(_options.Table, Columns, _options.PrimaryKey)
            : Columns.Aggregate(existing, session.AddColumn);

    public void Warn()
    {
        if (_textByAccident.Count > 0)
        {
            _options.Warnings.Say(
                $"Table '{_options.Table}': {string.Join(", ", _textByAccident)} will be text, and compare as text. "
                    + "The input has typed properties, so types are not read from text, and these hold only nulls or numbers as text. "
                    + $"For other types, {_source.HowToSetType}."
            );
        }

        new VerdictWarnings(_source, _verdicts, _options).Gather();
        _options.Warnings.Flush();
    }

    private static bool Has(TableSchema? table, string column) => table?.Find(column) >= 0;

    private Surroundings Survey(ColumnEvidence[] evidence)
    {
        bool isLikely = _source.Conventions.DecimalCommaIsLikely;
        bool isProven = isLikely;
        foreach (ColumnEvidence column in evidence)
        {
            Verdict alone = column.Decide(Surroundings.None);
            isLikely |= alone.Notation.DecimalComma == true;
            isProven |= alone is { Notation.DecimalComma: true, Caution: null };
        }

        return new(isLikely, isProven, _sawAll ? _source.OrderOfDates : null);
    }

    private bool MakesColumn(InputColumn column) =>
        column.Role < ColumnRole.Label
        || _options.ColumnTypes.ContainsKey(column.Name)
        || _options.PrimaryKey?.Contains(column.Name, CaseFold.Names) == true;

    /// <summary>Only later loads that widen would go by it, so only those pay for another reading.</summary>
    private Notation NotationOfNamed(int ordinal, ColumnType type) =>
        _options.WidensColumns && _source.Conventions.Culture is null && NotationSurvey.Concerns(type)
            ? _source.NotationsOf([ordinal], [type])[0] with
            {
                Unit = null,
            }
            : default;

    private TypeMemory MemoryFor(int ordinal) =>
        VerdictOn(ordinal) is not { } verdict || (_options.AsText && verdict.Kind == DataType.String)
            ? TypeMemory.Chosen
            : new(verdict.LacksValues ? TypeOrigin.Pending : TypeOrigin.Guessed)
            {
                Notation = verdict.Notation,
                CameTyped = _source.Details(ordinal).HasTypedValues,
                Doubt = verdict.Doubt switch
                {
                    { IsStray: true } => TextDoubt.Strays,
                    { Type: null } => TextDoubt.Notation,
                    _ => TextDoubt.None,
                },
                UsualKind = verdict.UsualKind,
                HasUtcTimes = _source.Details(ordinal) is var input && input.HasUtcTimes != input.HasLocalTimes ? input.HasUtcTimes : null,
            };

    [MethodImpl(Portable.Hot)]
    private bool Observe(int[] ordinals, ColumnEvidence[] evidence, long mostRows)
    {
        using RowCursor rows = _source.Open();
        for (long seen = 0; rows.Next(); seen++)
        {
            if (seen == mostRows)
                return false;
            for (int i = 0; rows.Fault is null && i < ordinals.Length; i++)
            {
                DataType kind = rows.KindOf(ordinals[i]);
                if (kind != Cell.Absent && !evidence[i].IsPlainlyText)
                    evidence[i].Observe(kind, rows[ordinals[i]], rows.Row);
            }
        }

        return true;
    }
}

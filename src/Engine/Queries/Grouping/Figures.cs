using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The figures of one term in one group. Nulls take no part, and nor does text among the values of an object column.</summary>
/// <param name="number">Among all the measurement's terms.</param>
internal sealed class Figures(TableSchema schema, Measurement measurement, int number, bool carriesErrors)
{
    private readonly Term _term = measurement.Terms[number];
    private readonly bool _isObjectColumn = measurement.Terms[number].IsColumnOf(DataType.Object, schema);
    private readonly ExactSum _exact = new();
    private RealSum _real = new(carriesErrors);
    private Extreme _lowest = new(-1);
    private Extreme _highest = new(1);
    private ByteBuffer? _bytes;
    private long _count;

    // Of the text in an object column; or else of text that looks numeric, in the order that -Natural would give.
    private Extreme _lowestText = new(-1);
    private Extreme _highestText = new(1);
    private bool _isNumericText = measurement.Terms[number].MayWantNatural(schema);

    // The column's type, or the widest that a calculation or an object column has given.
    private DataType _kind = KindAtFirst(schema, measurement.Terms[number]);

    public string Name => _term.Name;

    public object? Minimum => _lowest.Value;

    public object? Maximum => _highest.Value;

    /// <summary>Whether -Natural would give another figure. It means something only if all the values look numeric.</summary>
    public bool DiffersNaturally =>
        (measurement.Minimum && !Equals(Minimum, _lowestText.Value)) || (measurement.Maximum && !Equals(Maximum, _highestText.Value));

    public long Distinct { get; set; }

    public object Sum =>
        _kind switch
        {
            DataType.Float or DataType.Double => RealTotal,
            DataType.Decimal => _exact.ToDecimal(Name),
            DataType.TimeSpan => _exact.ToTimeSpan(Name),
            _ => _exact.ToInteger(Name),
        };

    public object? Average =>
        _kind switch
        {
            _ when _count == 0 => null,
            DataType.Float or DataType.Double => RealTotal / _count,
            DataType.Decimal => _exact.DecimalMean(_count),
            DataType.TimeSpan => _exact.TimeSpanMean(_count),
            _ => (object)_exact.Mean(_count),
        };

    private double RealTotal => _real.Total + _exact.Mean(1);

    public static void RequireFit(TableSchema schema, Measurement measurement)
    {
        foreach (Column column in measurement.Measured.Where(term => term.Position >= 0).Select(term => schema.Columns[term.Position]))
        {
            if (measurement.Extremes)
                schema.RequireOrdered(column.Name);
            if (!measurement.Sums || HasSum(column.Type.Kind) || column.Type.Kind == DataType.Object)
                continue;
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"Column '{column.Name}' of table '{schema.Name}' is {column.Type.WithArticle}, which has no sum or average."
            )
            {
                Table = schema.Name,
                Column = column.Name,
                Remedy = column.Type.IsText
                    ? "Set-RdbColumn -Type can make it a number."
                    : "Only numbers, bools and timespans can be added up. A script block in -Property can work one out.",
            };
        }
    }

    [MethodImpl(Portable.Hot)]
    public void Add(RecordId id, ReadOnlySpan<byte> record, TermValues values)
    {
        if (values.IsNull(number, record))
            return;

        if (_isObjectColumn && values.KindOf(number, record) == DataType.String)
        {
            SetAside(id, record, values);
            return;
        }

        if (measurement.Sums && _term.Position >= 0 && !_isObjectColumn)
            AddToSum(_kind, schema.Layout.Fields[_term.Position].Bytes(record));
        else if (measurement.Sums)
            AddOfAnyType(PlainValues.AsStored(values.ValueOf(number, record)), record);
        _count++;
        if (!measurement.Extremes)
            return;

        values.WriteKey(number, record, KeyUse.Sort, (_bytes ??= new(32)).Clear());
        Offer(ref _lowest, ref _highest, id, record, values);

        _isNumericText =
            _isNumericText && values.KindOf(number, record) == DataType.String && NaturalOrder.LooksNumeric(values.TextOf(number, record));
        if (!_isNumericText)
            return;
        values.WriteQuickNaturalKey(number, record, _bytes.Clear());
        Offer(ref _lowestText, ref _highestText, id, record, values);
    }

    /// <summary>Of integers or decimals that a store has summed.</summary>
    public void AddTotal(long count, decimal sum)
    {
        _count += count;
        _exact.AddDecimal(ValueCodec.ToBytes(DataType.Decimal, sum));
    }

    public void Absorb(Figures other)
    {
        if (other._count > 0)
            Widen(other._kind);
        _count += other._count;
        _exact.Absorb(other._exact);
        _real.Absorb(other._real);
        _lowest.Absorb(other._lowest);
        _highest.Absorb(other._highest);
        _lowestText.Absorb(other._lowestText);
        _highestText.Absorb(other._highestText);
    }

    /// <summary>Decides what depends on the values of all the groups.</summary>
    public void Settle(TermSurvey survey)
    {
        if (_count == 0 && survey.HasOnlyTimeSpans)
            _kind = DataType.TimeSpan;
        if (_isObjectColumn && survey.HasOnlyText)
            (_lowest, _highest) = (_lowestText, _highestText);
    }

    private static DataType KindAtFirst(TableSchema schema, Term term) =>
        term.Position < 0 || term.IsColumnOf(DataType.Object, schema) ? DataType.Long : schema.Columns[term.Position].Type.Kind;

    private static bool HasSum(DataType kind) => kind is <= DataType.Bool or DataType.TimeSpan;

    [MethodImpl(Portable.Inline)]
    private void Offer(ref Extreme lowest, ref Extreme highest, RecordId id, ReadOnlySpan<byte> record, TermValues values)
    {
        ReadOnlySpan<byte> key = _bytes!.Span;
        if (lowest.IsBeatenBy(key, id))
            lowest.Set(key, id, values.ValueOf(number, record));
        if (highest.IsBeatenBy(key, id))
            highest.Set(key, id, values.ValueOf(number, record));
    }

    /// <summary>Text of an object column counts only if the column turns out to hold nothing else, and its order was chosen.</summary>
    private void SetAside(RecordId id, ReadOnlySpan<byte> record, TermValues values)
    {
        if (!measurement.Extremes || _term.Natural is null)
            return;
        values.WriteKey(number, record, KeyUse.Sort, (_bytes ??= new(32)).Clear());
        Offer(ref _lowestText, ref _highestText, id, record, values);
    }

    [MethodImpl(Portable.Inline)]
    private void AddToSum(DataType kind, ReadOnlySpan<byte> value)
    {
        if (kind == DataType.Decimal)
            _exact.AddDecimal(value);
        else if (kind is DataType.Float or DataType.Double)
            _real.Add(ValueCodec.ReadAsDouble(kind, value));
        else
            _exact.Add(ValueCodec.ReadOrdinal(kind, value));
    }

    private void AddOfAnyType(object? value, ReadOnlySpan<byte> record)
    {
        if (!HasSum(ValueCodec.KindOf(value)))
        {
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"{Wording.Quote(Name.Trim())} gives {ValueText.Show(value)}, which has no sum or average."
            )
            {
                Place = schema.PlaceOf(record),
                Remedy = "Make it a number or a timespan, as with [double] or [timespan].",
            };
        }

        DataType kind = ValueCodec.Write(value, (_bytes ??= new(32)).Clear());
        Widen(kind);
        AddToSum(kind, _bytes.Span);
    }

    private void Widen(DataType kind)
    {
        if (_count > 0 && (kind == DataType.TimeSpan) != (_kind == DataType.TimeSpan))
        {
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"{Wording.Quote(Name.Trim())} has both timespans and numbers, which cannot be added to each other."
            )
            {
                Remedy = "Give -Property a script block that makes them all numbers or all timespans.",
            };
        }

        if (kind is DataType.Float or DataType.Double or DataType.TimeSpan || (kind == DataType.Decimal && _kind == DataType.Long))
            _kind = kind;
    }
}

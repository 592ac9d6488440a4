using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>The values of some terms for one record at a time. Each thread needs its own.</summary>
internal sealed class TermValues
{
    private readonly Term[] _terms;
    private readonly Field[] _fields;
    private readonly bool[] _caseSensitive;
    private readonly Evaluator?[] _formulas;
    private readonly bool _mayAskHost;
    private readonly bool _hasCalculations;

    public TermValues(TableSchema schema, Term[] terms, bool mayAskHost = true)
    {
        _terms = terms;
        _mayAskHost = mayAskHost;
        _fields = new Field[terms.Length];
        _caseSensitive = new bool[terms.Length];
        _formulas = new Evaluator?[terms.Length];
        Calculated = new object?[terms.Length];
        for (int i = 0; i < terms.Length; i++)
        {
            _formulas[i] = terms[i].Calculation?.Formula?.Bind(schema.FieldOf);
            _hasCalculations |= IsCalculated(i);
            if (IsCalculated(i))
                continue;
            _fields[i] = schema.Layout.Fields[terms[i].Position];
            _caseSensitive[i] = schema.Columns[terms[i].Position].CaseSensitive;
        }
    }

    /// <summary>For each term that is no column, its value for the record that was worked out last.</summary>
    public object?[] Calculated { get; }

    /// <summary>The ids of the columns that the terms read, or null if that may be any.</summary>
    public static HashSet<int>? ColumnsOf(TableSchema schema, IEnumerable<Term> terms)
    {
        HashSet<int> ids = [];
        foreach (Term term in terms)
        {
            if (term.AlwaysNeedsHost)
                return null;
            ids.UnionWith(
                term.Calculation?.Formula!.Columns.Values.Concat(schema.IdentifyingColumns) ?? [schema.Columns[term.Position].Id]
            );
        }

        return ids;
    }

    public bool IsCalculated(int term) => _terms[term].Position < 0;

    /// <summary>False if that takes the host, which may not be asked here.</summary>
    [MethodImpl(Portable.Inline)]
    public bool TryWorkOut(ReadOnlySpan<byte> record) => !_hasCalculations || TryCalculate(record);

    public object? ValueOf(int term, ReadOnlySpan<byte> record) => IsCalculated(term) ? Calculated[term] : _fields[term].Read(record);

    [MethodImpl(Portable.Inline)]
    public bool IsNull(int term, ReadOnlySpan<byte> record) => IsCalculated(term) ? Calculated[term] is null : _fields[term].IsNull(record);

    /// <summary>The type of this record's value. For an object column that is Object only if the value is a list or a map.</summary>
    [MethodImpl(Portable.Hot)]
    public DataType KindOf(int term, ReadOnlySpan<byte> record)
    {
        ref readonly Field field = ref _fields[term];
        if (IsCalculated(term))
            return ValueCodec.KindOf(Calculated[term]);
        if (field.IsNull(record))
            return DataType.Null;
        if (field.Kind == DataType.Object && field.Bytes(record) is [< (byte)DataType.Object and var tag, ..])
            return (DataType)tag;
        return field.Kind;
    }

    /// <summary>For a value of a text column, or a calculated text.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> TextOf(int term, ReadOnlySpan<byte> record) =>
        IsCalculated(term) ? StoredText.ToBytes((string)Calculated[term]!) : _fields[term].Bytes(record);

    /// <summary>For a null or a text that looks numeric: a key in the order that -Natural would give.</summary>
    [MethodImpl(Portable.Hot)]
    public void WriteQuickNaturalKey(int term, ReadOnlySpan<byte> record, ByteBuffer key)
    {
        if (IsNull(term, record))
        {
            // Among calculated values null comes before all text, and in a column only after negative numbers.
            key.Add(IsCalculated(term) ? (byte)0 : KeyCodec.Null);
            return;
        }

        NaturalOrder.WriteQuickKey(TextOf(term, record), key);
    }

    [MethodImpl(Portable.Hot)]
    public void WriteKey(int term, ReadOnlySpan<byte> record, KeyUse use, ByteBuffer key)
    {
        ref readonly Field field = ref _fields[term];
        if (use != KeyUse.Identity && _terms[term].Natural == true)
            use = use == KeyUse.Sort ? KeyUse.NaturalSort : KeyUse.NaturalGroupOrder;
        if (IsCalculated(term))
            TermKeys.Write(Calculated[term], use, key);
        else if (field.IsNull(record))
            key.Add(KeyCodec.Null);
        else
            TermKeys.Write(field.Kind, field.Bytes(record), _caseSensitive[term], use, key);
    }

    /// <summary>Those of the first so many terms.</summary>
    [MethodImpl(Portable.Inline)]
    public void WriteKeys(int count, ReadOnlySpan<byte> record, KeyUse use, ByteBuffer key)
    {
        for (int i = 0; i < count; i++)
            WriteKey(i, record, use, key);
    }

    [MethodImpl(Portable.Hot)]
    private bool TryCalculate(ReadOnlySpan<byte> record)
    {
        for (int i = 0; i < _terms.Length; i++)
        {
            if (_terms[i].Calculation is not { } calculation)
                continue;

            object? value = _formulas[i] is { } formula ? formula(record).Box() : Value.NoAnswer;
            if (value == Value.NoAnswer && !_mayAskHost)
                return false;
            Calculated[i] = value == Value.NoAnswer ? calculation.Ask(record) : value;
        }

        return true;
    }
}

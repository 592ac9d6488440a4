using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>The constraints that one record can break by itself.</summary>
internal sealed class RowRules
{
    private readonly TableSchema _schema;
    private readonly int[] _required;
    private readonly bool[] _isKey;
    private readonly Predicate[] _checks;

    public RowRules(TableSchema schema, WildcardFactory wildcards)
    {
        _schema = schema;
        _isKey = Array.ConvertAll(_schema.Columns, column => _schema.PrimaryKey?.Uses(column.Id) == true);
        List<int> required = [];
        for (int i = 0; i < _isKey.Length; i++)
        {
            if (_isKey[i] || _schema.Columns[i].NotNull || _schema.Columns[i].Identity)
                required.Add(i);
        }

        _required = [.. required];
        _checks = Array.ConvertAll(_schema.Definition.Checks, check => schema.Compile(check.Filter, wildcards));
    }

    [MethodImpl(Portable.Hot)]
    public Fault? Judge(ReadOnlySpan<byte> record)
    {
        foreach (int position in _required)
        {
            ref readonly Field field = ref _schema.Layout.Fields[position];
            if (field.IsNull(record) || (_isKey[position] && field.Kind == DataType.String && field.Bytes(record).IsEmpty))
                return Missing(position);
        }

        for (int i = 0; i < _checks.Length; i++)
        {
            if (!_checks[i].Test(record))
                return Broken(_schema.Definition.Checks[i], record);
        }

        return null;
    }

    private Fault Missing(int position)
    {
        var fault = new Fault(ErrorKind.ConstraintViolation, "the value cannot be null.");
        if (_isKey[position])
            fault = fault with
            {
                Problem = "a primary key cannot be null or empty, and here the value is, or the input lacks it.",
                Remedy = "Give every row a value, or choose another key.",
            };
        return fault.InColumn(_schema.Columns[position].Name);
    }

    private Fault Broken(Check check, ReadOnlySpan<byte> record)
    {
        string values = _schema.Show(
            _schema.Columns.Where(column => check.Filter.Uses(column.Id)).Select(column => new IndexColumn(column.Id, false)),
            record
        );
        return new(ErrorKind.ConstraintViolation, $"{values} fails check '{check.Name}' ({_schema.Describe(check.Filter)}).");
    }
}

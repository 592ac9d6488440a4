using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>What is wrong with one row or record. Whoever knows which one it is makes the error.</summary>
/// <param name="Column">Null if no single column is at fault.</param>
internal sealed record Fault(ErrorKind Kind, string? Column, string Message)
{
    public static Fault Of(EngineException error, string? column) => new(error.Kind, column, error.Message);

    public EngineException At(string place, string advice) =>
        new(Kind, $"{place}{(Column is null ? "" : $", column '{Column}'")}: {Message} {advice}".TrimEnd());
}

/// <summary>The constraints that one record can break by itself.</summary>
internal sealed class RowRules
{
    private readonly TableSchema _schema;
    private readonly int[] _required;
    private readonly bool[] _isKey;
    private readonly Predicate[] _checks;

    public RowRules(Table table)
    {
        _schema = table.Schema;
        _isKey = Array.ConvertAll(_schema.Columns, column => _schema.PrimaryKey?.Uses(column.Id) == true);
        List<int> required = [];
        for (int i = 0; i < _isKey.Length; i++)
        {
            if (_isKey[i] || _schema.Columns[i].NotNull || _schema.Columns[i].Identity)
                required.Add(i);
        }

        _required = [.. required];
        _checks = Array.ConvertAll(_schema.Definition.Checks, check => table.Compile(check.Filter));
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

    private Fault Missing(int position) =>
        new(
            ErrorKind.ConstraintViolation,
            _schema.Columns[position].Name,
            _isKey[position]
                ? "a primary key cannot be null or empty, and here the value is, or the input lacks it. Give every row a value, or choose another key."
                : "the value cannot be null."
        );

    private Fault Broken(Check check, ReadOnlySpan<byte> record)
    {
        string values = _schema.Show(
            _schema.Columns.Where(column => check.Filter.Uses(column.Id)).Select(column => new IndexColumn(column.Id, false)),
            record
        );
        return new(ErrorKind.ConstraintViolation, null, $"{values} fails check '{check.Name}' ({_schema.Describe(check.Filter)}).");
    }
}

using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>Gives a value that <see cref="PlainValues"/> can write. It runs only on the command's thread.</summary>
internal delegate object? HostFunction(ReadOnlySpan<byte> record);

/// <param name="Formula">Null if the host must work out every value.</param>
/// <param name="Ask">For the records that the formula has no answer for.</param>
internal sealed record Calculation(Formula? Formula, HostFunction Ask);

/// <summary>Something that records are shown, sorted, grouped or measured by: a column, or else a calculation.</summary>
/// <param name="Position">-1 for a calculation.</param>
internal sealed record Term(string Name, int Position, Calculation? Calculation = null)
{
    /// <summary>Whether digits in its text are ordered as numbers. Null if nobody has said, and then they are not.</summary>
    public bool? Natural { get; init; }

    public bool AlwaysNeedsHost => Calculation is { Formula: null };

    public bool IsColumnOf(DataType kind, TableSchema schema) => Position >= 0 && schema.Columns[Position].Type.Kind == kind;

    /// <summary>Its values may be text, and nobody has said in which order that is meant.</summary>
    public bool MayWantNatural(TableSchema schema) => Natural is null && (Position < 0 || IsColumnOf(DataType.String, schema));

    public static Term Of(TableSchema schema, int position) => new(schema.Columns[position].Name, position);
}

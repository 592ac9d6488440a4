using System.ComponentModel;
using System.Management.Automation;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb;

/// <summary>
/// The base of the classes made for records, which have one property a column. It keeps the record's bytes and decodes a
/// value when it is first asked for, and it remembers, out of sight, where the record came from and what was edited.
/// </summary>
public abstract class RdbRecord : ICloneable
{
    private static readonly object Null = new();
    private static readonly Save NotYet = new();
    private object?[]? _values;
    private Save?[]? _assigned;

    internal RecordShape Shape { get; private set; } = null!;

    /// <summary>Null for a record that is not in the table.</summary>
    internal RecordId? Id { get; private set; }

    internal bool WasRead => _values is not null;

    private byte[] Bytes { get; set; } = [];

    public override string ToString() => $"@{{{string.Join("; ", Shape.Names.Select((name, i) => $"{name}={Show(GetValue(i))}"))}}}";

    object ICloneable.Clone()
    {
        var copy = (RdbRecord)MemberwiseClone();
        (copy._values, copy._assigned) = ((object?[]?)_values?.Clone(), (Save?[]?)_assigned?.Clone());
        return copy;
    }

    internal RdbRecord With(RecordShape shape, RecordId? id, byte[] bytes)
    {
        RdbRecord record = NewOfSameClass();
        (record.Shape, record.Id, record.Bytes) = (shape, id, bytes);
        return record;
    }

    /// <summary>The assignment stops counting as an edit once that save is committed.</summary>
    internal void JoinSave(int index, Save save)
    {
        if (_assigned?[index] is not null && Shape.FieldOf(index).Kind < DataType.Bytes)
            _assigned[index] = save;
    }

    /// <summary>Whether a property was assigned, or the array or hashtable in it was changed.</summary>
    internal bool IsEdited(int index)
    {
        if (_assigned?[index] is { } save)
            return !save.IsCommitted;
        if (_values?[index] is not { } value || value == Null || index == Shape.Positions.Length)
            return false;
        Field field = Shape.FieldOf(index);
        return field.Kind >= DataType.Bytes && !HostValues.AreSame(HostValues.ToEngine(value), field.Read(Bytes));
    }

    [EditorBrowsable(EditorBrowsableState.Never)]
    protected internal object? GetValue(int index)
    {
        object value = (_values ??= new object?[Shape.Names.Length])[index] ??= Shape.Decode(index, Id, Bytes) ?? Null;
        return value == Null ? null : value;
    }

    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void SetValue(int index, object? value)
    {
        (_values ??= new object?[Shape.Names.Length])[index] = value ?? Null;
        (_assigned ??= new Save?[Shape.Names.Length])[index] = NotYet;
    }

    [EditorBrowsable(EditorBrowsableState.Never)]
    protected abstract RdbRecord NewOfSameClass();

    // ForEach-Object Name asks each record for its text, so a long array must not be spelled out.
    private static string Show(object? value) =>
        value switch
        {
            null or IFormattable => ValueText.Format(value),
            Array { Length: > 1000 } => value.GetType().ToString(),
            _ => PSObject.AsPSObject(value).ToString(),
        };
}

/// <summary>One command's writing back of edits. The records point to it, so that it need not keep them all.</summary>
internal sealed class Save
{
    public bool IsCommitted { get; set; }
}

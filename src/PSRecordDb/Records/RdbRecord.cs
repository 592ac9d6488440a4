using System.ComponentModel;
using System.Dynamic;
using System.Linq.Expressions;
using System.Management.Automation;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb;

/// <summary>
/// The base of the classes made for records, which have one property a column. It keeps the record's bytes and decodes a
/// value when it is first asked for, and it remembers, out of sight, where the record came from and what was edited.
/// </summary>
public abstract class RdbRecord : ICloneable, IDynamicMetaObjectProvider
{
    private static readonly object Null = new();
    private static readonly Save NotYet = new();
    private object?[]? _values;
    private Save?[]? _assigned;
    private SavedValue[] _saved = [];

    internal RecordShape Shape { get; private set; } = null!;

    /// <summary>Null for a record that is not in the table.</summary>
    internal RecordId? Id { get; private set; }

    /// <summary>A record of a table as it once was, and not one that a join or -Unique has made.</summary>
    internal bool IsOfPast => Id is null && !Shape.HidesIds && Shape.Schema.PrimaryKey is not null;

    internal bool WasRead => _values is not null;

    /// <summary>As it was read, without edits.</summary>
    internal byte[] Bytes { get; private set; } = [];

    public override string ToString() => $"@{{{string.Join("; ", Shape.Names.Select((name, i) => $"{name}={Show(GetValue(i))}"))}}}";

    object ICloneable.Clone()
    {
        var copy = (RdbRecord)MemberwiseClone();
        copy._values = (object?[]?)_values?.Clone();
        copy._assigned = (Save?[]?)_assigned?.Clone();
        return copy;
    }

    DynamicMetaObject IDynamicMetaObjectProvider.GetMetaObject(Expression parameter) => new SingleRecord(parameter, this);

    internal RdbRecord With(RecordShape shape, RecordId? id, byte[] bytes)
    {
        RdbRecord record = NewOfSameClass();
        record.Shape = shape;
        record.Id = id;
        record.Bytes = bytes;
        return record;
    }

    /// <summary>A property's value stops counting as an edit once that save is written.</summary>
    internal void JoinSave(string name, object? value, Save save, bool isNote)
    {
        int index = Shape.IndexOf(name);
        if (!isNote && _assigned?[index] is not null)
            _assigned[index] = save;
        if (isNote || CanChangeInside(index))
            _saved = [new(name, save, HostValues.Fingerprint(value)), .. _saved.Where(each => !Names.Same(each.Name, name))];
    }

    /// <summary>Whether a property was assigned, or the array or hashtable in it was changed.</summary>
    internal bool IsEdited(int index) =>
        _assigned?[index] is { IsWritten: false }
        || (_values?[index] is not null && CanChangeInside(index) && IsNew(Shape.Names[index], GetValue(index)));

    /// <summary>The name of a property that was edited, or null.</summary>
    internal string? FirstEdited()
    {
        for (int i = 0; i < Shape.Positions.Length; i++)
        {
            if (IsEdited(i))
                return Shape.Names[i];
        }

        return null;
    }

    /// <summary>Whether a value differs from the one that was last saved under this name, or else read.</summary>
    internal bool IsNew(string name, object? value)
    {
        byte[]? known = null;
        if (Array.Find(_saved, each => Names.Same(each.Name, name)) is { } saved)
            known = saved.Save.IsWritten ? saved.Fingerprint : null;
        else if (Shape.IndexOf(name) is int index and >= 0)
            known = HostValues.Fingerprint(CanChangeInside(index) ? Shape.Decode(index, Id, Bytes) : GetValue(index));
        return known is null || HostValues.Fingerprint(value) is not { } now || !now.AsSpan().SequenceEqual(known);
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

    private bool CanChangeInside(int index) => Shape.FieldOf(index).Kind >= DataType.Bytes;

    // ForEach-Object Name asks each record for its text, so a long array must not be spelled out.
    private static string Show(object? value) =>
        value switch
        {
            null or IFormattable => ValueText.Format(value),
            Array { Length: > 1000 } => value.GetType().ToString(),
            _ => PSObject.AsPSObject(value).ToString(),
        };

    private sealed record SavedValue(string Name, Save Save, byte[]? Fingerprint);
}

/// <summary>One command's writing back of edits. The records point to it, so that it need not keep them all.</summary>
internal sealed class Save
{
    /// <summary>False until the command has succeeded, and again if its transaction is rolled back.</summary>
    public bool IsWritten { get; set; }
}

using System.Collections;
using System.Collections.Specialized;
using System.Data;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using System.Xml;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <param name="Add">Takes one of the row's own properties.</param>
/// <param name="Declare">Told the type of a property that has no value, where its source knows it.</param>
/// <param name="AddExtra">Takes a property that is not one of the row's own.</param>
internal sealed record PropertySink(
    Action<string, object?> Add,
    Action<string, Type> Declare,
    Action<string, object?, ColumnRole> AddExtra
);

/// <summary>The names and values of anything that can stand for a row: those that Export-Csv shows.</summary>
internal static class PropertyReader
{
    private const string CustomTypeName = "System.Management.Automation.PSCustomObject";

    /// <summary>Gives the object, or each of its items if it is a list or a container of rows. Nulls are passed over.</summary>
    public static void ForEachRow(PSObject? input, Action<PSObject> take, int depth = 0)
    {
        if (input?.BaseObject is UnreadRows unread)
            input = unread.Input;
        if (input is null || input.BaseObject is DataRow { RowState: DataRowState.Deleted })
            return;
        if (depth > Limits.ObjectDepth)
            throw ObjectCodec.TooDeep();
        if (input.BaseObject is PSCustomObject or RdbRecord or Hashtable || RowsIn(input) is not { } items)
        {
            take(input);
            return;
        }

        foreach (object? item in items)
            ForEachRow(HostValues.Unwrap(item) is null ? null : PSObject.AsPSObject(item), take, depth + 1);
    }

    public static bool IsSingleValue(PSObject row) =>
        ValueCodec.KindOf(HostValues.Widen(row.BaseObject)) != DataType.Object || row.BaseObject is RdbRecordId;

    /// <summary>Whether the row's text is text by its source's choice. Other text may stand for any type.</summary>
    [MethodImpl(Portable.Inline)]
    public static bool IsTyped(PSObject row) =>
        row.BaseObject is PSCustomObject
            ? !IsPlainCustom(row) && Travelled.WasTyped(row) && !IsXml(row)
            : row.BaseObject is not IDictionary && !IsXml(row);

    /// <summary>Why the object cannot be a row, or null if it can.</summary>
    public static EngineException? FaultIn(PSObject row)
    {
        if (IsSingleValue(row))
            return Invalid(
                $"{Wording.Quote(row.ToString())} is a single value, not an object with properties. Wrap it, as in @{{ Name = $value }}."
            );
        if (row.BaseObject is XmlNode node && XmlRows.MixedList(node) is { } list)
            return Invalid(
                $"the XML element <{node.Name}> holds a list of <{list}> beside other things. "
                    + $"Pipe the rows themselves, as in $xml.{node.LocalName}.{list}."
            );
        if (row.BaseObject is DataSet set)
            return Invalid($"the DataSet has {Wording.Count(set.Tables.Count, "table")}. Pipe one of them, as in $set.Tables[0].");
        return HostValues.AsDictionary(row.BaseObject) is { } dictionary ? FaultInKeys(dictionary) : null;
    }

    [MethodImpl(Portable.Hot)]
    public static void Read(PSObject row, PropertySink sink)
    {
        if (row.BaseObject is PSCustomObject && IsPlainCustom(row))
            ReadAdded(row, sink.Add);
        else
            ReadOther(row, sink);
    }

    /// <summary>Only the properties that were added to the object.</summary>
    [MethodImpl(Portable.Hot)]
    public static void ReadAdded(PSObject row, Action<string, object?> take)
    {
        foreach (PSMemberInfo member in InstanceMembers.Of(row))
        {
            if (member is PSNoteProperty note)
                take(note.Name, note.Value);
            else if (member is PSPropertyInfo property && !Names.IsReserved(property.Name))
                take(property.Name, ValueOf(property));
        }
    }

    [MethodImpl(Portable.Inline)]
    private static bool IsPlainCustom(PSObject row) => InstanceMembers.TypeNamesOf(row) is [CustomTypeName, _];

    public static bool IsXml(PSObject row) => row.BaseObject is XmlNode || Travelled.Was(row, "System.Xml.XmlNode");

    private static EngineException Invalid(string message) => new(ErrorKind.InvalidValue, message);

    private static string NameOf(object key) => key as string ?? LanguagePrimitives.ConvertTo<string>(key);

    private static IEnumerable? RowsIn(PSObject input) =>
        input.BaseObject switch
        {
            byte[] or IDictionary<string, object?> or NameValueCollection => null,
            XmlNode node => XmlRows.In(node),
            DataSet { Tables.Count: 1 } set => set.Tables[0].Rows,
            IEnumerator items and not IEnumerable => Remaining(items),
            _ => IsXml(input) ? null : LanguagePrimitives.GetEnumerable(input),
        };

    private static IEnumerable Remaining(IEnumerator items)
    {
        while (items.MoveNext())
            yield return items.Current;
    }

    private static EngineException? FaultInKeys(IDictionary dictionary)
    {
        HashSet<string> seen = new(CaseFold.Names);
        foreach (object key in dictionary.Keys)
        {
            string name = NameOf(key);
            if (Names.FaultIn(name, "column") is { } fault)
                return fault;
            if (!seen.Add(name))
                return Invalid($"it has the key {Wording.Quote(name)} twice, in different case. Column names ignore case, so rename one.");
        }

        return null;
    }

    private static void ReadOther(PSObject row, PropertySink sink)
    {
        switch (row.BaseObject is DataRowView view ? view.Row : HostValues.AsDictionary(row.BaseObject) ?? row.BaseObject)
        {
            case RdbRecord record:
                for (int i = 0; i < record.Shape.Positions.Length; i++)
                    Take(sink, record.Shape.Names[i], record.GetValue(i), HostValues.TypeOf(record.Shape.FieldOf(i).Kind));
                ReadAdded(row, sink.Add);
                break;
            case IDictionary dictionary:
                ReadDictionary(row, dictionary, sink);
                break;
            case DataRow dataRow:
                foreach (DataColumn column in dataRow.Table.Columns)
                    Take(sink, column.ColumnName, dataRow[column], column.DataType);
                ReadAdded(row, (name, value) => sink.AddExtra(name, value, ColumnRole.Added));
                break;
            case IDataRecord fields:
                for (int i = 0; i < fields.FieldCount; i++)
                    Take(sink, fields.GetName(i), fields.GetValue(i), fields.GetFieldType(i));
                ReadAdded(row, (name, value) => sink.AddExtra(name, value, ColumnRole.Added));
                break;
            case var other:
                HashSet<string> hidden = Travelled.HiddenIn(row);
                foreach (PSPropertyInfo property in ShownProperties(row))
                {
                    object? value = ValueOf(property);
                    if (hidden.Contains(property.Name))
                        sink.AddExtra(property.Name, value, ColumnRole.Label);
                    else
                        Take(
                            sink,
                            property.Name,
                            value,
                            value is null && property is PSProperty ? DeclaredType(other, property.Name) : null
                        );
                }

                break;
        }
    }

    /// <summary>An adapter, such as that for XML, shows the content. The .NET properties under it are the machinery.</summary>
    private static IEnumerable<PSPropertyInfo> ShownProperties(PSObject row) =>
        row.BaseObject is PSCustomObject
            ? row.Properties
            : ((PSMemberSet)row.Members["psextended"])
                .Properties.Concat(((PSMemberSet)row.Members["psadapted"]).Properties)
                .GroupBy(property => property.Name, CaseFold.Names)
                .Select(same => same.First());

    private static Type? DeclaredType(object owner, string property) =>
        Array.Find(owner.GetType().GetProperties(), each => each.Name == property)?.PropertyType;

    private static void Take(PropertySink sink, string name, object? value, Type? declared)
    {
        sink.Add(name, value);
        if (value is null or DBNull && declared is not null)
            sink.Declare(name, declared);
    }

    private static void ReadDictionary(PSObject row, IDictionary dictionary, PropertySink sink)
    {
        foreach (DictionaryEntry entry in dictionary)
        {
            string name = NameOf(entry.Key);
            if (Names.Same(name, "PSTypeName"))
                sink.AddExtra(name, entry.Value, ColumnRole.Label);
            else
                sink.Add(name, entry.Value);
        }

        ReadAdded(
            row,
            (name, value) =>
            {
                if (!dictionary.Keys.Cast<object>().Any(key => Names.Same(NameOf(key), name)))
                    sink.AddExtra(name, value, ColumnRole.Added);
            }
        );
    }

    // As in PowerShell itself, a property that cannot be read is null.
    private static object? ValueOf(PSPropertyInfo property)
    {
        try
        {
            return property.IsGettable ? property.Value : null;
        }
        catch (GetValueException error) when (error.InnerException is OutOfMemoryException lack)
        {
            throw lack;
        }
        catch (GetValueException)
        {
            return null;
        }
    }
}

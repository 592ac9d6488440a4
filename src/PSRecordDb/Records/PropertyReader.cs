using System.Collections;
using System.Collections.Specialized;
using System.Data;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>The names and values of anything that can stand for a row.</summary>
internal static class PropertyReader
{
    private const string CustomTypeName = "System.Management.Automation.PSCustomObject";

    /// <summary>Gives the object, or each of its items if it is a list. Nulls are passed over.</summary>
    public static void ForEachRow(PSObject? input, Action<PSObject> take, int depth = 0)
    {
        if (input is null || input.BaseObject is DataRow { RowState: DataRowState.Deleted })
            return;
        if (depth > Limits.ObjectDepth)
            throw ObjectCodec.TooDeep();
        bool isRow = input.BaseObject is PSCustomObject or RdbRecord or byte[] or IDictionary<string, object?> or NameValueCollection;
        if (isRow || LanguagePrimitives.GetEnumerable(input) is not { } items)
            take(input);
        else
            foreach (object? item in items)
                ForEachRow(HostValues.Unwrap(item) is null ? null : PSObject.AsPSObject(item), take, depth + 1);
    }

    public static bool IsSingleValue(PSObject row) =>
        ValueCodec.KindOf(HostValues.Widen(row.BaseObject)) != DataType.Object || row.BaseObject is RdbRecordId;

    [MethodImpl(Portable.Hot)]
    public static void Read(PSObject row, Action<string, object?> take)
    {
        if (row.BaseObject is PSCustomObject && InstanceMembers.TypeNamesOf(row) is [CustomTypeName, _])
            ReadAdded(row, take);
        else
            ReadOther(row, take);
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

    private static void ReadOther(PSObject row, Action<string, object?> take)
    {
        switch (row.BaseObject is DataRowView view ? view.Row : HostValues.AsDictionary(row.BaseObject) ?? row.BaseObject)
        {
            case RdbRecord record:
                for (int i = 0; i < record.Shape.Positions.Length; i++)
                    take(record.Shape.Names[i], record.GetValue(i));
                ReadAdded(row, take);
                break;
            case IDictionary dictionary:
                ReadDictionary(dictionary, take);
                break;
            case DataRow dataRow:
                foreach (DataColumn column in dataRow.Table.Columns)
                    take(column.ColumnName, dataRow[column]);
                break;
            default:
                foreach (PSPropertyInfo property in row.Properties)
                    take(property.Name, ValueOf(property));
                break;
        }
    }

    private static void ReadDictionary(IDictionary dictionary, Action<string, object?> take)
    {
        HashSet<string> seen = new(CaseFold.Names);
        foreach (DictionaryEntry entry in dictionary)
        {
            string name = entry.Key as string ?? LanguagePrimitives.ConvertTo<string>(entry.Key);
            if (name == "PSTypeName")
                continue;
            if (!seen.Add(name))
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"A dictionary has the key {Wording.Quote(name)} twice, in different case. Column names ignore case, so rename one. Nothing was stored."
                );
            take(Names.Require(name, "column"), entry.Value);
        }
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

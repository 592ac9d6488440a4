using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>-Key is a list of keys; for a key of several columns, it is one key's values, or a list of arrays or hashtables.</summary>
internal static class KeyArguments
{
    public static List<object?[]> Split(KeyLookup lookup, object?[] argument)
    {
        List<object?[]> keys = [];
        bool isOneKey = lookup.Columns.Length > 1 && argument.Length > 0 && HostValues.Unwrap(argument[0]) is not (IDictionary or object[]);
        if (lookup.Columns is [{ Type.Kind: DataType.Bytes }] && argument.Length > 0 && Array.TrueForAll(argument, item => item is byte))
            argument = [Array.ConvertAll(argument, item => (byte)item!)];

        // PowerShell reads an unquoted 00501 as a number, but remembers how it was written.
        if (lookup.Columns is [{ Type.IsText: true }] && argument is [PSObject { BaseObject: int or long or double or decimal } number])
            argument = [AsWritten(number)];
        foreach (object? item in isOneKey ? [argument] : argument)
        {
            object?[] values = HostValues.ToEngine(item) switch
            {
                ObjectMap named => Array.ConvertAll(
                    lookup.Columns,
                    column =>
                        named.Entries.Find(entry => entry.Key is string name && Names.Same(name, column.Name)) is { Key: not null } found
                            ? found.Value
                            : throw Misfit(lookup)
                ),
                object?[] parts => parts,
                var single => [single],
            };
            keys.Add(values.Length == lookup.Columns.Length ? values : throw Misfit(lookup));
        }

        return keys;
    }

    public static SoughtLines Lines(Table table, object?[] argument)
    {
        var lookup = new KeyLookup(table, TextConventions.None);
        return new(KeyLookup.IndexOf(table.Schema).Columns, lookup.Convert(Split(lookup, argument)));
    }

    private static object AsWritten(PSObject number) =>
        number.ToString() is var text && text != number.BaseObject.ToString() ? text : number;

    private static EngineException Misfit(KeyLookup lookup) =>
        new(
            ErrorKind.InvalidValue,
            $"The primary key is {string.Join(", ", lookup.Columns.Select(column => column.Name))}, "
                + $"so a key needs {Wording.Count(lookup.Columns.Length, "value")}, in that order or in a hashtable."
        );
}

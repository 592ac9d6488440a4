using System.Collections;
using System.Collections.Specialized;
using System.Globalization;
using System.Management.Automation;
using System.Numerics;
using System.Security;
using System.Xml;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>PowerShell's values as the engine's, and back.</summary>
internal static class HostValues
{
    public const string TimeOfDay = "HH:mm:ss.FFFFFFF";
    private static readonly Type[] Types =
    [
        typeof(object),
        typeof(int),
        typeof(long),
        typeof(float),
        typeof(double),
        typeof(decimal),
        typeof(bool),
        typeof(string),
        typeof(DateTime),
        typeof(DateTimeOffset),
        typeof(TimeSpan),
        typeof(Guid),
        typeof(byte[]),
        typeof(object[]),
    ];

    public static object? Unwrap(object? value)
    {
        if (value is not PSObject wrapper)
            return value;
        if (wrapper == System.Management.Automation.Internal.AutomationNull.Value)
            return null;
        return wrapper.BaseObject is PSCustomObject ? wrapper : wrapper.BaseObject;
    }

    /// <summary>The smaller and the unsigned integers as the column types that hold them.</summary>
    public static object? Widen(object? value) =>
        value switch
        {
            byte or sbyte or short or ushort => Convert.ToInt32(value, CultureInfo.InvariantCulture),
            uint number => (long)number,
            IntPtr number => (long)number,
            ulong number => number <= long.MaxValue ? (long)number : (object)(decimal)number,
            BigInteger number when BigInteger.Abs(number) <= (BigInteger)decimal.MaxValue => (decimal)number,
            _ => value,
        };

    public static Type TypeOf(DataType kind) => Types[(int)kind];

    /// <summary>The column type for values of a .NET type, or null if that depends on the values.</summary>
    public static DataType? KindOf(Type declared)
    {
        Type type = Nullable.GetUnderlyingType(declared) ?? declared;
        if (Array.IndexOf(Types, type) is int known and > 0)
            return (DataType)known;
        if (type.IsArray)
            return DataType.Object;
        return type.IsPrimitive || type.IsEnum ? ValueCodec.KindOf(ToEngine(Activator.CreateInstance(type))) : null;
    }

    public static object? ToEngine(object? value) =>
        value is null or string or int or long or double or decimal or bool or DateTime ? value : new Converter().Convert(value, 0);

    /// <summary>Null for what is no dictionary. Some that are list only their keys, or pairs, when asked for their items.</summary>
    public static IDictionary? AsDictionary(object value)
    {
        if (value is not (IDictionary<string, object?> or NameValueCollection) || value is IDictionary)
            return value as IDictionary;
        IEnumerable<KeyValuePair<string, object?>> pairs = value is NameValueCollection named
            ? named.AllKeys.Select(key => new KeyValuePair<string, object?>(key ?? "", named[key]))
            : (IDictionary<string, object?>)value;
        var copy = new OrderedDictionary();
        foreach (KeyValuePair<string, object?> pair in pairs)
            copy[pair.Key] = pair.Value;
        return copy;
    }

    public static object? FromEngine(object? value) =>
        value switch
        {
            object?[] items => Array.ConvertAll(items, FromEngine),
            ObjectMap { Kind: MapKind.Custom } map => ToCustomObject(map),
            ObjectMap map => Fill(
                map.Kind == MapKind.Ordered ? new OrderedDictionary(ComparerFor(map)) : new Hashtable(ComparerFor(map)),
                map
            ),
            _ => value,
        };

    /// <summary>Bytes that are equal for values that would be stored alike. Null for a value that cannot be stored.</summary>
    public static byte[]? Fingerprint(object? value)
    {
        try
        {
            return ValueCodec.ToBytes(DataType.Object, ToEngine(value)) ?? [];
        }
        catch (EngineException)
        {
            return null;
        }
    }

    private static PSObject ToCustomObject(ObjectMap map)
    {
        var custom = new PSObject();
        foreach (KeyValuePair<object, object?> entry in map.Entries)
        {
            string name = (string)entry.Key;
            while (Names.IsReserved(name) || custom.Properties[name] is not null)
                name += "_";
            custom.Properties.Add(new PSNoteProperty(name, FromEngine(entry.Value)));
        }

        return custom;
    }

    /// <summary>PowerShell's hashtables ignore case, but one that did not must not lose an entry.</summary>
    private static StringComparer ComparerFor(ObjectMap map) =>
        map
            .Entries.Select(entry => entry.Key)
            .OfType<string>()
            .GroupBy(key => key, StringComparer.OrdinalIgnoreCase)
            .Any(group => group.Count() > 1)
            ? StringComparer.Ordinal
            : StringComparer.OrdinalIgnoreCase;

    private static IDictionary Fill(IDictionary dictionary, ObjectMap map)
    {
        foreach (KeyValuePair<object, object?> entry in map.Entries)
            dictionary[FromEngine(entry.Key)!] = FromEngine(entry.Value);
        return dictionary;
    }

    private sealed class Converter
    {
        // No value within the size limit has more parts, and an endless sequence must not fill the memory.
        private int _partsLeft = Limits.ValueBytes / 4;

        public object? Convert(object? value, int depth)
        {
            object? plain = Widen(Unwrap(value is PSObject wrapper ? Travelled.Revive(wrapper) : value));
            _partsLeft--;
            if (_partsLeft < 0)
                throw Limits.ValueTooLarge();
            if (ValueCodec.KindOf(plain) != DataType.Object)
                return plain;
            if (plain is DBNull || plain == PSCredential.Empty)
                return null;
            if (plain is SecureString or PSCredential)
                throw new EngineException(ErrorKind.InvalidValue, $"a {plain.GetType().Name} is a secret, and tables are not encrypted.");
            if (plain is XmlNode xml)
                return xml.OuterXml;
            if (plain!.GetType().Namespace == "Newtonsoft.Json.Linq")
                return plain.ToString();
            plain = AsDictionary(plain) ?? plain;
            if (plain is not (IEnumerable or PSObject or RdbRecord) && TextOf(plain) is { } text)
                return text;
            if (plain is PSObject deserialized && !deserialized.Properties.Any() && deserialized.ToString() is { Length: > 0 } remembered)
                return remembered;
            if (depth == Limits.ObjectDepth)
                throw ObjectCodec.TooDeep();
            if (plain is IEnumerable items and not IDictionary)
                return ConvertAll(items, depth + 1);
            var map = new ObjectMap(
                plain is IOrderedDictionary ? MapKind.Ordered
                    : plain is IDictionary ? MapKind.Hashtable
                    : MapKind.Custom,
                []
            );
            if (plain is not IDictionary dictionary)
                AddProperties(PSObject.AsPSObject(value), map, depth + 1);
            else
                foreach (DictionaryEntry entry in dictionary)
                    map.Entries.Add(new(Convert(entry.Key, depth + 1) ?? "", Convert(entry.Value, depth + 1)));

            // Equal hashtables must have equal bytes, in whatever order this process happens to list their keys.
            if (map.Kind == MapKind.Hashtable)
                map.Entries.Sort((a, b) => string.CompareOrdinal(ObjectJson.Format(a.Key), ObjectJson.Format(b.Key)));
            return map;
        }

        private void AddProperties(PSObject value, ObjectMap map, int depth)
        {
            bool hasTravelled = value.Properties[Travelled.Marker] is not null;
            PropertyReader.Read(value, new(Add, (_, _) => { }, AddUnlessHidden));

            void AddUnlessHidden(string name, object? item, ColumnRole role)
            {
                if (role != ColumnRole.Label)
                    Add(name, item);
            }

            void Add(string name, object? item)
            {
                if (!hasTravelled || Travelled.RoleOf(name) != ColumnRole.Transport)
                    map.Entries.Add(new(name, Convert(item, depth)));
            }
        }

        private object?[] ConvertAll(IEnumerable items, int depth)
        {
            try
            {
                return [.. items.Cast<object?>().Select(item => Convert(item, depth))];
            }
            catch (Exception error) when (error is not (EngineException or PipelineStoppedException or OutOfMemoryException))
            {
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"the items of a {items.GetType().Name} could not be read: {error.Message}",
                    error
                );
            }
        }

        /// <summary>Null for an object whose text would only be the name of its type.</summary>
        private static string? TextOf(object value) =>
            value switch
            {
                Uri uri => uri.OriginalString,
                FileSystemInfo file => file.FullName,
                _ when value.GetType().FullName == "System.DateOnly" => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
                _ when value.GetType().FullName == "System.TimeOnly" => ((IFormattable)value).ToString(
                    TimeOfDay,
                    CultureInfo.InvariantCulture
                ),
                IFormattable formattable => formattable.ToString(null, CultureInfo.InvariantCulture),
                _ => value.ToString() is { } text && text != value.GetType().ToString() ? text : null,
            };
    }
}

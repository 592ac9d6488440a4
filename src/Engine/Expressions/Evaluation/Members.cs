using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>Reads a member by its name, of whatever comes: a property of a plain value, or an entry of an object.</summary>
internal sealed class Members(string name, bool isStrict)
{
    private const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase;

    private readonly bool _isSize = name.ToUpperInvariant() is "COUNT" or "LENGTH";
    private readonly bool _isLength = name.Equals(nameof(string.Length), StringComparison.OrdinalIgnoreCase);
    private bool? _mayBeBuiltIn;
    private Type? _lastType;
    private PropertyInfo? _lastProperty;

    // A name that an object lacks may be that of a member which all dictionaries have, or a clashing one that was renamed.
    private bool MayBeBuiltIn =>
        _mayBeBuiltIn ??=
            _isSize
            || name.EndsWith("_", StringComparison.Ordinal)
            || typeof(Hashtable).GetMember(name, Public).Length > 0
            || name.ToUpperInvariant() is "ASREADONLY" or "INSERT" or "REMOVEAT" or "WHERE" or "FOREACH";

    public static object? Element(object? target, object? index, bool isStrict)
    {
        if (target is ObjectMap { Kind: not MapKind.Custom } map && index is string key)
            return TryFind(map, key, out object? entry) ? entry : null;
        if (target is not (string or object?[]) || index is not (int or long))
            return Value.NoAnswer;

        int count = (target as string)?.Length ?? ((object?[])target).Length;
        int given = Convert.ToInt32(index, CultureInfo.InvariantCulture);
        int position = given < 0 ? given + count : given;
        if (position < 0 || position >= count)
            return isStrict ? Value.NoAnswer : null;
        return target is string text ? text[position] : ((object?[])target)[position];
    }

    [MethodImpl(Portable.Hot)]
    public object? Read(object? target)
    {
        if (target is null)
            return isStrict ? Value.NoAnswer : (_isSize ? 0 : null);
        if (target is Array items)
            return _isSize ? items.Length : Value.NoAnswer;
        if (target is string text && _isLength)
            return text.Length;
        if (target is not ObjectMap map)
            return ReadProperty(target);
        if (TryFind(map, name, out object? entry))
            return entry;
        return isStrict || MayBeBuiltIn ? Value.NoAnswer : null;
    }

    /// <summary>Keys that differ only in case change how all of an object's are found, which is left to the host.</summary>
    private static bool TryFind(ObjectMap map, string key, out object? value)
    {
        List<KeyValuePair<object, object?>> entries = map.Entries;
        int found = entries.FindIndex(entry => key.Equals(entry.Key as string, StringComparison.OrdinalIgnoreCase));
        value = found < 0 ? null : entries[found].Value;
        if (found >= 0 && !key.Equals(entries[found].Key) && HasKeysAlike(entries))
            value = Value.NoAnswer;
        return found >= 0;
    }

    private static bool HasKeysAlike(List<KeyValuePair<object, object?>> entries)
    {
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        return entries.Exists(entry => entry.Key is string key && !seen.Add(key));
    }

    private object? ReadProperty(object target)
    {
        if (target.GetType() != _lastType)
        {
            _lastType = target.GetType();
            PropertyInfo? property = Value.IsSingle(target) ? _lastType.GetProperty(name, Public) : null;
            _lastProperty = property?.GetIndexParameters().Length == 0 ? property : null;
        }

        return _lastProperty is null ? Value.NoAnswer : _lastProperty.GetValue(target);
    }
}

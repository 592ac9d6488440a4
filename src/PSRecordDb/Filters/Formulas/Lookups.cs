using System.Collections;
using System.Collections.Specialized;
using System.Management.Automation;
using System.Reflection;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// Searches in a user's hashtable, dictionary, set or list, made by the collection itself so that its own comparer decides. They
/// run on any thread, so only .NET's own collections and comparers will do.
/// </summary>
internal static class Lookups
{
    /// <summary>For $table[$key].</summary>
    public static Func<object?, object?>? Entry(object? collection, bool isStrict)
    {
        if (collection is not IDictionary dictionary || KeyTypeOf(collection) is not { } keyType)
            return null;

        // An ordered dictionary takes a number for a position.
        bool takesOnlyText = collection is OrderedDictionary;
        bool mayFailOnMissing = isStrict && collection is not Hashtable;
        return given =>
        {
            if (given is null || (takesOnlyText && given is not string) || KeyOf(given, keyType) is not { } key)
                return Value.NoAnswer;
            return mayFailOnMissing && !dictionary.Contains(key) ? Value.NoAnswer : Found(dictionary[key]);
        };
    }

    /// <summary>For Contains and ContainsKey.</summary>
    public static Func<object?, object?>? Search(object? collection, string method)
    {
        if (KeyTypeOf(collection) is not { } keyType)
            return null;

        Func<object, bool>? contains = (collection, method.ToUpperInvariant()) switch
        {
            (Hashtable or OrderedDictionary, "CONTAINS") or (IDictionary and not OrderedDictionary, "CONTAINSKEY") => (
                (IDictionary)collection!
            ).Contains,
            (ICollection<string> items, "CONTAINS") => key => items.Contains((string)key),
            (ICollection<int> items, "CONTAINS") => key => items.Contains((int)key),
            (ICollection<long> items, "CONTAINS") => key => items.Contains((long)key),
            (ICollection<Guid> items, "CONTAINS") => key => items.Contains((Guid)key),
            (ArrayList items, "CONTAINS") => items.Contains,
            _ => null,
        };
        return contains is null ? null : given => KeyOf(given, keyType) is { } key ? ValueCodec.Box(contains(key)) : Value.NoAnswer;
    }

    private static object? KeyOf(object? given, Type keyType)
    {
        if (!Value.IsSingle(given))
            return null;
        if (keyType.IsInstanceOfType(given))
            return given;
        return HostRules.Instance.TryConvert(given, keyType, isTentative: false, out object? key) ? key : null;
    }

    private static object? Found(object? entry) =>
        HostValues.Unwrap(entry) switch
        {
            null => entry is null ? null : Value.NoAnswer,
            PSObject or RdbRecord or IDictionary => Value.Opaque,
            var plain => KnownSafe.IsImmutable(plain.GetType()) && Value.IsSingle(plain) && !KnownSafe.KeepsItsSpelling(entry)
                ? plain
                : Value.NoAnswer,
        };

    /// <summary>Null for a collection that might run script, or that is of no known kind.</summary>
    private static Type? KeyTypeOf(object? collection)
    {
        if (collection?.GetType() is not { } type)
            return null;

        if (type == typeof(ArrayList))
            return ((ArrayList)collection).Cast<object?>().All(item => item is null || KnownSafe.IsImmutable(item.GetType()))
                ? typeof(object)
                : null;

        Type? generic = type.IsGenericType ? type.GetGenericTypeDefinition() : null;
        if (generic == typeof(List<>))
            return KnownSafe.IsImmutable(type.GetGenericArguments()[0]) ? type.GetGenericArguments()[0] : null;
        if (generic == typeof(Dictionary<,>) || generic == typeof(HashSet<>))
        {
            Type key = type.GetGenericArguments()[0];
            return KnownSafe.IsImmutable(key) && IsBuiltIn(type.GetProperty("Comparer")!.GetValue(collection)) ? key : null;
        }

        MemberInfo? comparer = null;
        if (type == typeof(Hashtable))
            comparer = type.GetProperty("EqualityComparer", PrivateMembers.Hidden);
        else if (type == typeof(OrderedDictionary))
            comparer = type.GetField("_comparer", PrivateMembers.Hidden);

        bool isPlain =
            comparer is not null
            && IsBuiltIn((comparer as PropertyInfo)?.GetValue(collection) ?? (comparer as FieldInfo)?.GetValue(collection))
            && ((IDictionary)collection).Keys.Cast<object>().All(key => KnownSafe.IsImmutable(HostValues.Unwrap(key)!.GetType()));
        return isPlain ? typeof(object) : null;
    }

    private static bool IsBuiltIn(object? comparer) => comparer is null || comparer.GetType().Assembly == typeof(object).Assembly;
}

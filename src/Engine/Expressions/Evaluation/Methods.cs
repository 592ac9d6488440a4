using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Expressions;

/// <summary>
/// Calls .NET's own method of a name, where it is certain which overload PowerShell takes: the one whose parameters have the
/// arguments' types, or else the only one that there is for so many arguments.
/// </summary>
/// <param name="owner">Null for a method of the first value.</param>
internal sealed class Methods(Type? owner, string name, IHostRules rules)
{
    // PowerShell also sees inherited static methods, such as Object.Equals in [string]::Equals(1, '1').
    private const BindingFlags Static = BindingFlags.Static | BindingFlags.FlattenHierarchy;
    private readonly List<Overload> _known = [];
    private readonly int _first = owner is null ? 1 : 0;

    [MethodImpl(Portable.Hot)]
    public object? Call(object?[] values)
    {
        if ((owner is null && values[0] is null) || !Array.TrueForAll(values, IsPassable))
            return Value.NoAnswer;

        Overload overload = OverloadFor(values);
        if (overload.Method is null)
            return Value.NoAnswer;

        object?[] arguments = overload.Arguments;
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i] = values[_first + i];
            if (overload.Conversions[i] is { } type && !TryConvert(values[_first + i], type, out arguments[i]))
                return Value.NoAnswer;
        }

        object? result = overload.Method.Invoke(owner is null ? values[0] : null, arguments);
        return (Value.IsSingle(result) || result is string[]) ? result : Value.NoAnswer;
    }

    private static bool IsPassable(object? value) => Value.IsSingle(value) || value is CultureInfo;

    private static bool IsUsable(ParameterInfo parameter) =>
        !parameter.ParameterType.IsByRef && !parameter.ParameterType.IsPointer && !parameter.ParameterType.IsGenericType;

    private static bool IsOpenEnded(ParameterInfo parameter) => parameter.IsOptional || parameter.IsDefined(typeof(ParamArrayAttribute));

    private bool TryConvert(object? value, Type type, out object? converted)
    {
        if (type != typeof(char[]))
            return rules.TryConvert(value, type, isTentative: false, out converted);

        // The editions differ on whether a longer separator is one or several.
        string text = (string)value!;
        converted = text.ToCharArray();
        return text.Length == 1 || (text.Length > 1 && !name.Equals("Split", StringComparison.OrdinalIgnoreCase));
    }

    [MethodImpl(Portable.Hot)]
    private Overload OverloadFor(object?[] values)
    {
        foreach (Overload overload in _known)
        {
            int same = 0;
            while (same < values.Length && values[same]?.GetType() == overload.Types[same])
                same++;
            if (same == values.Length)
                return overload;
        }

        _known.Add(Choose(Array.ConvertAll(values, value => value?.GetType())));
        return _known[^1];
    }

    private Overload Choose(Type?[] types)
    {
        Type declaring = owner ?? types[0]!;
        Type?[] given = [.. types.Skip(_first)];
        Type?[] wanted = Preferred(declaring, given);
        BindingFlags flags = BindingFlags.Public | BindingFlags.IgnoreCase | (owner is null ? BindingFlags.Instance : Static);
        List<MethodInfo> named =
        [
            .. declaring
                .GetMember(name, MemberTypes.Method, flags)
                .Cast<MethodInfo>()
                .Where(method => !method.IsGenericMethod && Array.TrueForAll(method.GetParameters(), IsUsable)),
        ];

        MethodInfo? chosen = named.Find(method =>
            method.GetParameters().Select(parameter => parameter.ParameterType).SequenceEqual(wanted)
        );
        if (chosen is null && !named.Exists(method => Array.Exists(method.GetParameters(), IsOpenEnded)))
            chosen = named.FindAll(method => method.GetParameters().Length == given.Length) is [MethodInfo only] ? only : null;

        Type?[] conversions = new Type?[given.Length];
        foreach (ParameterInfo parameter in chosen?.GetParameters() ?? [])
            conversions[parameter.Position] = parameter.ParameterType.IsAssignableFrom(given[parameter.Position])
                ? null
                : parameter.ParameterType;
        return new(types, chosen, conversions, new object?[given.Length]);
    }

    /// <summary>What PowerShell converts the arguments to in the common cases where several overloads could take them.</summary>
    private Type?[] Preferred(Type declaring, Type?[] given)
    {
        string method = name.ToUpperInvariant();
        if (
            declaring == typeof(string)
            && method is "SPLIT" or "TRIM" or "TRIMSTART" or "TRIMEND"
            && given is [Type only]
            && only == typeof(string)
        )
            return [typeof(char[])];
        if (declaring != typeof(Math) || given is not [Type first, ..] || !IsInteger(first))
            return given;
        if (method is "ROUND" or "FLOOR" or "CEILING" or "TRUNCATE")
            return [typeof(decimal), .. given.Skip(1)];
        return method is "MIN" or "MAX" && given is [_, Type second] && IsInteger(second) && second != first ? [first, first] : given;

        static bool IsInteger(Type type) => type == typeof(int) || type == typeof(long);
    }

    /// <param name="Method">Null where the choice is not certain.</param>
    /// <param name="Conversions">For each argument, the type that it must be given first, if any.</param>
    private sealed record Overload(Type?[] Types, MethodInfo? Method, Type?[] Conversions, object?[] Arguments);
}

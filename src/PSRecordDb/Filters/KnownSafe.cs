using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Net;
using System.Numerics;
using System.Text.RegularExpressions;
using PSRecordDb.Engine;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>The types, methods, commands and values that only read. What is missing here costs speed, never an answer.</summary>
internal static class KnownSafe
{
    private static readonly HashSet<Type> Immutable =
    [
        typeof(string),
        typeof(decimal),
        typeof(BigInteger),
        typeof(DateTime),
        typeof(DateTimeOffset),
        typeof(TimeSpan),
        typeof(Guid),
        typeof(Version),
        typeof(Uri),
        typeof(IPAddress),
        typeof(Regex),
    ];
    private static readonly HashSet<Type> Calculators =
    [
        typeof(Math),
        typeof(Convert),
        typeof(BitConverter),
        typeof(Enum),
        typeof(WildcardPattern),
        typeof(TimeZoneInfo),
    ];
    private static readonly object[] Samples = ["", 0, 0L, 0d, 0m, DateTime.MinValue, TimeSpan.Zero, new Hashtable()];

    private static readonly HashSet<string> Searches = Words("Contains ContainsKey ContainsValue");
    private static readonly HashSet<string> Reads = Words(
        """
        Contains ContainsKey ContainsValue IndexOf LastIndexOf IndexOfAny StartsWith EndsWith Equals CompareTo GetType ToString ToArray
        ToLower ToUpper ToLowerInvariant ToUpperInvariant Trim TrimStart TrimEnd Substring Split PadLeft PadRight ToCharArray Normalize
        AddYears AddMonths AddDays AddHours AddMinutes AddSeconds AddMilliseconds AddTicks Subtract Duration Negate ToUniversalTime
        ToLocalTime ToOffset ToFileTime ToFileTimeUtc ToUnixTimeSeconds ToUnixTimeMilliseconds ToShortDateString IsMatch Match HasFlag
        """
    );

    // On a list or a StringBuilder, these change it.
    private static readonly HashSet<string> ReadsOfImmutables = Words("Add Insert Remove Replace");
    private static readonly HashSet<string> GuidMethods = Words("new Parse ParseExact");
    private static readonly HashSet<string> PathMethods = Words(
        "Combine GetExtension GetFileName GetFileNameWithoutExtension GetDirectoryName"
    );
    private static readonly HashSet<string> DataCommands = Words(
        """
        Get-RdbRecord Measure-RdbRecord Get-RdbTable Get-Content Import-Csv Import-Clixml ConvertFrom-Csv ConvertFrom-Json
        """
    );
    private static readonly HashSet<string> OtherCommands = Words(
        """
        Get-Date New-TimeSpan Get-Item Get-ChildItem Get-Location Get-Process Get-Service Get-Culture Test-Path Join-Path Split-Path
        Resolve-Path Where-Object ForEach-Object Select-Object Sort-Object Group-Object Measure-Object Select-String Get-Unique
        Write-Output Out-String
        """
    );

    public static bool IsImmutable(Type type) => type.IsPrimitive || type.IsEnum || Immutable.Contains(type);

    public static bool CannotChange(object? value) =>
        HostValues.Unwrap(value) is var plain
        && (plain is null or IFormatProvider or StringComparer or Type or TimeZoneInfo || IsImmutable(plain.GetType()));

    /// <summary>A number that was typed as a command's argument, such as 007 or 1kb, shows that spelling again under -f.</summary>
    public static bool KeepsItsSpelling(object? value) =>
        value is PSObject { BaseObject: IFormattable number and (int or long or double or decimal) } wrapped
        && wrapped.ToString(null, CultureInfo.InvariantCulture) != number.ToString(null, CultureInfo.InvariantCulture);

    /// <summary>A cast to any other type runs a constructor, which may do anything.</summary>
    public static bool IsCast(Type? type) =>
        type is not null
        && (IsImmutable(type) || type == typeof(object) || type == typeof(Array) || type == typeof(PSObject) || IsCollection(type))
        && (!type.IsArray || IsCast(type.GetElementType()))
        && Array.TrueForAll(type.GetGenericArguments(), IsCast);

    public static bool IsStaticMethod(Type? type, string name)
    {
        if (type == typeof(Guid))
            return GuidMethods.Contains(name);
        return type == typeof(Path) ? PathMethods.Contains(name) : type is not null && (IsImmutable(type) || Calculators.Contains(type));
    }

    public static bool IsMethod(string name, bool onImmutable) => Reads.Contains(name) || (onImmutable && ReadsOfImmutables.Contains(name));

    /// <summary>Whether the method answers yes or no, and so hands out nothing that its collection holds.</summary>
    public static bool IsSearch(string method) => Searches.Contains(method);

    /// <summary>Whether a method of this name is .NET's own, and not script or a user's class.</summary>
    public static bool HasBuiltInMethod(object? target, string name) =>
        HostValues.Unwrap(target) is not { } plain
        || (
            IsBuiltIn(plain.GetType())
            && Array.TrueForAll(
                [target, .. ItemsLacking(target, name)],
                each => each is null || PSObject.AsPSObject(each).Members[name] is not PSScriptMethod
            )
        );

    /// <summary>Whether type data gives this name a meaning of its own on text, times, numbers or objects.</summary>
    public static bool IsRedefined(string member) =>
        Array.Exists(Samples, sample => ((PSMemberSet)new PSObject(sample).Members["psextended"]).Members[member] is not null);

    public static bool IsCommand(CmdletInfo cmdlet) =>
        IsBuiltIn(cmdlet.ImplementingType) && (GivesData(cmdlet) || OtherCommands.Contains(cmdlet.Name));

    /// <summary>Whether the command's output is new objects that stand for nothing outside them.</summary>
    public static bool GivesData(CmdletInfo cmdlet) => DataCommands.Contains(cmdlet.Name);

    /// <summary>
    /// Whether reading a property runs no script: neither the value's own, nor that of its items if PowerShell turns to
    /// them.
    /// </summary>
    public static bool HasPlainProperty(object? target, string name)
    {
        if (HostValues.Unwrap(target) is not { } plain)
            return true;
        PSMemberInfo? member = PSObject.AsPSObject(target).Members[name];
        if (member is PSAliasProperty alias)
            return HasPlainProperty(target, alias.ReferencedMemberName);
        if (member is PSScriptProperty)
            return plain is FileSystemInfo && !member.IsInstance && member.Name == "BaseName";
        return member is not null || (!IsLazy(plain) && ItemsLacking(target, name).All(item => HasPlainProperty(item, name)));
    }

    /// <summary>Whether comparing, converting or enumerating the value leaves it as it was and runs no script. A [ref] never is.</summary>
    public static bool IsInert(object? value) =>
        !IsLazy(HostValues.Unwrap(value))
        && HostValues.Unwrap(value) is not (ScriptBlock or Delegate or PSReference)
        && !AddedMembers(value).Any(member => member is PSScriptMethod { Name: "ToString" });

    /// <summary>Whether that also holds for all that is in it, and no member of any of them is script.</summary>
    public static bool IsPlainData(object? value) => IsPlainData(value, [], 0);

    private static bool IsPlainData(object? value, HashSet<object> seen, int depth)
    {
        if (value is null || IsImmutable(value.GetType()))
            return true;
        if (depth > Limits.ObjectDepth || !IsInert(value))
            return false;
        object? plain = HostValues.Unwrap(value);
        IEnumerable? items = (plain as IDictionary)?.Values ?? LanguagePrimitives.GetEnumerable(plain);
        if (plain is byte[] || (items is not null && !seen.Add(plain!)))
            return true;
        return AddedMembers(value)
                .All(member =>
                    member is PSNoteProperty
                        ? IsPlainData(member.Value, seen, depth + 1)
                        : member is not (PSScriptMethod or PSScriptProperty)
                ) && (items is null || items.Cast<object?>().All(item => IsPlainData(item, seen, depth + 1)));
    }

    private static IEnumerable<PSMemberInfo> AddedMembers(object? value) =>
        value is null || IsImmutable(value.GetType()) ? [] : InstanceMembers.Of(PSObject.AsPSObject(value));

    private static IEnumerable<object?> ItemsLacking(object? target, string member) =>
        PSObject.AsPSObject(target).Members[member] is null && LanguagePrimitives.GetEnumerable(target) is { } items
            ? items.Cast<object?>()
            : [];

    /// <summary>An enumerator is used up by reading it, and a query runs anew.</summary>
    private static bool IsLazy(object? value) =>
        value is IEnumerator
        || (LanguagePrimitives.GetEnumerable(value) is not null && !IsCollection(value!.GetType()) && value is not System.Data.DataTable);

    private static bool IsCollection(Type type) =>
        IsBuiltIn(type)
        && (
            typeof(ICollection).IsAssignableFrom(type)
            || Array.Exists(type.GetInterfaces(), each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(ICollection<>))
        );

    private static bool IsBuiltIn(Type type) =>
        type.IsArray || type.IsEnum || type.Namespace?.Split('.')[0] is "System" or "Microsoft" or "PSRecordDb";

    private static HashSet<string> Words(string text) =>
        new(text.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries), StringComparer.OrdinalIgnoreCase);
}

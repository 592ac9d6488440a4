using System.Globalization;
using System.Management.Automation;
using System.Numerics;
using System.Reflection;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>Objects that came through CLIXML, a job or remoting, which turn most values into bags of properties.</summary>
internal static class Travelled
{
    /// <summary>Only remoting adds a property of this name, so it tells the others from a user's.</summary>
    public const string Marker = "PSShowComputerName";
    private const string Prefix = "Deserialized.";
    private static readonly Dictionary<string, HashSet<string>> HiddenByType = [];

    public static ColumnRole RoleOf(string name) =>
        name switch
        {
            "PSComputerName" => ColumnRole.Origin,
            Marker or "RunspaceId" or "PSSourceJobInstanceId" => ColumnRole.Transport,
            _ => ColumnRole.Data,
        };

    public static bool Was(PSObject value, string type) => InstanceMembers.TypeNamesOf(value).Contains(Prefix + type);

    /// <summary>Whether it was an instance of a .NET class, and not a custom object.</summary>
    public static bool WasTyped(PSObject value) =>
        InstanceMembers.TypeNamesOf(value).Any(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        && !Was(value, "System.Management.Automation.PSCustomObject")
        && !InstanceMembers.TypeNamesOf(value).Any(IsCsvType);

    /// <summary>A value that is stored as the live one would be.</summary>
    public static object Revive(PSObject value)
    {
        if (!WasTyped(value) || Was(value, typeof(RdbRecord).FullName!))
            return value;
        string[] types = LiveTypes(value);
        if (Was(value, "System.Enum"))
            return value.ToString();
        if (value.BaseObject is not PSCustomObject)
            return value;
        string text = value.ToString();
        return types[0] switch
        {
            "System.DBNull" => DBNull.Value,
            "System.DateTimeOffset" when Part("Ticks") is long ticks && Part("Offset") is TimeSpan offset => new DateTimeOffset(
                ticks,
                offset
            ),
            "System.DateOnly" when Part("DayNumber") is int day => ValueText.Format(new DateTime(day * TimeSpan.TicksPerDay)),
            "System.TimeOnly" when Part("Ticks") is long ticks => new DateTime(ticks).ToString(
                HostValues.TimeOfDay,
                CultureInfo.InvariantCulture
            ),
            "System.Numerics.BigInteger"
                when BigInteger.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out BigInteger number) => number,
            _ when Was(value, "System.IO.FileSystemInfo") && Part("FullName") is string path => path,
            _ when text.Length > 0 && !types.Contains(text) && !text.StartsWith("@{", StringComparison.Ordinal) => text,
            _ => value,
        };

        object? Part(string name) => value.Properties[name]?.Value;
    }

    /// <summary>Serializing also takes along the properties that the live object hides, such as a file's NameString.</summary>
    public static HashSet<string> HiddenIn(PSObject value)
    {
        if (!WasTyped(value))
            return [];
        string[] types = LiveTypes(value);
        lock (HiddenByType)
        {
            if (!HiddenByType.TryGetValue(types[0], out HashSet<string>? hidden))
                HiddenByType[types[0]] = hidden = FindHidden(value, types);
            return hidden;
        }
    }

    /// <summary>Import-Csv gives its rows the type of a #TYPE line, and marks it so. Their values are all text.</summary>
    private static bool IsCsvType(string name) =>
        name.StartsWith("CSV:", StringComparison.Ordinal) || name.StartsWith(Prefix + "CSV:", StringComparison.Ordinal);

    private static string[] LiveTypes(PSObject value) =>
        [
            .. InstanceMembers
                .TypeNamesOf(value)
                .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
                .Select(name => name[Prefix.Length..]),
        ];

    private static HashSet<string> FindHidden(PSObject value, string[] liveTypes)
    {
        var standIn = new PSObject();
        standIn.TypeNames.Clear();
        Array.ForEach(liveTypes, standIn.TypeNames.Add);
        HashSet<string> shown = [.. standIn.Properties.Select(property => property.Name)];
        HashSet<string> hidden =
        [
            .. value
                .Properties.Select(property => property.Name)
                .Where(name => standIn.Properties[name] is not null && !shown.Contains(name)),
        ];
        foreach (
            Assembly assembly in AppDomain
                .CurrentDomain.GetAssemblies()
                .Where(assembly => assembly.IsDynamic && liveTypes[0].All(char.IsLetterOrDigit))
        )
        {
            foreach (PropertyInfo property in assembly.GetType(liveTypes[0])?.GetProperties() ?? [])
            {
                if (property.IsDefined(typeof(HiddenAttribute)))
                    hidden.Add(property.Name);
            }
        }

        return hidden;
    }
}

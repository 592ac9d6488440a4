using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;

namespace PSRecordDb.Filters;

/// <summary>PowerShell's conversions of plain values, which need no runspace.</summary>
internal sealed class HostRules : IHostRules
{
    public static HostRules Instance { get; } = new();

    public static Coercion Coercion { get; } = new(Instance);

    public bool TryConvert(object? value, Type type, bool isTentative, out object? converted)
    {
        // PowerShell looks each conversion up under a lock.
        converted = value switch
        {
            int or long when type == typeof(double) || type == typeof(decimal) || type == typeof(long) => Convert.ChangeType(
                value,
                type,
                CultureInfo.InvariantCulture
            ),
            int or long or Guid when type == typeof(string) => ValueText.Format(value),
            _ => null,
        };
        IFormatProvider format = isTentative ? NumberFormatInfo.InvariantInfo : CultureInfo.InvariantCulture;
        return converted is not null || LanguagePrimitives.TryConvertTo(value, type, format, out converted);
    }

    public Func<string, bool> Wildcard(string pattern, bool caseSensitive) => Wildcards.Compile(pattern, caseSensitive);
}

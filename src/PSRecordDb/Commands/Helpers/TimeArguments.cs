using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>The times and commits that commands on history are given.</summary>
internal static class TimeArguments
{
    /// <summary>A date that says neither local nor UTC is local, as everywhere in PowerShell.</summary>
    public static DateTime? UtcOf(object? argument, string parameter)
    {
        object? value = HostValues.Unwrap(argument);
        if (value is null)
            return null;
        if (value is DateTimeOffset instant)
            return instant.UtcDateTime;
        if (value is DateTime or string && LanguagePrimitives.TryConvertTo(value, CultureInfo.InvariantCulture, out DateTime time))
            return time.ToUniversalTime();
        throw new EngineException(ErrorKind.InvalidValue, $"-{parameter} cannot take {Wording.Quote($"{value}")}.")
        {
            Remedy = "Give a date, such as (Get-Date).AddDays(-7) or '2026-03-01 08:00'.",
        };
    }

    /// <summary>A whole number is a commit.</summary>
    public static Moment? MomentOf(object? argument, string parameter = "AsOf") =>
        HostValues.Unwrap(argument) switch
        {
            null => null,
            RdbCommit commit => new(null, commit.Id),
            var value
                when value is not DateTime
                    && long.TryParse($"{value}", NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long id) => new(null, id),
            var value => new(UtcOf(value, parameter)),
        };
}

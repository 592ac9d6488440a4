using System.Globalization;
using System.Management.Automation;
using System.Text.RegularExpressions;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>The times and commits that commands on history are given.</summary>
internal static class TimeArguments
{
    /// <summary>A date that says neither local nor UTC is local, as everywhere in PowerShell.</summary>
    public static DateTime? UtcOf(object? argument, string parameter, Warnings warnings)
    {
        object? value = HostValues.Unwrap(argument);
        if (value is null)
            return null;
        if (value is DateTimeOffset instant)
            return instant.UtcDateTime;
        if (value is DateTime or string && LanguagePrimitives.TryConvertTo(value, CultureInfo.InvariantCulture, out DateTime time))
        {
            if (value is string text)
                RequireOneReading(text, time, parameter, warnings);
            return time.ToUniversalTime();
        }

        throw new EngineException(ErrorKind.InvalidValue, $"-{parameter} cannot take {Wording.Quote($"{value}")}.")
        {
            Remedy = "Give a date, such as (Get-Date).AddDays(-7) or '2026-03-01 08:00'.",
        };
    }

    /// <summary>A whole number is a commit.</summary>
    public static Moment? MomentOf(object? argument, Warnings warnings, string parameter = "AsOf") =>
        HostValues.Unwrap(argument) switch
        {
            null => null,
            RdbCommit commit => commit.Moment,
            var value
                when value is not DateTime
                    && long.TryParse($"{value}", NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long id) => new(null, id),
            var value => new(UtcOf(value, parameter, warnings)),
        };

    /// <summary>PowerShell reads the month first in every culture, where most users write the day first.</summary>
    private static void RequireOneReading(string text, DateTime cast, string parameter, Warnings warnings)
    {
        Match start = Regex.Match(text, @"^\s*(?:\d{1,2}(?<dot>\.)|\d{1,2}[-/ ])\s*\d{1,2}\b");
        if (
            !start.Success
            || !DateTime.TryParse(text, CultureInfo.CurrentCulture, DateTimeStyles.None, out DateTime local)
            || local.Date == cast.Date
        )
            return;
        string asCast = cast.ToString("d MMMM yyyy", CultureInfo.InvariantCulture);
        string asLocal = local.ToString("d MMMM yyyy", CultureInfo.InvariantCulture);
        string problem =
            $"PowerShell reads the {Wording.Quote(text)} of -{parameter} as {asCast}, though in this computer's culture it is {asLocal}.";
        string remedy = $"Write the year first, as in '{local.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)}'.";
        if (start.Groups["dot"].Success)
            throw new EngineException(ErrorKind.InvalidValue, problem) { Remedy = remedy };
        warnings.Say($"{problem} The command goes by {asCast}. {remedy}");
    }
}

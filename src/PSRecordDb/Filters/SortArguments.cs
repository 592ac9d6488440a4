using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>-OrderBy takes names, and hashtables as Sort-Object does: @{ Expression = 'Seen'; Descending = $true }.</summary>
internal static class SortArguments
{
    public static SortColumn[] Read(TableSchema table, object[] arguments, bool descending) =>
        Array.ConvertAll(
            arguments,
            argument =>
                HostValues.Unwrap(argument) switch
                {
                    IDictionary settings => FromSettings(table, settings, descending),
                    ScriptBlock => throw Unsortable(),
                    var name => table.RequireOrdered(LanguagePrimitives.ConvertTo<string>(name), descending),
                }
        );

    private static SortColumn FromSettings(TableSchema table, IDictionary settings, bool descending)
    {
        string? name = null;
        foreach (DictionaryEntry entry in settings)
        {
            if (IsShortFor("Expression"))
                name = HostValues.Unwrap(entry.Value) as string;
            else if (IsShortFor("Descending") || IsShortFor("Ascending"))
                descending = LanguagePrimitives.IsTrue(entry.Value) == IsShortFor("Descending");
            else
                throw Unsortable();

            bool IsShortFor(string setting) =>
                entry.Key is string { Length: > 0 } given && setting.StartsWith(given, StringComparison.OrdinalIgnoreCase);
        }

        return table.RequireOrdered(name ?? throw Unsortable(), descending);
    }

    private static EngineException Unsortable() =>
        new(ErrorKind.InvalidFilter, "-OrderBy takes column names, or hashtables like @{ Expression = 'Seen'; Descending = $true }.")
        {
            Remedy = "To sort by script, pipe the records to Sort-Object.",
        };
}

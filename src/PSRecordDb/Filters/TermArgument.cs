using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>One item of -Property, -OrderBy, -GroupBy or -Per, as Select-Object and Sort-Object take them.</summary>
internal sealed class TermArgument
{
    /// <summary>A name, or for -Property a wildcard. Null for a block.</summary>
    public string? Column { get; private set; }

    public ScriptBlock? Block { get; private set; }

    /// <summary>Null for the column's own, or the block's text.</summary>
    public string? Name { get; private set; }

    public bool? Descending { get; private set; }

    /// <summary>Null if neither the item nor -Natural says.</summary>
    public bool? Natural { get; private set; }

    public bool IsPlain => Block is null && Name is null;

    public static TermArgument[] ReadAll(object?[]? arguments, string parameter) =>
        Array.ConvertAll(arguments ?? [], argument => Read(argument, parameter, isCompared: false));

    /// <summary>For a parameter whose values are put in order, and whose items may therefore say Natural.</summary>
    /// <param name="natural">-Natural, which counts for the items that do not say.</param>
    public static TermArgument[] ReadCompared(object?[] arguments, string parameter, bool natural)
    {
        TermArgument[] terms = Array.ConvertAll(arguments, argument => Read(argument, parameter, isCompared: true));
        foreach (TermArgument term in terms)
            term.Natural ??= natural ? true : null;
        return terms;
    }

    public static TermArgument? Named(TermArgument[] arguments, string name) =>
        Array.Find(arguments, argument => Names.Same(argument.Name ?? "", name));

    private static TermArgument Read(object? argument, string parameter, bool isCompared) =>
        HostValues.Unwrap(argument) switch
        {
            ScriptBlock block => new() { Block = block },
            IDictionary settings => FromSettings(settings, parameter, isCompared),
            _ => new() { Column = LanguagePrimitives.ConvertTo<string>(argument) },
        };

    private static TermArgument FromSettings(IDictionary settings, string parameter, bool isCompared)
    {
        bool sorts = parameter == "OrderBy";
        var term = new TermArgument();
        foreach (DictionaryEntry entry in settings)
        {
            object? value = HostValues.Unwrap(entry.Value);
            if (IsShortFor("Expression"))
                (term.Column, term.Block) = (value as string, value as ScriptBlock);
            else if (IsShortFor("Name") || IsShortFor("Label"))
                term.Name = LanguagePrimitives.ConvertTo<string>(value);
            else if (sorts && (IsShortFor("Descending") || IsShortFor("Ascending")))
                term.Descending = LanguagePrimitives.IsTrue(value) == IsShortFor("Descending");
            else if (isCompared && IsShortFor("Natural"))
                term.Natural = LanguagePrimitives.IsTrue(value);
            else
                throw Unusable();

            bool IsShortFor(string setting) =>
                entry.Key is string { Length: > 0 } given && setting.StartsWith(given, StringComparison.OrdinalIgnoreCase);
        }

        return term is { Column: null, Block: null } or { Name: "" } ? throw Unusable() : term;

        EngineException Unusable() =>
            new(
                ErrorKind.InvalidFilter,
                $"-{parameter} takes column names, script blocks, or hashtables like "
                    + (sorts ? "@{ Expression = 'Seen'; Descending = $true }." : "@{ Name = 'GB'; Expression = { $_.Bytes / 1GB } }.")
            );
    }
}

using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Reads the arguments that describe columns and their text.</summary>
internal static class ColumnArguments
{
    private static readonly string[] Settings = ["Type", "NotNull", "Default", "Unique", "Identity", "CaseSensitive"];

    /// <summary>Takes 'int' or [int].</summary>
    public static ColumnType TypeOf(object? argument) =>
        ColumnType.Parse(
            HostValues.Unwrap(argument) is var plain && plain is Type type ? type.ToString() : LanguagePrimitives.ConvertTo<string>(plain)
        );

    /// <summary>A column of a type that the user has named.</summary>
    public static Column Chosen(string name, object? type) => new(0, name, TypeOf(type)) { Memory = TypeMemory.Chosen };

    public static Dictionary<string, string>? MapOf(IDictionary? argument)
    {
        if (argument is null)
            return null;
        Dictionary<string, string> map = new(CaseFold.Names);
        foreach (DictionaryEntry entry in argument)
        {
            map[LanguagePrimitives.ConvertTo<string>(entry.Key)] = HostValues.Unwrap(entry.Value) is string name
                ? Names.Require(name, "column")
                : throw new EngineException(
                    ErrorKind.InvalidSchema,
                    "-ColumnMap takes the input's names and the table's, such as @{ 'Device name' = 'Name' }."
                );
        }

        return map;
    }

    public static TextConventions Conventions(CultureInfo? culture, string[]? dateFormats, string[]? nullValues)
    {
        if (culture is not null)
            RequireKnown(culture);
        foreach (string format in dateFormats ?? [])
            DateText.CheckFormat(format);
        return new(culture, dateFormats, nullValues);
    }

    public static object? DefaultOf(object? argument) =>
        HostValues.Unwrap(argument) is ScriptBlock
            ? throw new EngineException(
                ErrorKind.InvalidSchema,
                "A default is a value, not a script block: nothing stored in a database is ever run."
            )
            : HostValues.ToEngine(argument);

    /// <summary>What -ColumnType was given.</summary>
    public static Dictionary<string, Column> TypesOf(IDictionary? argument)
    {
        var types = new Dictionary<string, Column>(CaseFold.Names);
        if (argument is null)
            return types;
        foreach (DictionaryEntry entry in argument)
        {
            Column column = Define(LanguagePrimitives.ConvertTo<string>(entry.Key), entry.Value, out bool unique);
            if (unique || column.Identity)
                throw new EngineException(ErrorKind.InvalidSchema, $"-ColumnType cannot make column '{column.Name}' Unique or an Identity.")
                {
                    Column = column.Name,
                    Remedy = "Make the table with New-RdbTable.",
                };
            types[column.Name] = column;
        }

        return types;
    }

    /// <summary>One entry of -Column: a type, or a hashtable of settings.</summary>
    public static Column Define(string name, object? argument, out bool unique)
    {
        unique = false;
        if (HostValues.Unwrap(argument) is not IDictionary given)
            return Chosen(name, argument);
        var settings = new Dictionary<string, object?>(StringComparer.OrdinalIgnoreCase);
        foreach (DictionaryEntry entry in given)
        {
            string setting = LanguagePrimitives.ConvertTo<string>(entry.Key);
            if (!Settings.Contains(setting, StringComparer.OrdinalIgnoreCase))
                throw Invalid(name, $"{Wording.Quote(setting)} is not a setting. {Wording.Suggest(setting, Settings)}");
            settings[setting] = entry.Value;
        }

        unique = IsSet("Unique");
        Column column = Chosen(name, settings.TryGetValue("Type", out object? type) ? type : throw Invalid(name, "it needs a Type.")) with
        {
            NotNull = IsSet("NotNull"),
            Identity = IsSet("Identity"),
            CaseSensitive = IsSet("CaseSensitive"),
        };
        return settings.TryGetValue("Default", out object? value) ? column.WithDefault(DefaultOf(value)) : column;

        // By the rules for cells, so that the text 'False' is not true.
        bool IsSet(string setting) =>
            settings.TryGetValue(setting, out object? flag)
            && CellConverter.ConvertOne(ColumnType.Of(DataType.Bool), HostValues.ToEngine(flag)) is true;
    }

    /// <summary>.NET makes up a culture for any name, such as en-UK or german, and gives it American or invariant habits.</summary>
    private static void RequireKnown(CultureInfo culture)
    {
        const int NoLocaleId = 4096;
        if (
            culture.LCID != NoLocaleId
            || Array.Exists(CultureInfo.GetCultures(CultureTypes.AllCultures), known => known.Name == culture.Name)
        )
            return;
        throw new EngineException(
            ErrorKind.InvalidValue,
            $"-Culture {Wording.Quote(culture.Name)} is not a culture that this system knows."
        )
        {
            Remedy = "Use a name such as en-GB, en-US or de-DE.",
        };
    }

    private static EngineException Invalid(string column, string problem) =>
        new(ErrorKind.InvalidSchema, $"Column {Wording.Quote(column)}: {problem}");
}

using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>What -Where takes, for objects that are no records. The first of them must have the properties that it names.</summary>
internal sealed class ObjectFilter
{
    private readonly ScriptBlock? _block;
    private readonly Func<PSObject, object?>? _run;
    private readonly IDictionary? _values;
    private bool _hasCheckedNames;

    public ObjectFilter(UserScript scripts, object? argument)
    {
        argument = HostValues.Unwrap(argument);
        _values = argument as IDictionary;
        _block = argument as ScriptBlock;
        _run = _block is null ? null : scripts.ForEach(_block);
        if (argument is not (null or IDictionary or ScriptBlock))
            throw new EngineException(ErrorKind.InvalidFilter, "A filter is a script block or a hashtable. Text is never run as script.");
    }

    public static IEnumerable<string> NamesOf(PSObject item) =>
        item.BaseObject is IDictionary entries ? entries.Keys.OfType<string>() : item.Properties.Select(property => property.Name);

    public static bool Has(PSObject item, string name) =>
        (item.BaseObject as IDictionary)?.Contains(name) == true || item.Members[name] is not null;

    public static object? ValueOf(PSObject item, string name) =>
        item.BaseObject is IDictionary entries && entries.Contains(name) ? entries[name] : item.Properties[name]?.Value;

    public static void Require(PSObject item, string name)
    {
        if (Has(item, name))
            return;
        throw new EngineException(ErrorKind.ColumnNotFound, $"An object has no property {Wording.Quote(name)}.")
        {
            Column = name,
            Remedy = $"{Wording.Suggest(name, NamesOf(item))} If only some objects have it, pipe them through Select-Object.",
        };
    }

    public static void RequireProperties(PSObject item, ScriptBlock block)
    {
        foreach (MemberExpressionAst read in Syntax.PropertiesRead(block.Ast))
        {
            if (read.Member is StringConstantExpressionAst { Value: var name } && !Names.Same(name, "Count") && !Names.Same(name, "Length"))
                Require(item, name);
        }
    }

    public bool Accepts(PSObject item)
    {
        if (_block is null)
            return _values is null
                || _values.Keys.Cast<object>().All(key => HasValue(item, LanguagePrimitives.ConvertTo<string>(key), _values[key]));
        if (!_hasCheckedNames)
            RequireProperties(item, _block);
        _hasCheckedNames = true;
        try
        {
            return LanguagePrimitives.IsTrue(_run!(item));
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            throw UserScript.Failure(ErrorKind.InvalidFilter, $"The filter {{{_block}}} failed", error);
        }
    }

    private static bool HasValue(PSObject item, string name, object? wanted)
    {
        Require(item, name);
        object? value = HostValues.Unwrap(ValueOf(item, name));
        return (LanguagePrimitives.GetEnumerable(wanted) ?? new[] { wanted })
            .Cast<object?>()
            .Any(choice => LanguagePrimitives.Equals(value, Like(value, choice), ignoreCase: true, CultureInfo.InvariantCulture));
    }

    /// <summary>Text is read as for a column of the value's type: to PowerShell, 'False' is true.</summary>
    private static object? Like(object? value, object? choice) =>
        HostValues.Unwrap(choice) is string text && ValueCodec.KindOf(value) is > DataType.Null and < DataType.Bytes and var kind
            ? CellConverter.ConvertOne(ColumnType.Of(kind), text)
            : choice;
}

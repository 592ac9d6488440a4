using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Hosting;

/// <summary>Tab completion. It never waits for a lock, and whatever goes wrong, it just has nothing to offer.</summary>
internal abstract class Completer : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters
    )
    {
        try
        {
            string typed = (wordToComplete ?? "").Trim('\'', '"').Replace("''", "'");
            return
            [
                .. Candidates(parameterName, fakeBoundParameters)
                    .Where(name => name.StartsWith(typed, StringComparison.OrdinalIgnoreCase) && !name.Any(char.IsControl))
                    .Select(name => new CompletionResult(Quoted(name), name, CompletionResultType.ParameterValue, name)),
            ];
        }
        catch (Exception)
        {
            return [];
        }
    }

    /// <summary>Where the user is typing.</summary>
    public static SessionState Session
    {
        get
        {
            using var shell = PowerShell.Create(RunspaceMode.CurrentRunspace);
            return shell.AddScript("$ExecutionContext").Invoke<EngineIntrinsics>()[0].SessionState;
        }
    }

    protected static T Read<T>(IDictionary arguments, Func<ISession, T> read)
    {
        using IStore store = RunspaceState.Current.Resolve(arguments["Database"], Session).Connect();
        using ISession session = store.BeginRead(new(TimeSpan.Zero, CancellationToken.None));
        return read(session);
    }

    protected static TableDefinition ReadTable(IDictionary arguments, string parameter = "Table") =>
        Read(arguments, session => session.Schemas.Require(LanguagePrimitives.ConvertTo<string>(arguments[parameter])).Definition);

    /// <summary>Those of the table or view that a parameter was given.</summary>
    public static IEnumerable<string> ColumnsOf(IDictionary arguments, string parameter) =>
        PSObject.AsPSObject(arguments[parameter]).Properties["Columns"]?.Value as IEnumerable<string>
        ?? ReadTable(arguments, parameter).Columns.Select(column => column.Name);

    protected abstract IEnumerable<string> Candidates(string parameter, IDictionary arguments);

    private string Quoted(string name) =>
        (char.IsLetter(name[0]) && name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.')) || (this is CommitCompleter)
            ? name
            : $"'{CodeGeneration.EscapeSingleQuotedStringContent(name)}'";
}

internal sealed class TableCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) =>
        Read(arguments, session => session.Schemas.UserTables().ToList())
            .Select(table => table.Name)
            .OrderBy(name => name, StringComparer.OrdinalIgnoreCase);
}

internal sealed class ColumnCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) =>
        ColumnsOf(arguments, parameter == "ReferencedColumn" ? "References" : "Table");
}

/// <summary>The left's columns for -On, the right's for -Equals, and else those of both.</summary>
internal sealed class JoinColumnCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments)
    {
        string[] sides = parameter switch
        {
            "On" => [arguments.Contains("Left") ? "Left" : "Right"],
            "Equals" => [arguments.Contains("Right") ? "Right" : "Left"],
            _ => ["Left", "Right"],
        };
        return sides.Where(arguments.Contains).SelectMany(side => ColumnsOf(arguments, side)).Distinct();
    }
}

internal sealed class IndexCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) =>
        ReadTable(arguments).Indexes.Where(index => !index.IsConstraint).Select(index => index.Name);
}

/// <summary>The ids of the latest commits, the last first.</summary>
internal sealed class CommitCompleter : Completer
{
    private const int Most = 20;

    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) =>
        Read(
            arguments,
            session =>
                CommitLog
                    .Require(session)
                    .Within(CommitRange.From(0), newestFirst: true)
                    .Where(commit => commit.Tallies.Count > 0)
                    .Take(Most)
                    .Select(commit => commit.Id.ToString(CultureInfo.InvariantCulture))
                    .ToList()
        );
}

internal sealed class ConstraintCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments)
    {
        TableDefinition table = ReadTable(arguments);
        return table
            .Indexes.Where(index => index.IsConstraint)
            .Select(index => index.Name)
            .Concat(table.Checks.Select(check => check.Name));
    }
}

internal sealed class TypeCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) =>
        ColumnType.Names.Concat(["varchar(255)", "char(1)"]);
}

internal sealed class CultureCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) =>
        CultureInfo.GetCultures(CultureTypes.SpecificCultures).Select(culture => culture.Name);
}

internal sealed class EncodingCompleter : Completer
{
    protected override IEnumerable<string> Candidates(string parameter, IDictionary arguments) => Encodings.Suggestions;
}

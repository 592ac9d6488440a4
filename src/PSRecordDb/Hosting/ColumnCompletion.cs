using System.Collections;
using System.Collections.ObjectModel;
using System.Management.Automation;
using System.Management.Automation.Language;
using System.Text.RegularExpressions;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Hosting;

/// <summary>Completes columns after $_. in the blocks that our commands are given, and as the keys of their hashtables.</summary>
internal static class ColumnCompletion
{
    private const string Placeholder = "X";
    private static readonly string[] KeyedByColumn = ["Set", "Where", "LeftWhere", "RightWhere"];

    /// <summary>Null where the cursor is in no such place.</summary>
    public static CommandCompletion? At(string script, int cursor)
    {
        string typed = Regex.Match(script[..cursor], @"\w*\z", RegexOptions.RightToLeft).Value;
        int start = cursor - typed.Length;
        int end = cursor + Regex.Match(script[cursor..], @"\A\w*").Length;
        if (
            script.IndexOf("-Rdb", StringComparison.OrdinalIgnoreCase) < 0
            || FindPlaceholder(script[..start], script[end..]) is not { } word
        )
            return null;

        bool isKey = word.Parent is HashtableAst keyed && keyed.KeyValuePairs.Any(pair => pair.Item1 == word);
        bool isMember =
            word.Parent is MemberExpressionAst { Expression: VariableExpressionAst { VariablePath.UserPath: var name } }
            && (name == "_" || Names.Same(name, "PSItem"));
        Ast argument = word;
        while (argument.Parent is not (null or CommandAst or CommandParameterAst))
            argument = argument.Parent;
        if ((argument.Parent as CommandAst ?? argument.Parent?.Parent) is not CommandAst command || !IsOurs(command))
            return null;

        Hashtable arguments = Bind(command, argument, out string parameter);
        if (!isMember && !(isKey && word.Parent == argument && KeyedByColumn.Contains(parameter)))
            return null;
        Collection<CompletionResult> matches = new([
            .. Columns(command, arguments, parameter)
                .Where(column => column.StartsWith(typed, StringComparison.OrdinalIgnoreCase) && !column.Any(char.IsControl))
                .Select(column => new CompletionResult(Quoted(column), column, CompletionResultType.Property, column)),
        ]);
        return matches.Count == 0 ? null : new(matches, -1, start, end - start);
    }

    private static bool IsOurs(CommandAst command) => command.GetCommandName()?.IndexOf("-Rdb", StringComparison.OrdinalIgnoreCase) > 0;

    private static string Quoted(string name) =>
        Regex.IsMatch(name, @"\A[\p{L}_][\p{L}\d_]*\z") ? name : $"'{CodeGeneration.EscapeSingleQuotedStringContent(name)}'";

    /// <summary>Parses the script with a word at the cursor: as it stands, or else with its open brackets closed there.</summary>
    private static StringConstantExpressionAst? FindPlaceholder(string before, string after)
    {
        foreach (string rest in new[] { after, "=1" + after, Closers(before), "=1" + Closers(before) })
        {
            Ast script = Parser.ParseInput(before + Placeholder + rest, out _, out ParseError[] errors);
            if (errors.Length == 0)
                return script.Find(node => node is StringConstantExpressionAst && node.Extent.StartOffset == before.Length, true)
                    as StringConstantExpressionAst;
        }

        return null;
    }

    private static string Closers(string script)
    {
        Parser.ParseInput(script, out Token[] tokens, out _);
        Stack<string> open = [];
        foreach (Token token in tokens)
        {
            if (token.Kind is TokenKind.LCurly or TokenKind.AtCurly)
                open.Push("}");
            else if (token.Kind is TokenKind.LParen or TokenKind.AtParen or TokenKind.DollarParen)
                open.Push(")");
            else if (token.Kind is TokenKind.RCurly or TokenKind.RParen && open.Count > 0)
                open.Pop();
        }

        return string.Concat(open);
    }

    /// <summary>The arguments that are constants or plain variables. Nothing is run.</summary>
    /// <param name="parameter">The one that takes <paramref name="argument"/>.</param>
    private static Hashtable Bind(CommandAst command, Ast? argument, out string parameter)
    {
        parameter = "";
        var arguments = new Hashtable(StringComparer.OrdinalIgnoreCase);
        foreach (
            KeyValuePair<string, ParameterBindingResult> bound in StaticParameterBinder.BindCommand(command, resolve: true).BoundParameters
        )
        {
            if (argument is not null && bound.Value.Value?.Extent.StartOffset == argument.Extent.StartOffset)
                parameter = bound.Key;
            arguments[bound.Key] = bound.Value.Value is VariableExpressionAst variable
                ? Completer.Session.PSVariable.GetValue(variable.VariablePath.UserPath)
                : bound.Value.ConstantValue;
        }

        return arguments;
    }

    private static IEnumerable<string> Columns(CommandAst command, Hashtable arguments, string parameter)
    {
        // Piped records bring their table.
        if (
            !arguments.Contains("Table")
            && command.Parent is PipelineAst { PipelineElements: [CommandAst first, _, ..] }
            && IsOurs(first)
            && !arguments.Contains("On")
        )
            arguments = Bind(first, null, out _);
        string[] sides = parameter switch
        {
            "LeftWhere" => arguments.Contains("Right") ? ["Left"] : [],
            "RightWhere" => [arguments.Contains("Right") ? "Right" : "Left"],
            _ => ["Table", "Left", "Right"],
        };
        return sides.Where(arguments.Contains).SelectMany(side => Completer.ColumnsOf(arguments, side)).Distinct();
    }
}

using System.Text.RegularExpressions;

namespace PSRecordDb.Engine.Expressions;

/// <summary>A user's regular expression, which may not take for ever on one value.</summary>
internal sealed class TimedRegex
{
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(10);
    private readonly Regex _regex;

    public TimedRegex(string pattern, bool caseSensitive)
    {
        try
        {
            _regex = new(pattern, caseSensitive ? RegexOptions.None : RegexOptions.IgnoreCase, Longest);
        }
        catch (ArgumentException error)
        {
            throw new EngineException(
                ErrorKind.InvalidFilter,
                $"{Wording.Quote(pattern)} is not a regular expression: {error.Message}",
                error
            );
        }
    }

    public bool IsMatch(string text) => Run(text, "", static (regex, input, _) => regex.IsMatch(input));

    public string Replace(string text, string replacement) => Run(text, replacement, static (regex, input, by) => regex.Replace(input, by));

    public string[] Split(string text) => Run(text, "", static (regex, input, _) => regex.Split(input));

    private T Run<T>(string text, string argument, Func<Regex, string, string, T> operation)
    {
        try
        {
            return operation(_regex, text, argument);
        }
        catch (RegexMatchTimeoutException error)
        {
            throw new EngineException(
                ErrorKind.InvalidFilter,
                $"{Wording.Quote(_regex.ToString())} took over {Longest.TotalSeconds} seconds on {Wording.Quote(text)}. "
                    + "Simplify the expression.",
                error
            );
        }
    }
}

using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Hosting;

internal static class Wildcards
{
    public static Func<string, bool> Compile(string pattern, bool caseSensitive)
    {
        try
        {
            var compiled = new WildcardPattern(pattern, caseSensitive ? WildcardOptions.None : WildcardOptions.IgnoreCase);
            compiled.IsMatch(""); // The pattern is parsed at its first use.
            return compiled.IsMatch;
        }
        catch (WildcardPatternException error)
        {
            throw new EngineException(
                ErrorKind.InvalidFilter,
                $"{Wording.Quote(pattern)} is not a wildcard pattern. A [ that stands for itself needs a backtick before it.",
                error
            );
        }
    }

    /// <summary>
    /// The item of exactly that name if there is one, since names may hold brackets and stars; else those that match it as a
    /// pattern.
    /// </summary>
    public static List<T> Select<T>(IEnumerable<T> items, Func<T, string> nameOf, string name)
    {
        List<T> exact = [.. items.Where(item => CaseFold.Names.Equals(nameOf(item), name))];
        if (exact.Count > 0 || !IsPattern(name))
            return exact;
        Func<string, bool> matches = Compile(name, caseSensitive: false);
        return [.. items.Where(item => matches(nameOf(item)))];
    }

    public static bool IsPattern(string name) => name.IndexOfAny(['*', '?']) >= 0 || name.IndexOf(']') > name.IndexOf('[') + 1;
}

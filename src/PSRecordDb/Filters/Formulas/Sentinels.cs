using System.Collections;
using System.Management.Automation.Language;
using System.Reflection;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// Notice in constant time that a variable or a collection has changed since a formula read it, as in
/// Get-RdbRecord T { -not $seen.ContainsKey($_.Name) } | ForEach-Object { $seen[$_.Name] = 1 }.
/// </summary>
internal static class Sentinels
{
    public static IEnumerable<Func<bool>> OfVariables(Ast script, BlockScope scope)
    {
        foreach (VariableExpressionAst use in Syntax.Variables(script))
        {
            if (Syntax.IsCurrentItem(use) || Syntax.IsLiteral(use, out _) || scope.Find(use.VariablePath) is not { } variable)
                continue;

            object? value = variable.Value;
            yield return () => variable.Value is var now && (now == value || (value is ValueType && value.Equals(now)));
            if (HostValues.Unwrap(value) is IList list and not Array)
                yield return OfCollection(list);
        }
    }

    /// <summary>An enumerator refuses to go on once its collection has changed, except for some removals.</summary>
    public static Func<bool> OfCollection(IEnumerable collection)
    {
        IEnumerator enumerator = collection.GetEnumerator();
        PropertyInfo? size = collection.GetType().GetProperty(nameof(ICollection.Count));
        object? count = size?.GetValue(collection);
        return () =>
        {
            try
            {
                enumerator.Reset();
                return Equals(size?.GetValue(collection), count);
            }
            catch (Exception error) when (error is InvalidOperationException or NotSupportedException)
            {
                return false;
            }
        };
    }
}

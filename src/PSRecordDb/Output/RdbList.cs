using System.Collections.ObjectModel;
using PSRecordDb.Engine.Values;

namespace PSRecordDb;

/// <summary>A list that shows its items, not its type, in a table or a CSV file.</summary>
public sealed class RdbList<T> : ReadOnlyCollection<T>
{
    internal RdbList(IEnumerable<T> items)
        : base([.. items]) { }

    public override string ToString() =>
        string.Join(", ", this.Select(item => item is IFormattable ? ValueText.Format(item) : item?.ToString()));
}

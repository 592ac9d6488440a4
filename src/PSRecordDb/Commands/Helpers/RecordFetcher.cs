using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Gets records that are named one by one, in that order. A key that no record has gives nothing.</summary>
/// <param name="ignoresMissing">Nor does such an id, which is otherwise an error.</param>
internal sealed class RecordFetcher(RecordSource source, RecordOutput output, bool ignoresMissing)
{
    public static Table KeyedTable(RecordSource source) =>
        source as Table
        ?? (source as PastTable)?.Present
        ?? throw Refusal($"'{source.Schema.Name}' is a view, which has no -Key to find records by.");

    public void ByKey(object?[] keys)
    {
        if (source is PastTable past)
        {
            past.ForEachByKey(KeyArguments.Lines(past.Present, keys), output.Hold);
            return;
        }

        var lookup = new KeyLookup(KeyedTable(source), TextConventions.None);
        lookup.ForEachByKey(KeyArguments.Split(lookup, keys), output.Hold);
    }

    public void ById(IEnumerable<object> ids)
    {
        Table table =
            source as Table
            ?? throw Refusal($"'{source.Schema.Name}' is a view or is read as it was, and has no -RecordId to find records by.");
        table.ForEachById([.. ids.Select(RdbRecordId.From)], output.Hold, ignoresMissing);
    }

    /// <param name="items">Record ids, keys, or objects with the key's columns as properties.</param>
    public void Piped(List<PSObject> items)
    {
        for (int first = 0; first < items.Count;)
        {
            bool areIds = IsId(items[first]);
            List<PSObject> alike = [.. items.Skip(first).TakeWhile(item => IsId(item) == areIds)];
            if (areIds)
                ById(alike);
            else
                ByKey([.. alike.Select(KeyOf)]);
            first += alike.Count;
        }
    }

    private static bool IsId(PSObject item) => RdbRecordId.Is(item.BaseObject) || RdbRecordId.Is(item);

    private static EngineException Refusal(string problem) => new(ErrorKind.InvalidFilter, problem) { Remedy = "Use -Where." };

    private object?[] KeyOf(PSObject item)
    {
        if (PropertyReader.IsSingleValue(item))
            return [item];
        TableSchema table = KeyedTable(source).Schema;
        string[] names = table.NamesOf(KeyLookup.IndexOf(table));
        JoinedRows.RequireUnmistakable(item, table.Name);
        Array.ForEach(names, name => ObjectFilter.Require(item, name));
        return Array.ConvertAll(names, name => ObjectFilter.ValueOf(item, name));
    }
}

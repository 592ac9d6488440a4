namespace PSRecordDb.Tests.Changes.Drift;

/// <summary>What a column of the table must hold, worked out from the cells that it was given and nothing else.</summary>
internal sealed class ModelColumn(Feed feed)
{
    public Feed Feed => feed;

    public bool HasHadValues { get; private set; }

    public bool IsText { get; private set; }

    /// <summary>The last cell of each record.</summary>
    public Dictionary<long, string> Cells { get; } = [];

    /// <summary>Takes a night's cells. Returns a word that a warning about the column must have, or null if there need be none.</summary>
    public string Take(Dictionary<long, string> night)
    {
        string[] cells = [.. night.Values.Where(cell => cell != "")];
        bool hasStray = cells.Any(Feed.IsStray);
        bool hasCode = cells.Any(cell => cell is "01067" or "+4712" or "2.10");
        bool wasTyped = HasHadValues && !IsText;
        bool isFirst = !HasHadValues && cells.Length > 0;
        foreach ((long id, string cell) in night)
            Cells[id] = cell;
        HasHadValues |= isFirst;
        IsText |= hasCode || (isFirst && hasStray);
        if (wasTyped && hasCode)
            return "text";
        return hasStray && !hasCode && (wasTyped || isFirst) ? "-NullValue" : null;
    }

    /// <summary>Null for an empty cell, whatever the column.</summary>
    public object ValueOf(long id) =>
        Cells.GetValueOrDefault(id, "") switch
        {
            "" => null,
            var cell when IsText || Feed.IsStray(cell) => cell,
            var cell => feed.ValueOf(cell),
        };
}

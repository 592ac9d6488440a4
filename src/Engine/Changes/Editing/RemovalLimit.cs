using System.Globalization;

namespace PSRecordDb.Engine.Changes;

/// <summary>The most records that one command may remove from a table: a number, or a percentage of those that it could.</summary>
internal sealed record RemovalLimit(decimal Most, bool IsPercentage)
{
    /// <param name="text">Such as 25 or 10%.</param>
    public static RemovalLimit Parse(string text)
    {
        bool isPercentage = text.TrimEnd().EndsWith("%", StringComparison.Ordinal);
        NumberStyles style = NumberStyles.AllowLeadingWhite | NumberStyles.AllowTrailingWhite | NumberStyles.AllowDecimalPoint;
        if (
            decimal.TryParse(isPercentage ? text.TrimEnd()[..^1] : text, style, CultureInfo.InvariantCulture, out decimal most)
            && (isPercentage ? most <= 100 : most == decimal.Truncate(most))
        )
            return new(most, isPercentage);
        throw new EngineException(ErrorKind.InvalidValue, $"-MaxRemoved {Wording.Quote(text)} is not a limit.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = "Give a number of records, such as 25, or a percentage, such as '10%'.",
        };
    }

    /// <param name="countAll">Gives the number of records that a percentage is of.</param>
    /// <param name="remedy">What to look into, before the limit is raised.</param>
    public void Require(string table, long removed, Func<long> countAll, string remedy)
    {
        long? all = IsPercentage && removed > 0 ? countAll() : null;
        if (all is null ? removed <= Most : removed * 100m <= Most * all)
            return;
        string share = all is long whole ? $" of {whole.ToString("N0", CultureInfo.InvariantCulture)}" : "";
        string limit = $"{Most.ToString(CultureInfo.InvariantCulture)}{(IsPercentage ? "%" : "")}";
        throw new EngineException(
            ErrorKind.TooManyRemoved,
            $"{Wording.Count(removed, "record")}{share} would be removed from table '{table}', and -MaxRemoved allows {limit}."
        )
        {
            Table = table,
            Outcome = Outcomes.NothingChanged,
            Remedy = $"{remedy} If the removal is meant, run the command once with a higher limit.",
        };
    }
}

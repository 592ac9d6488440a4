namespace PSRecordDb.Engine;

/// <summary>The one place where the parts of an error become its message: place, value, problem, outcome, remedy, advice.</summary>
internal static class ErrorText
{
    public static string Of(Fault fault)
    {
        string? place = fault.Place is null ? null : $"{Of(fault.Place)}:";
        string? value = fault.Value is null ? null : Wording.Quote(fault.Value);
        return Sentences(place, value, fault.Problem, fault.Outcome, fault.Remedy, fault.Advice);
    }

    /// <summary>Such as: hosts.csv, line 3, column 'Ram'.</summary>
    public static string Of(ErrorPlace place)
    {
        List<string> parts = [];
        if (place.Table is not null)
            parts.Add($"Table '{place.Table}'");
        if (place.File is not null)
            parts.Add(place.File);
        if (place.Row is not null)
            parts.Add($"{(place.File is null ? "row" : "line")} {place.Row}");
        if (place.Part is not null)
            parts.Add(place.Part);
        if (place.Column is not null)
            parts.Add($"{(place.IsKey ? "key column" : "column")} '{place.Column}'");
        return string.Join(", ", parts);
    }

    public static string Sentences(params string?[] parts) => string.Join(" ", Array.FindAll(parts, part => !string.IsNullOrEmpty(part)));
}

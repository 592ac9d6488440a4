namespace PSRecordDb.Engine;

/// <summary>What went wrong, as data. Whoever knows more adds it, and <see cref="ErrorText"/> puts it into words.</summary>
/// <param name="Problem">One or more sentences. If there is a <see cref="Value"/>, the first continues it.</param>
internal sealed record Fault(ErrorKind Kind, string Problem)
{
    /// <summary>Where it was met. The message starts with this.</summary>
    public ErrorPlace? Place { get; init; }

    /// <summary>The table that it is about, which by default is that of the place.</summary>
    public string? Table
    {
        get => field ?? Place?.Table;
        init;
    }

    /// <summary>The column that it is about, which by default is that of the place.</summary>
    public string? Column
    {
        get => field ?? Place?.Column;
        init;
    }

    /// <summary>The text of the value at fault.</summary>
    public string? Value { get; init; }

    /// <summary>What became of the command, such as <see cref="Outcomes.NothingChanged"/>.</summary>
    public string? Outcome { get; init; }

    public string? Remedy { get; init; }

    /// <summary>What the command adds to a fault that was found further down, where its parameters are not known.</summary>
    public string? Advice { get; init; }

    public Fault InColumn(string? column) => column is null ? this : this with { Place = (Place ?? new()) with { Column = column } };

    /// <summary>It keeps the column that it was found in.</summary>
    public Fault At(ErrorPlace place) => this with { Place = place with { Column = place.Column ?? Place?.Column } };

    public Fault Advising(string? advice) => this with { Advice = ErrorText.Sentences(Advice, advice) };

    public EngineException ToError() => new(this);
}

internal static class Outcomes
{
    public const string NothingChanged = "Nothing was changed.";
    public const string NothingStored = "Nothing was stored.";
    public const string NothingExported = "Nothing was exported.";
    public const string RowLeftOut = "The row was left out.";
}

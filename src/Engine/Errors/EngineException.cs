namespace PSRecordDb.Engine;

/// <summary>A <see cref="Engine.Fault"/> that ends the work.</summary>
internal sealed class EngineException(Fault fault, Exception? cause = null) : Exception(null, cause)
{
    public EngineException(ErrorKind kind, string problem, Exception? cause = null)
        : this(new(kind, problem), cause) { }

    public Fault Fault { get; private set; } = fault;

    public ErrorKind Kind => Fault.Kind;

    public override string Message => ErrorText.Of(Fault);

    public ErrorPlace? Place
    {
        init => Fault = Fault with { Place = value };
    }

    public string? Table
    {
        init => Fault = Fault with { Table = value };
    }

    public string? Column
    {
        init => Fault = Fault with { Column = value };
    }

    public string? Outcome
    {
        init => Fault = Fault with { Outcome = value };
    }

    public string? Remedy
    {
        init => Fault = Fault with { Remedy = value };
    }

    /// <summary>Set by decoders that see only bytes. Whoever knows the file and page throws anew with them.</summary>
    public bool NeedsPlace { get; private init; }

    /// <summary>The session has waited to make or alter a table, and others have changed definitions meanwhile.</summary>
    public bool DefinitionsChanged { get; init; }

    /// <summary>The transaction has given way to another. Run again from its start, with more caution, it may well succeed.</summary>
    public bool MayBeRepeated { get; init; }

    /// <summary>Another transaction may have taken a key since this one found it free.</summary>
    public bool MayHaveLostRace { get; init; }

    public static EngineException BadBytes(string what) => new(ErrorKind.DatabaseCorrupt, what) { NeedsPlace = true };

    public EngineException At(ErrorPlace place) => new(Fault.At(place), InnerException);

    public EngineException WithRemedy(string remedy) => new(Fault with { Remedy = remedy }, InnerException);

    public EngineException Advising(string advice) => new(Fault.Advising(advice), InnerException);
}

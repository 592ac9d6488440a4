using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Filters;

namespace PSRecordDb.Commands;

/// <summary>The parameters that say which records are wanted, in what order and with which properties.</summary>
internal interface IQueryParameters
{
    object? Where { get; }

    object[]? Property { get; }

    object[] OrderBy { get; }

    SwitchParameter Descending { get; }

    SwitchParameter Natural { get; }

    long First { get; }

    long Skip { get; }
}

/// <summary>With those that cut from the end or within groups, or drop repeats.</summary>
internal interface IReportParameters : IQueryParameters
{
    long? Last { get; }

    object[] Per { get; }

    SwitchParameter Unique { get; }
}

/// <summary>What those parameters were given.</summary>
internal sealed record QueryArguments(object? Where, object[]? Property, object[] OrderBy, bool Descending, bool Natural)
{
    public long Skip { get; init; }

    public long? First { get; init; }

    public long? Last { get; init; }

    public bool Unique { get; init; }

    public object[] Per { get; init; } = [];

    public static QueryArguments Of(IQueryParameters given) =>
        new(given.Where, given.Property, given.OrderBy, given.Descending, given.Natural)
        {
            Skip = given.Skip,
            First = given.First == long.MaxValue ? null : given.First,
        };

    public static QueryArguments Of(IReportParameters given) =>
        Of((IQueryParameters)given) with
        {
            Last = given.Last,
            Unique = given.Unique,
            Per = given.Per,
        };

    public TermArgument[] ReadOrder() => TermArgument.ReadCompared(OrderBy, nameof(OrderBy), Natural);

    public void RequireSound()
    {
        if (Descending && OrderBy.Length == 0)
            throw new EngineException(ErrorKind.InvalidFilter, "-Descending needs -OrderBy to say by which column.");
        if (Natural && OrderBy.Length == 0)
            throw new EngineException(ErrorKind.InvalidFilter, "-Natural needs -OrderBy to say by which column.");
        if (Per.Length > 0 && First is null && Last is null && Skip == 0)
            throw new EngineException(ErrorKind.InvalidFilter, "-Per needs -First, -Last or -Skip, which then count within each group.");
    }
}

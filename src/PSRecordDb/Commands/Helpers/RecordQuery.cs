using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>The arguments of a query, read for one source.</summary>
internal sealed class RecordQuery
{
    private readonly RecordSource _source;
    private readonly Warnings _warnings;

    public RecordQuery(Reading reading, RecordSource source, QueryArguments arguments, bool withId = false)
    {
        _source = source;
        _warnings = reading.Command.Warnings;
        TermArgument[] shown = TermArgument.ReadAll(arguments.Property, nameof(arguments.Property));
        TermArgument[] order = arguments.ReadOrder();
        TermArgument[] per = TermArgument.ReadAll(arguments.Per, nameof(arguments.Per));
        bool isPlain = Array.TrueForAll(shown, argument => argument.IsPlain);
        Shape = reading.ShapeOf(source, isPlain && shown.Length > 0 ? Array.ConvertAll(shown, argument => argument.Column!) : null, withId);

        Shape.HidesIds = arguments.Unique && shown.Length > 0 && !withId;
        Filter filter = reading.FilterOf(arguments.Where, source);
        RdbCommand command = reading.Command;
        var terms = new TermReader(
            command.Scripts,
            reading.ShapeOf(source),
            filter,
            command.Warnings,
            shown,
            [.. order, .. per],
            arguments.Where
        );
        Term[] properties = isPlain ? Array.ConvertAll(Shape.Positions, position => Term.Of(source.Schema, position)) : terms.Shown(shown);
        Calculated = isPlain ? null : new(source.Schema, properties, terms, withId);
        Report = new(filter, terms.Order(order, arguments.Descending), properties, new(arguments.Skip, arguments.First, arguments.Last))
        {
            IsUnique = arguments.Unique,
            Per = terms.Grouping(per),
        };
    }

    public Report Report { get; }

    public RecordShape Shape { get; }

    /// <summary>Makes the output in place of the shape, if there is one.</summary>
    public CalculatedShape? Calculated { get; }

    public RecordStream Run() => Report.Run(_source, _warnings);

    public RdbPlan Explain() => new(_source, Report);
}

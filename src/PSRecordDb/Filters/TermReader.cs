using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>Makes the engine's terms of one command's arguments.</summary>
internal sealed class TermReader
{
    private readonly TableSchema _schema;
    private readonly Dictionary<TermArgument, CalculatedProperty> _calculated = [];
    private readonly TermArgument[] _shown;
    private readonly Warnings _warnings;
    private readonly bool _usesFormulas;

    /// <param name="shown">Those for which a failure only gives null and a warning, unless errors are to stop the command.</param>
    /// <param name="others">All the rest, since a block with effects keeps every block from the engine.</param>
    /// <param name="where">What the filter was made of.</param>
    public TermReader(
        UserScript scripts,
        RecordShape whole,
        Filter filter,
        Warnings warnings,
        TermArgument[] shown,
        TermArgument[] others,
        object? where = null
    )
    {
        _schema = whole.Schema;
        _shown = shown;
        _warnings = warnings;
        foreach (TermArgument argument in shown.Concat(others).Where(argument => argument.Block is not null))
        {
            bool goesOn = !scripts.StopsOnErrors && shown.Contains(argument);
            _calculated[argument] = new(scripts, argument.Block!, whole, warnings.Say)
            {
                OnFailure = goesOn
                    ? error => warnings.Say($"failed {argument.Block}", $"{error.Message} The value is null wherever it fails.")
                    : null,
            };
        }

        List<CalculatedProperty> mayReadMatches = [.. _calculated.Values.Where(property => !property.IsSafe)];
        if (mayReadMatches.Count > 0 && Rematching.Of(scripts, where, _schema) is { } rematch)
            mayReadMatches.ForEach(property => property.Rematch = rematch);
        _usesFormulas = filter.PartInTurn is null && mayReadMatches.Count == 0;
    }

    /// <summary>For a term that was made of a block: the block.</summary>
    public Dictionary<Calculation, CalculatedProperty> Sources { get; } = [];

    /// <summary>Wildcards may stand for several columns. None at all stands for every column.</summary>
    public Term[] Shown(TermArgument[] arguments, bool isOrdered = false)
    {
        if (arguments.Length == 0)
            return [.. _schema.Columns.Select((_, position) => Term.Of(_schema, position))];

        IEnumerable<Term> terms = arguments.SelectMany(argument =>
            argument.IsPlain
                ? RecordShape.Select(_schema, [argument.Column!]).Select(position => InOrder(Term.Of(_schema, position), argument.Natural))
                : [One(argument, isOrdered, name => Term.Of(_schema, _schema.Require(name)))]
        );
        return RequireOwnNames([.. terms.Distinct()]);
    }

    public Term[] Grouping(TermArgument[] arguments) =>
        RequireOwnNames([.. arguments.Select(argument => One(argument, isOrdered: false, _schema.RequireOrdered)).Distinct()]);

    public SortColumn[] Order(TermArgument[] arguments, bool descending) =>
        Array.ConvertAll(
            arguments,
            argument => new SortColumn(One(argument, isOrdered: true, _schema.RequireOrdered), argument.Descending ?? descending)
        );

    private static Term[] RequireOwnNames(Term[] terms)
    {
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        if (Array.Find(terms, term => !names.Add(term.Name) || Names.IsReserved(term.Name)) is not { } clashing)
            return terms;
        throw new EngineException(
            ErrorKind.InvalidSchema,
            $"The result cannot have a property {Wording.Quote(clashing.Name)}, since that name is taken."
        )
        {
            Remedy = "Give it another Name.",
        };
    }

    /// <summary>Versions such as 3.9 and 3.11 look like decimals to a load, and then -Natural has no text to order.</summary>
    private Term InOrder(Term column, bool? natural)
    {
        if (
            natural == true
            && _schema.Columns[column.Position].UsualType is { IsNumber: true, IsInteger: false }
            && NameHints.SaysVersion(column.Name)
        )
            _warnings.Say(
                $"Column '{column.Name}' of table '{_schema.Name}' holds numbers, which -Natural leaves in their order, so 3.11 comes "
                    + "before 3.9. If they are versions, make the column text with Set-RdbColumn -Type string."
            );
        return column with { Natural = natural };
    }

    private void WarnOfTwoMeanings(string name, TermArgument shown)
    {
        string ofColumn = $"{{ $_.{(name.All(char.IsLetterOrDigit) ? name : Wording.Literal(name))} }}";
        string ofShown = shown.Block is null ? Wording.Literal(shown.Column!) : $"{{{shown.Block}}}";
        _warnings.Say(
            $"{Wording.Quote(name)} is both a column of table '{_schema.Name}' and a calculated property, and the records were ordered or "
                + $"grouped by the column. To go by the calculated value, give {ofShown} in place of the name. "
                + $"To go by the column without this warning, give {ofColumn}."
        );
    }

    private Term One(TermArgument argument, bool isOrdered, Func<string, Term> column)
    {
        bool? natural = argument.Natural;
        if (argument.IsPlain && TermArgument.Named(_shown, argument.Column!) is { } shown)
        {
            if (_schema.Find(argument.Column!) < 0)
                argument = shown;
            else if (shown.Block is not null || !Names.Same(shown.Column!, argument.Column!))
                WarnOfTwoMeanings(argument.Column!, shown);
        }

        if (argument.Block is null)
        {
            Term plain = column(argument.Column!);
            return InOrder(plain, natural) with { Name = argument.Name ?? plain.Name };
        }

        CalculatedProperty property = _calculated[argument];
        var calculation = new Calculation(_usesFormulas ? property.ToFormula() : null, record => property.RunPlain(record, isOrdered));
        Sources[calculation] = property;
        string name = argument.Name ?? (argument.Block.ToString() is { Length: > 0 } text ? text : "{}");
        return new(name, -1, calculation) { Natural = natural };
    }
}

using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using System.Reflection;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <param name="Traps">Null unless a command that writes has to ask whether each record is meant.</param>
internal sealed record Selection(Filter Filter, Traps? Traps);

/// <summary>What -Where was given, as a filter tree.</summary>
internal static class WhereArgument
{
    /// <param name="whole">Makes the objects that script sees as $_.</param>
    /// <param name="neighbours">Script that runs between one record and the next.</param>
    /// <param name="source">The records that are to be filtered, whose values may make a test a trap.</param>
    public static Selection Read(
        UserScript scripts,
        object? argument,
        RecordShape whole,
        Action<string> warn,
        IReadOnlyList<SetScript> neighbours,
        RecordSource? source
    ) =>
        HostValues.Unwrap(argument) switch
        {
            null => new(Filter.True, null),
            ScriptBlock block => Translate(scripts, block, whole, new(scripts, block, whole.Schema), warn, neighbours, source),
            IDictionary values => new(AllEqual(scripts, values, whole, source, warn), null),
            _ when IsRecords(argument) => throw RecordsMisplaced(),
            _ => throw new EngineException(
                ErrorKind.InvalidFilter,
                "-Where takes a script block, such as { $_.Site -eq 'osl' }, or a hashtable, such as @{ Site = 'osl' }. "
                    + "Text is never run as script; to find a key, use -Key."
            ),
        };

    /// <summary>Finds a wrong name or a wrong kind of argument, without working anything out.</summary>
    public static void RequireColumns(UserScript scripts, object? argument, RecordShape whole)
    {
        if (HostValues.Unwrap(argument) is ScriptBlock block)
            new BlockTranslator(scripts, block, whole, new(scripts, block, whole.Schema)).RequireColumns();
        else
            Read(scripts, argument, whole, _ => { }, [], null);
    }

    public static bool IsRecords(object? argument) =>
        HostValues.Unwrap(argument is object?[] { Length: > 0 } items ? items[0] : argument) is RdbRecord or PSObject;

    public static EngineException RecordsMisplaced() =>
        new(ErrorKind.InvalidFilter, "Records or objects were given where -Where belongs.")
        {
            Remedy = "Pipe them in, or give them as -InputObject.",
        };

    /// <summary>A check is stored as data, with its values as they are now.</summary>
    public static Filter ReadCheck(UserScript scripts, ScriptBlock block, RecordShape whole, Action<string> warn)
    {
        byte[] blank = new RecordBuilder(whole.Schema.Layout).Build(new object?[whole.Schema.Columns.Length]).ToArray();
        var constants = new Constants(scripts, block, whole.Schema) { Probe = () => whole.ToRecord(null, blank) };
        Filter filter = Translate(scripts, block, whole, constants, warn, [], null).Filter;
        foreach ((Ast node, object? value) in filter.HasExternalPart ? [] : constants.WorkedOut())
        {
            if (node.Find(MayVary, searchNestedScriptBlocks: true) is not null)
                warn(
                    $"Table '{whole.Schema.Name}': a check is stored as data, so {node.Extent.Text} was worked out now, "
                        + $"and stays {ValueText.Show(HostValues.ToEngine(value))}."
                );
        }

        return filter;
    }

    /// <summary>The filter if null were not less than things.</summary>
    public static Filter WithoutNullsBelow(Filter filter) =>
        filter switch
        {
            Filter.Comparison comparison when comparison.Relation.HasFlag(Relation.Less) => comparison with { WhenNull = false },
            Filter.ColumnComparison { Relation: not Relation.Equal } pair => new Filter.All(
                [new Filter.Not(new Filter.IsNull(pair.Relation.HasFlag(Relation.Less) ? pair.Column : pair.Other)), pair]
            ),
            Filter.Computed
            {
                Formula.Root: Expression.Comparison { Left: Expression.ColumnValue left, Right: Expression.Constant } comparison
            } when comparison.Relation.HasFlag(Relation.Less) => new Filter.All([new Filter.Not(new Filter.IsNull(left.Column)), filter]),
            Filter.All all => new Filter.All(Array.ConvertAll(all.Items, WithoutNullsBelow)),
            Filter.Any any => new Filter.Any(Array.ConvertAll(any.Items, WithoutNullsBelow)),
            _ => filter,
        };

    private static Selection Translate(
        UserScript scripts,
        ScriptBlock block,
        RecordShape whole,
        Constants constants,
        Action<string> warn,
        IReadOnlyList<SetScript> neighbours,
        RecordSource? source
    )
    {
        var translator = new BlockTranslator(scripts, block, whole, constants);
        Filter filter = translator.Translate(neighbours);
        var traps = new Traps(scripts, block, whole, translator, constants, source);
        traps.Warn(warn);
        return new(filter, traps.CanRefuse ? traps : null);
    }

    private static bool MayVary(Ast node) =>
        node switch
        {
            CommandAst => true,
            VariableExpressionAst variable => variable.VariablePath.IsDriveQualified,
            MemberExpressionAst { Expression: TypeExpressionAst owner, Member: StringConstantExpressionAst member } => node
            is InvokeMemberExpressionAst
                ? !KnownSafe.IsStaticMethod(owner.TypeName.GetReflectionType(), member.Value)
                : owner
                    .TypeName.GetReflectionType()
                    ?.GetField(member.Value, BindingFlags.Public | BindingFlags.Static | BindingFlags.IgnoreCase)
                    is null,
            _ => false,
        };

    private static Filter.All AllEqual(UserScript scripts, IDictionary values, RecordShape whole, RecordSource? source, Action<string> warn)
    {
        TableSchema schema = whole.Schema;
        List<Filter> conditions = [];
        foreach (DictionaryEntry entry in values)
        {
            Column column = schema.Columns[schema.Require(LanguagePrimitives.ConvertTo<string>(entry.Key))];
            try
            {
                object? value = HostValues.ToEngine(entry.Value);
                conditions.Add(
                    column.Type.Kind == DataType.Object && value is not null ? Holds(scripts, schema, column, value)
                    : value is object?[] choices && column.Type.IsOrdered
                        ? new Filter.Any(Array.ConvertAll(choices, choice => Equal(schema, column, choice)))
                    : Equal(schema, column, value)
                );
                if (source is not null && column.Type.Kind is DataType.String or DataType.Object)
                    WarnOfWildcard(source, column, value, warn);
            }
            catch (EngineException error)
            {
                throw error.At(
                    new()
                    {
                        Table = schema.Name,
                        Part = "-Where",
                        Column = column.Name,
                    }
                );
            }
        }

        return new([.. conditions]);
    }

    /// <summary>A text such as *.example.com may be meant as it stands, and is taken to be if a record has it.</summary>
    private static void WarnOfWildcard(RecordSource source, Column column, object? value, Action<string> warn)
    {
        if ((value as object?[] ?? [value]).OfType<string>().FirstOrDefault(text => text.Contains("*")) is not { } pattern)
            return;
        Filter[] narrowing = column.Type.IsText ? [Equal(source.Schema, column, pattern)] : [];
        if (new ColumnSurvey(source, column.Id).Texts(narrowing).Contains(pattern, CaseFold.Names))
            return;
        string name = column.Name.All(char.IsLetterOrDigit) ? column.Name : Wording.Literal(column.Name);
        warn(
            $"Table '{source.Schema.Name}': no record has exactly {Wording.Quote(pattern)} in column '{column.Name}'. A hashtable takes "
                + $"no wildcards. To search for a pattern, write {{ $_.{name} -like {Wording.Literal(Wording.Shorten(pattern))} }}."
        );
    }

    /// <summary>
    /// For an object column: a plain value is compared by -eq, and anything else by its content. An array also means any of
    /// its values. Text is read as for a bool column where a bool is stored, since to -eq any text is $true.
    /// </summary>
    private static Filter.External Holds(UserScript scripts, TableSchema schema, Column column, object given)
    {
        object?[] choices = given is object?[] items ? [given, .. items] : [given];
        object?[] plain = Array.FindAll(choices, choice => ValueCodec.KindOf(choice) < DataType.Bytes);
        KeyValuePair<string, object?>[] variables = [new("PSRecordDbChoices", plain)];
        ScriptBlock equals = scripts.Piece(
            ScriptBlock.Create(""),
            $"foreach ($choice in $PSRecordDbChoices) {{ if ($_ -{(column.CaseSensitive ? "c" : "")}eq $choice) {{ $true; break }} }}"
        );
        Field field = schema.FieldOf(column.Id);
        return new(
            $"{column.Name} = {ValueText.Show(given)}",
            record =>
            {
                object? stored = field.Read(record);
                if (stored is bool truth)
                    return Array.Exists(plain, choice => truth == TruthOf(choice));
                return Array.Exists(
                        choices,
                        choice => ValueCodec.KindOf(choice) >= DataType.Bytes && ObjectEquality.AreEqual(stored, choice)
                    ) || (plain.Length > 0 && UserScript.Run(equals, HostValues.FromEngine(stored), variables) is not null);
            }
        );
    }

    private static bool? TruthOf(object? choice) =>
        choice switch
        {
            null => null,
            string text => (bool?)CellConverter.TryConvertOne(ColumnType.Of(DataType.Bool), text),
            _ => LanguagePrimitives.IsTrue(choice),
        };

    private static Filter Equal(TableSchema schema, Column column, object? given)
    {
        if (CellConverter.ConvertOne(ColumnType.Of(column.Type.Kind), given) is not { } value)
            return new Filter.IsNull(column.Id);
        if (column.Type.IsOrdered)
            return new Filter.Comparison(column.Id, Relation.Equal, value, column.CaseSensitive, WhenNull: false);
        Field field = schema.FieldOf(column.Id);
        byte[] bytes = ValueCodec.ToBytes(column.Type.Kind, value)!;
        return new Filter.External(
            $"{column.Name} = {ValueText.Show(value)}",
            record => !field.IsNull(record) && field.Bytes(record).SequenceEqual(bytes)
        );
    }
}

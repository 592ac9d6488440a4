using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>What -Where was given, as a filter tree.</summary>
internal static class WhereArgument
{
    /// <param name="whole">Makes the objects that script sees as $_.</param>
    public static Filter ToFilter(UserScript scripts, object? argument, RecordShape whole) =>
        HostValues.Unwrap(argument) switch
        {
            null => Filter.True,
            ScriptBlock block => new BlockTranslator(scripts, block, whole).Translate(),
            IDictionary values => AllEqual(values, whole.Schema),
            _ => throw new EngineException(
                ErrorKind.InvalidFilter,
                "-Where takes a script block, such as { $_.Site -eq 'osl' }, or a hashtable, such as @{ Site = 'osl' }. Text is never run as script; to find a key, use -Key."
            ),
        };

    /// <summary>The filter if null were not less than things.</summary>
    public static Filter WithoutNullsBelow(Filter filter) =>
        filter switch
        {
            Filter.Comparison comparison when comparison.Relation.HasFlag(Relation.Less) => comparison with { WhenNull = false },
            Filter.ColumnComparison { Relation: not Relation.Equal } pair => new Filter.All([
                new Filter.Not(new Filter.IsNull(pair.Relation.HasFlag(Relation.Less) ? pair.Column : pair.Other)),
                pair,
            ]),
            Filter.All all => new Filter.All(Array.ConvertAll(all.Items, WithoutNullsBelow)),
            Filter.Any any => new Filter.Any(Array.ConvertAll(any.Items, WithoutNullsBelow)),
            _ => filter,
        };

    private static Filter.All AllEqual(IDictionary values, TableSchema schema)
    {
        List<Filter> conditions = [];
        foreach (DictionaryEntry entry in values)
        {
            Column column = schema.Columns[schema.Require(LanguagePrimitives.ConvertTo<string>(entry.Key))];
            try
            {
                object? value = HostValues.ToEngine(entry.Value);
                conditions.Add(
                    value is object?[] choices && column.Type.IsOrdered
                        ? new Filter.Any(Array.ConvertAll(choices, choice => Equal(schema, column, choice)))
                        : Equal(schema, column, value)
                );
            }
            catch (EngineException error)
            {
                throw error.At($"Table '{schema.Name}', -Where, column '{column.Name}': ", "");
            }
        }

        return new([.. conditions]);
    }

    private static Filter Equal(TableSchema schema, Column column, object? given)
    {
        if (CellConverter.ConvertOne(ColumnType.Of(column.Type.Kind), given) is not { } value)
            return new Filter.IsNull(column.Id);
        if (column.Type.IsOrdered)
            return new Filter.Comparison(column.Id, Relation.Equal, value, column.CaseSensitive, WhenNull: false);
        Field field = schema.FieldOf(column.Id);
        byte[] bytes = ValueCodec.ToBytes(column.Type.Kind, value)!;
        return new Filter.External(
            $"{column.Name} = {Wording.Show(value)}",
            record => !field.IsNull(record) && field.Bytes(record).SequenceEqual(bytes)
        );
    }
}

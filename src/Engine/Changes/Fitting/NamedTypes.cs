using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Changes;

/// <summary>Applies -ColumnType to columns that the table has already, as when it is added to a script that has run before.</summary>
internal static class NamedTypes
{
    public static TableSchema Apply(IWriteSession session, TableSchema schema, RowSource source, LoadOptions options)
    {
        foreach (Column named in options.ColumnTypes.Values)
        {
            if (schema.Find(named.Name) is not (int position and >= 0))
                continue;
            Column old = schema.Columns[position];
            Column wanted = Wanted(old, named);
            bool differs = wanted.Type != old.Type || wanted.CaseSensitive != old.CaseSensitive;
            if (!options.WidensColumns)
            {
                if (differs)
                    Warn(schema, old, wanted, options, "-ColumnType changes a column that exists only together with -WidenColumn.");
            }
            else if (wanted != old)
            {
                var retyping = new LosslessRetyping(session, source, options);
                TableSchema? changed = retyping.Try(schema, wanted);
                if (changed is null)
                    Warn(schema, old, wanted, options, retyping.Obstacle);
                schema = changed ?? schema;
            }
        }

        return schema;
    }

    /// <summary>A column that had the named type and has been widened since must not go back and forth each night.</summary>
    private static Column Wanted(Column old, Column named)
    {
        bool wasNamed = old.Memory.Origin is TypeOrigin.Chosen or TypeOrigin.Unknown && Widening.CameFrom(old, named.Type);
        bool lacksOldType = old.Memory.Origin == TypeOrigin.Unknown && !old.Type.IsOrdered;
        bool staysAsItIs = (wasNamed && !lacksOldType) || (old.Type == named.Type && old.Memory.Origin == TypeOrigin.Chosen);
        return (staysAsItIs ? old : old.WithChosenType(named.Type)) with { CaseSensitive = old.CaseSensitive || named.CaseSensitive };
    }

    private static void Warn(TableSchema schema, Column old, Column wanted, LoadOptions options, string reason)
    {
        string change = wanted.Type == old.Type ? "-CaseSensitive" : $"-Type {Wording.Literal(wanted.Type.Name)}";
        options.Warnings.Gather(
            $"{schema.Name} is not as named",
            old.Name,
            columns =>
                ErrorText.Sentences(
                    $"{ColumnEditor.Describe(schema, old)} stays {old.Type.WithArticle}, and not as -ColumnType has it.",
                    reason,
                    Wording.SameFor(columns),
                    $"To change it, run Set-RdbColumn {Wording.Literal(schema.Name)} {Wording.Literal(old.Name)} {change}."
                )
        );
    }
}

using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives a column that was made without values the type that its first values would have given a new one.</summary>
internal sealed class FirstValues(IWriteSession session, RowSource source, LoadOptions options)
{
    private const int MostStored = 100;
    private readonly LosslessRetyping _retyping = new(session, source, options);

    /// <summary>The input's ordinals of the columns that wait for a type, and that it has values for.</summary>
    public static List<int> FindIn(InputTrial trial, LoadOptions options)
    {
        RowEncoder encoder = trial.Encoder;
        List<int> ordinals = [];
        for (int i = 0; i < encoder.Schema.Columns.Length; i++)
        {
            Column column = encoder.Schema.Columns[i];
            bool waits = column.Memory.Origin == TypeOrigin.Pending && !options.ColumnTypes.ContainsKey(column.Name);
            if (waits && encoder.FindingsIn(i) is { } findings && (findings.Texts.Count > 0 || trial.Refusing.Contains(i)))
                ordinals.Add(encoder.Source.Find(column.Name));
        }

        return ordinals;
    }

    /// <param name="inferred">The column as the input would have made it.</param>
    public TableSchema Settle(TableSchema schema, Column inferred)
    {
        Column old = schema.Columns[schema.Find(inferred.Name)];
        Column typed = old with { Type = inferred.Type, Memory = inferred.Memory };
        if (typed == old)
            return schema;
        if (typed.Type.IsText)
            return session.ChangeColumn(schema, typed, source.Conventions);

        // Loads without -WidenColumn may have stored values as text meanwhile, and those may have fractions, or be such as n/a.
        session.PrepareToAlter(schema);
        List<string> stored = [.. StoredValues.Of(session.Open(schema), old, MostStored)];
        bool hadValues = !stored.TrueForAll(text => ColumnEvidence.IsPlaceholder(text.Trim()));
        TableSchema? settled = _retyping.Try(schema, typed);
        if (settled is null && typed.Type.IsInteger)
            settled = _retyping.Try(schema, typed with { Type = ColumnType.Of(DataType.Decimal) });
        if (settled is null && !hadValues && typed.Type.Kind != DataType.Object)
            settled = _retyping.Try(schema, Widening.As(typed, ColumnType.Of(DataType.Object)));
        if (settled is null)
            return KeepText(schema, old, typed.Type);
        if (hadValues)
            Warn(
                schema,
                old,
                "converted",
                $"was text, and is now {settled.ColumnOf(old.Id).Type.WithArticle}, as are the values that it held."
            );
        return settled;
    }

    private TableSchema KeepText(TableSchema schema, Column column, ColumnType wanted)
    {
        Warn(
            schema,
            column,
            "kept",
            $"stays text, and compares as text, though the input would have made it {wanted.WithArticle}. {_retyping.Obstacle} "
                + "Set-RdbColumn -Type converts it, and takes -NullValue for text that stands for no value."
        );
        return session.ChangeColumn(schema, column with { Memory = new(TypeOrigin.Guessed) }, source.Conventions);
    }

    private void Warn(TableSchema schema, Column column, string cause, string outcome) =>
        options.Warnings.Gather(
            $"{schema.Name} has {cause} its text",
            column.Name,
            columns => ErrorText.Sentences($"{ColumnEditor.Describe(schema, column)} {outcome}", Wording.SameFor(columns))
        );
}

using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// Gives a column that is text for want of values, or for a doubt that is now settled, the type that the input would give a new one.
/// </summary>
internal sealed class FirstValues(IWriteSession session, RowSource source, LoadOptions options)
{
    private const int MostStored = 100;
    private readonly LosslessRetyping _retyping = new(session, source, options);

    /// <summary>The input's ordinals of the columns that wait for a type, and that it can give one.</summary>
    public static List<int> FindIn(ISession session, InputTrial trial, LoadOptions options)
    {
        RowEncoder encoder = trial.Encoder;
        List<int> ordinals = [];
        for (int i = 0; i < encoder.Schema.Columns.Length; i++)
        {
            Column column = encoder.Schema.Columns[i];
            if (!column.Type.IsText || encoder.FindingsIn(i) is not { } findings || options.ColumnTypes.ContainsKey(column.Name))
                continue;
            bool getsValues = column.Memory.Origin == TypeOrigin.Pending && (findings.Texts.Count > 0 || trial.Refusing.Contains(i));
            if (getsValues || (column.Memory.Doubt != TextDoubt.None && UntypedText.IsDoubtSettled(session, encoder, i, options)))
                ordinals.Add(encoder.Source.Find(column.Name));
        }

        return ordinals;
    }

    /// <param name="inferred">The column as the input would have made it.</param>
    public TableSchema Settle(TableSchema schema, Column inferred)
    {
        Column old = schema.Columns[schema.Find(inferred.Name)];
        Column typed = old with { Type = inferred.Type, Memory = inferred.Memory };
        if (typed.Type.IsText)
            return typed == old ? schema : session.ChangeColumn(schema, typed, source.Conventions);

        // The column may hold text by now: from loads without -WidenColumn, with fractions that this input lacks, or such as n/a.
        session.PrepareToAlter(schema);
        List<string> stored = [.. StoredValues.Of(session.Open(schema), old, MostStored)];
        bool hadValues = !stored.TrueForAll(text => ColumnEvidence.IsPlaceholder(text.Trim()));
        TableSchema? settled = _retyping.Try(schema, typed);
        string obstacle = _retyping.Obstacle;
        if (settled is null && typed.Type.IsInteger)
            settled = _retyping.Try(schema, typed with { Type = ColumnType.Of(DataType.Decimal) });
        if (settled is null && !hadValues && stored.Count > 0 && typed.Type.Kind != DataType.Object)
            settled = KeepPlaceholders(schema, typed, stored[0]);
        if (settled is null)
            return KeepText(schema, old, typed.Type, obstacle);
        if (hadValues)
            Warn(
                $"{schema.Name} has converted its text",
                schema,
                old,
                $"was text, and is now {settled.ColumnOf(old.Id).Type.WithArticle}, as are the values that it held."
            );
        return settled;
    }

    private TableSchema? KeepPlaceholders(TableSchema schema, Column typed, string example)
    {
        TableSchema? settled = _retyping.Try(schema, Widening.As(typed, ColumnType.Of(DataType.Object)));
        if (settled is not null)
            Warn(
                StrayWarnings.CauseOfObjects(schema),
                schema,
                typed,
                $"held only such text as {Wording.Quote(example)} before its first values came. It now holds objects, so that both keep "
                    + $"their types. Set-RdbColumn -Type {typed.Type.Name} -NullValue {Wording.Literal(example)} "
                    + $"makes it {typed.Type.WithArticle}."
            );
        return settled;
    }

    private TableSchema KeepText(TableSchema schema, Column column, ColumnType wanted, string obstacle)
    {
        Warn(
            $"{schema.Name} has kept its text",
            schema,
            column,
            $"stays text, and compares as text, though the input would have made it {wanted.WithArticle}. {obstacle} "
                + "Once that is mended, Set-RdbColumn -Type converts the column."
        );
        return session.ChangeColumn(schema, column with { Memory = new(TypeOrigin.Guessed) }, source.Conventions);
    }

    private void Warn(string cause, TableSchema schema, Column column, string outcome) =>
        options.Warnings.Gather(
            cause,
            column.Name,
            columns => ErrorText.Sentences($"{ColumnEditor.Describe(schema, column)} {outcome}", Wording.SameFor(columns))
        );
}

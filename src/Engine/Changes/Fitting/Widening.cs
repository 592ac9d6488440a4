using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives columns the narrowest types that hold both what they have and some input.</summary>
internal static class Widening
{
    public static TableSchema Widen(IWriteSession session, InputTrial trial, LoadOptions options)
    {
        TableSchema schema = KeepSpellings(session, trial.Encoder, options);
        Column[] tried = [.. schema.Columns];
        List<int> refusing = trial.Refusing.FindAll(i => tried[i].Type == trial.Encoder.Schema.Columns[i].Type);
        while (refusing.Count > 0)
        {
            foreach (int i in refusing.ToArray())
            {
                // If no type takes every value, the load says which one is at fault.
                ColumnType? wider = Wider(schema, tried[i]);
                tried[i] = wider is null ? schema.Columns[i] : tried[i] with { Type = wider };
                if (wider is null or { Kind: DataType.Object })
                    refusing.Remove(i);
            }

            refusing = new InputTrial(new(schema.Definition with { Columns = tried }), trial.Encoder.Source, options, refusing).Refusing;
        }

        foreach (Column column in tried.Where((column, i) => column.Type != schema.Columns[i].Type).ToList())
        {
            Column old = schema.ColumnOf(column.Id);
            schema = session.ChangeColumn(schema, As(old, column.Type).WithDefault(old.DefaultValue), TextConventions.None);
        }

        return schema;
    }

    /// <summary>The column with a wider type, but for its default.</summary>
    public static Column As(Column column, ColumnType wider) =>
        column with
        {
            Type = wider,
            Memory = column.Memory with
            {
                WasWidened = true,
                Doubt = TextDoubt.None,
                UsualKind = wider.Kind == DataType.Object ? column.Type.Kind : null,
            },
        };

    /// <summary>Whether loads have widened a column from this type. For an earlier release's column, whether they could have.</summary>
    public static bool CameFrom(Column column, ColumnType type)
    {
        if (!column.Memory.WasWidened && column.Memory.Origin != TypeOrigin.Unknown)
            return false;
        for (ColumnType? step = type; step is not null; step = Next(step))
        {
            if (step == column.UsualType)
                return column.Type != type;
        }

        return false;
    }

    /// <summary>Makes text of the number columns whose type was guessed, if they would lose how a cell such as 01067 is written.</summary>
    /// <param name="encoder">Has read the input.</param>
    public static TableSchema KeepSpellings(IWriteSession session, RowEncoder encoder, LoadOptions options)
    {
        List<(Column Column, string Cell)> losing = [];
        for (int i = 0; i < encoder.Schema.Columns.Length; i++)
        {
            Column column = encoder.Schema.Columns[i];
            if (MayBecomeText(encoder.Schema, column, options) && LostSpelling.Find(session, encoder, i) is { NeedsText: true } lost)
                losing.Add((column, lost.Cell));
        }

        TableSchema schema = encoder.Schema;
        foreach ((Column column, string cell) in losing)
        {
            Column old = schema.ColumnOf(column.Id);

            // Among objects there may be lists, which text cannot hold.
            if (
                new LosslessRetyping(session, encoder.Source, options).Try(schema, As(old, ColumnType.Of(DataType.String)))
                is not { } changed
            )
                continue;
            schema = changed;
            options.Warnings.Gather(
                $"{schema.Name} has become text",
                old.Name,
                columns =>
                    ErrorText.Sentences(
                        $"{ColumnEditor.Describe(schema, old)} held numbers, which would not keep {Wording.Quote(cell)} "
                            + "as it is written. The column is now text, and compares as text.",
                        Wording.SameFor(columns),
                        $"If it should hold numbers, Set-RdbColumn -Type {old.UsualType.Name} converts it back for good."
                    )
            );
        }

        return schema;
    }

    /// <summary>A key stays a number, since the records and tables that hold 417 would no longer match a row with 00417.</summary>
    public static bool MayBecomeText(TableSchema schema, Column column, LoadOptions options) =>
        column.UsualType.IsNumber
        && options.OriginOf(column) == TypeOrigin.Guessed
        && !options.MatchKey.Contains(column.Name, CaseFold.Names)
        && !Array.Exists(schema.Definition.Indexes, index => (index.IsUnique || index.IsConstraint) && index.Uses(column.Id))
        && !Array.Exists(schema.Definition.Checks, check => check.Filter.Uses(column.Id));

    /// <summary>What to tell someone whose value a column has refused. Null if no wider type would take it.</summary>
    public static string? AdviceFor(TableSchema schema, Column column, DataType kind, ReadOnlySpan<byte> cell, TextConventions conventions)
    {
        if (column.Memory.Origin == TypeOrigin.Pending)
            return "-WidenColumn would give the column the type of its first values.";
        while (Wider(schema, column) is { } wider)
        {
            if (new CellConverter(wider, conventions).Convert(kind, cell, out _) != Fit.Refused)
                return $"-WidenColumn would make the column {wider.WithArticle}.";
            column = column with { Type = wider };
        }

        return null;
    }

    /// <summary>The next type that holds every value of the column's, and that its keys and checks allow.</summary>
    private static ColumnType? Wider(TableSchema schema, Column column)
    {
        TableDefinition table = schema.Definition;
        bool isBound = column.Identity || Array.Exists(table.Indexes, index => index.Reference is not null && index.Uses(column.Id));
        bool isCompared =
            Array.Exists(table.Indexes, index => index.Uses(column.Id))
            || Array.Exists(table.Checks, check => check.Filter.Uses(column.Id));
        return Next(column.Type) switch
        {
            { Kind: DataType.Decimal or DataType.Double or DataType.Object } when isBound => null,
            { Kind: DataType.Object } when isCompared || column.Memory.Origin == TypeOrigin.Pending => null,
            var next => next,
        };
    }

    private static ColumnType? Next(ColumnType type) =>
        type switch
        {
            { Length: > 0 } => ColumnType.Of(DataType.String),
            { Kind: DataType.Int } => ColumnType.Of(DataType.Long),
            { Kind: DataType.Long } => ColumnType.Of(DataType.Decimal),
            { Kind: DataType.Float } => ColumnType.Of(DataType.Double),
            { Kind: DataType.Object } => null,
            _ => ColumnType.Of(DataType.Object),
        };
}

using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Warns of numbers, bools and dates that are stored as text only because their column has no type that would read them.</summary>
internal static class UntypedText
{
    private const int MostStored = 100;
    private const string WithWidening = ", or by a load with -WidenColumn";

    /// <summary>Whether a column's text is worth a look: nobody chose to have text there, as far as is known.</summary>
    public static bool IsWatched(Column column, RowSource source, LoadOptions options) =>
        column.UsualType switch
        {
            { Kind: DataType.String, Length: 0 } => !options.AsText
                && column.Type.IsText
                && options.OriginOf(column) switch
                {
                    TypeOrigin.Guessed => column.Memory.Doubt != TextDoubt.None,
                    var origin => origin != TypeOrigin.Chosen,
                },
            { Kind: DataType.Object } => source is StagedRows { MayBeCsv: true } || options.OriginOf(column) == TypeOrigin.Unknown,
            _ => false,
        };

    /// <param name="encoder">Has read the input.</param>
    /// <param name="isStored">The input is in the table already, so the table no longer shows whether a column was empty.</param>
    public static void Gather(ISession session, RowEncoder encoder, int position, LoadOptions options, bool isStored)
    {
        Warnings warnings = options.Warnings;
        TableSchema schema = encoder.Schema;
        Column column = schema.Columns[position];
        bool isOldText = column is { Type.IsText: true, Memory.Origin: TypeOrigin.Unknown };
        if (encoder.FindingsIn(position) is not { Texts: { Count: > 0 } texts } || (isOldText && isStored))
            return;
        InputColumn input = encoder.Source.Details(encoder.Source.Find(column.Name));
        bool wouldBeInferred = !input.HasTypedText && (input.HasTypedValues ? column.Type.IsText : encoder.Source.IsAllText);
        if (!wouldBeInferred || !LookTyped(texts, encoder.Source.Conventions, input))
            return;
        if (column.Memory.Doubt != TextDoubt.None)
        {
            if (IsDoubtSettled(session, encoder, position, options))
                Gather(warnings, schema, column, texts[0], "its first values were doubtful", WithWidening);
            return;
        }

        if (!column.Type.IsText)
        {
            Gather(warnings, schema, column, texts[0], "the column holds objects", "");
            return;
        }

        List<byte[]> stored = [.. StoredValues.Of(session.Open(schema), column, isOldText ? 1 : MostStored).Select(StoredText.ToBytes)];
        if (isOldText && stored.Count == 0)
            Gather(warnings, schema, column, texts[0], "the column is text, and has been empty until now", "");
        else if (!isOldText && LookTyped([.. stored, .. texts], encoder.Source.Conventions, input))
            Gather(warnings, schema, column, texts[0], "the column had no values when it was made", WithWidening);
    }

    /// <summary>
    /// For a column that is text for a doubt: whether its stored values and the input together would get a type, now that the input shows
    /// how they are written or the command says so. A stray that merely stays away for a night settles nothing.
    /// </summary>
    public static bool IsDoubtSettled(ISession session, RowEncoder encoder, int position, LoadOptions options)
    {
        Column column = encoder.Schema.Columns[position];
        InputColumn input = encoder.Source.Details(encoder.Source.Find(column.Name));
        TextConventions conventions = encoder.Source.Conventions.ForStoredText(options.NullValues);
        List<byte[]> texts = encoder.FindingsIn(position)?.Texts ?? [];
        Verdict alone = VerdictOn(texts, conventions, input);
        bool isExplained =
            column.Memory.Doubt == TextDoubt.Strays
                ? options.NullValues.Length > 0
                : alone.Notation != default || conventions.Culture is not null || conventions.DateFormats.Length > 0;
        if (!encoder.Source.IsAllText || alone.Kind == DataType.String || !isExplained)
            return false;
        IEnumerable<byte[]> stored = StoredValues.Of(session.Open(encoder.Schema), column, MostStored).Select(StoredText.ToBytes);
        return VerdictOn([.. stored, .. texts], conventions, input).Kind != DataType.String;
    }

    private static bool LookTyped(List<byte[]> texts, TextConventions conventions, InputColumn input) =>
        VerdictOn(texts, conventions, input) is { Kind: not DataType.String } or { Doubt: not null };

    private static Verdict VerdictOn(List<byte[]> texts, TextConventions conventions, InputColumn input)
    {
        var evidence = new ColumnEvidence(conventions, input, readsText: true);
        foreach (byte[] text in texts)
            evidence.Observe(DataType.String, text, row: 0);
        return evidence.Decide(new(conventions.DecimalCommaIsLikely, conventions.DecimalCommaIsLikely, null));
    }

    private static void Gather(Warnings warnings, TableSchema schema, Column column, byte[] cell, string reason, string otherWay) =>
        warnings.Gather(
            $"{schema.Name}: {reason}",
            column.Name,
            columns =>
                ErrorText.Sentences(
                    $"Table '{schema.Name}', column '{column.Name}': values such as {Wording.Quote(StoredText.Read(cell))} are kept "
                        + $"as text, and compare as text, because {reason}.",
                    Wording.SameFor(columns),
                    $"The column gets another type by Set-RdbColumn -Type{otherWay}. If text is right, Set-RdbColumn -Type string says so."
                )
        );
}

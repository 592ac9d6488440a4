using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Queries;

/// <summary>What is said when a sort or a figure may not be what was meant: one warning for each cause, which lists its columns.</summary>
/// <param name="source">Such as "table 'Hosts'".</param>
internal sealed class OrderWarnings(Warnings warnings, string source)
{
    public static OrderWarnings For(Warnings warnings, TableSchema schema) => new(warnings, $"table '{schema.Name}'");

    public void OfSort(TermSurvey[] surveys)
    {
        TermSurvey[] withText = Array.FindAll(surveys, HasStrays);
        if (Array.FindAll(withText, survey => !survey.HasOnlyText) is [var mixed, ..] all)
            TextWasPutLast(NamesOf(all), mixed.Text!);
        if (Array.FindAll(withText, survey => survey.HasOnlyText) is [var first, ..] onlyText)
        {
            warnings.Say(
                $"In {source}, the values of {List(NamesOf(onlyText))} are all text, such as {Wording.Quote(first.Text!)}, and were "
                    + "sorted as text. If they are dates or numbers, give the column that type with Set-RdbColumn."
            );
        }

        OfSeveralTypes(surveys);
    }

    public void OfFigures(TermSurvey[] surveys, Measurement measurement)
    {
        TermSurvey[] withText = Array.FindAll(surveys, survey => measurement.Sums ? survey.IsObjectColumn : HasStrays(survey));
        if (Array.FindAll(withText, survey => survey.Text is not null) is [var first, ..] all)
        {
            warnings.Say(
                $"In {source}, text such as {Wording.Quote(first.Text!)} is among the values of {List(NamesOf(all))}. The text was "
                    + "left out of the figures, as null would be. "
                    + (first.HasOnlyText ? "There are no other values. Set-RdbColumn can give the column a type." : AdviceOnStrays)
            );
        }

        if (measurement.Extremes)
            OfSeveralTypes(surveys);
    }

    /// <param name="names">Those for which -Natural would give another answer.</param>
    public void OfNumericText(string[] names)
    {
        if (names.Length == 0)
            return;
        warnings.Say(
            nameof(OfNumericText),
            $"In {source}, the values of {List(names)} look like versions, addresses or numbers, but they are text. They were compared "
                + "as text, in which 9 is higher than 10, and that changed the answer. Add -Natural to compare their digits as numbers. "
                + "For numbers with decimals, give a script block with a cast instead, such as { [double]$_.Price }."
        );
    }

    public void TextWasPutLast(IEnumerable<string> names, string example) =>
        warnings.Say(
            $"In {source}, text such as {Wording.Quote(example)} is among the values of {List(names)}. Records with text there were "
                + $"put after all the others. {AdviceOnStrays}"
        );

    private static string AdviceOnStrays => "To store such text as null, name it in -NullValue when you load it.";

    /// <summary>Where there is only text, whoever has chosen its order knows that it is text.</summary>
    private static bool HasStrays(TermSurvey survey) =>
        survey is { IsObjectColumn: true, Text: not null } and not { HasOnlyText: true, Term.Natural: not null };

    private static IEnumerable<string> NamesOf(TermSurvey[] surveys) => surveys.Select(survey => survey.Term.Name);

    private static string List(IEnumerable<string> names) => string.Join(" and ", names.Select(name => Wording.Quote(name.Trim())));

    private void OfSeveralTypes(TermSurvey[] surveys)
    {
        if (Array.FindAll(surveys, survey => survey.HasSeveralTypes) is [_, ..] mixed)
        {
            warnings.Say(
                $"In {source}, the values of {List(NamesOf(mixed))} are of different types, and were compared by their type first. "
                    + "Give a script block that makes them all one type, such as { $_.Seen -as [datetime] }."
            );
        }
    }
}

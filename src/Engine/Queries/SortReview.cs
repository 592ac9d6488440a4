using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Warns of what a sort has met, before any of its records is passed on.</summary>
/// <param name="answer">Makes the command's answer of the records that the query gives. It is run for each order that is compared.</param>
internal sealed class SortReview(Warnings warnings, Func<RecordStream, RecordStream> answer)
{
    /// <summary>For a command to which it matters only which records the query gives, and not in which order.</summary>
    public static SortReview OfChoice(Warnings warnings, Scratch scratch) => new(warnings, records => IdsInOrder(records, scratch));

    public void Warn(RecordSource source, Query query, List<SortGatherer> parts)
    {
        TermSurvey[] surveys = TermSurvey.Merge(parts.Select(part => part.Surveys));
        string[] differing = [.. surveys.Where((survey, i) => survey.MayDifferNaturally && Differs(i)).Select(survey => survey.Term.Name)];
        parts.ForEach(part => part.EndNaturalSorts());

        var said = OrderWarnings.For(warnings, source.Schema);
        said.OfSort(surveys);
        said.OfNumericText(differing);

        bool Differs(int column)
        {
            using RecordStream plain = AnswerBy(part => part.Sort());
            using RecordStream natural = AnswerBy(part => part.SortNaturally(column));
            while (plain.Next())
            {
                if (!natural.Next() || plain.Id != natural.Id)
                    return true;
            }

            return natural.Next();
        }

        RecordStream AnswerBy(Func<SortGatherer, ItemReader> sort) =>
            answer(new NarrowedStream(new StoredStream(Sorter.Merge([.. parts.Select(sort)]), []), null, query.Skip, query.First));
    }

    private static StoredStream IdsInOrder(RecordStream records, Scratch scratch)
    {
        var sorter = new Sorter(scratch.WithShareOfSortBudget(4));
        try
        {
            byte[] id = new byte[RecordId.Size];
            while (records.Next())
            {
                records.Id.Write(id);
                sorter.Add(id, id);
            }

            return new(sorter.Sort(), [sorter]);
        }
        catch
        {
            sorter.Dispose();
            throw;
        }
    }
}

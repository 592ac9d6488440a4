namespace PSRecordDb.Engine.Queries;

/// <summary>Warns of what a sort has met, before any of its records is passed on.</summary>
internal sealed class SortReview(Warnings warnings)
{
    public void Warn(RecordSource source, List<SortGatherer> parts) =>
        OrderWarnings.For(warnings, source.Schema).OfSort(TermSurvey.Merge(parts.Select(part => part.Surveys)));
}

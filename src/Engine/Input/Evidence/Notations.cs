using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Finds how an input writes its numbers and dates, for columns whose types are known.</summary>
internal static class Notations
{
    /// <param name="ordinals">-1 for a column that the input lacks.</param>
    /// <param name="sharesOrder">Dates that do not show their order take that of the input's other dates.</param>
    public static Notation[] NotationsOf(this RowSource source, int[] ordinals, ColumnType[] types, bool sharesOrder = true)
    {
        NotationSurvey[] surveys = Array.ConvertAll(types, type => new NotationSurvey(type, source.Conventions));
        using RowCursor rows = source.Open();
        while (rows.Next())
        {
            for (int i = 0; rows.Fault is null && i < surveys.Length; i++)
            {
                if (ordinals[i] >= 0 && rows.KindOf(ordinals[i]) == DataType.String && !source.Conventions.IsNull(rows[ordinals[i]]))
                    surveys[i].Observe(rows[ordinals[i]]);
            }
        }

        return Array.ConvertAll(
            surveys,
            survey =>
                !sharesOrder || survey.OpenSpelling == DateSpelling.None || source.Conventions.Stated.DayFirst is not null
                    ? survey.Result
                    : survey.Result with
                    {
                        DayFirst = source.OrderOfDates(survey.OpenSpelling),
                    }
        );
    }
}

using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>Files for one table are read by one notation, which is wrong if different cultures wrote them.</summary>
internal static class MixedFiles
{
    public static void Warn(CsvFile[] files, Warnings warnings)
    {
        Habits[] habits = [.. files.Where(file => file.Sample is not null).Select(HabitsOf)];
        foreach (Habits doubtful in habits.Where(each => each.AmbiguousCell is not null))
        {
            if (Array.Find(habits, doubtful.DifferFrom) is not { } other)
                continue;
            warnings.Say(
                $"{doubtful.File.Name} and {other.File.Name} differ in their separator or in how they write dates, "
                    + $"but are read alike, so {Wording.Quote(doubtful.AmbiguousCell!)} in the first may be misread. "
                    + "Load them one at a time, each with its -Culture."
            );
            return;
        }
    }

    private static Habits HabitsOf(CsvFile file)
    {
        string? ambiguous = null;
        byte spelling = DateSpelling.None;
        foreach (string cell in file.Sample!.Rows.SelectMany(row => row.Names))
        {
            byte[] text = StoredText.ToBytes(cell);
            bool isDayFirst = DateText.TryParse(text, dayFirst: true, TextConventions.None, out DateText one);
            bool isMonthFirst = DateText.TryParse(text, dayFirst: false, TextConventions.None, out DateText other);
            if ((isDayFirst && one.DependsOnOrder) || (isMonthFirst && other.DependsOnOrder))
                spelling = DateSpelling.Add(spelling, text);
            bool hasTwoReadings =
                cell.IndexOfAny(['.', ',']) > 0
                && NumberText.TryParse(text, decimalComma: false, out _)
                && NumberText.TryParse(text, decimalComma: true, out _);
            if (hasTwoReadings || (isDayFirst && isMonthFirst && one != other))
                ambiguous ??= cell;
        }

        return new(file, spelling, ambiguous);
    }

    private sealed record Habits(CsvFile File, byte Spelling, string? AmbiguousCell)
    {
        public bool DifferFrom(Habits other) =>
            File.Dialect.Delimiter != other.File.Dialect.Delimiter
            || (Spelling != other.Spelling && Spelling != DateSpelling.None && other.Spelling != DateSpelling.None);
    }
}

namespace PSRecordDb.Bench;

/// <summary>Generated CSV files. A row depends only on its id, so files in another order hold the same rows.</summary>
public static class SampleData
{
    private static readonly string[] First =
    [
        "Ada",
        "Bjorn",
        "Carla",
        "Dmitri",
        "Elena",
        "Farid",
        "Greta",
        "Hiro",
        "Ines",
        "Jonas",
        "Kavya",
        "Liam",
    ];
    private static readonly string[] Last =
    [
        "Aas",
        "Baker",
        "Costa",
        "Dubois",
        "Evans",
        "Fischer",
        "Garcia",
        "Hansen",
        "Ivanov",
        "Jensen",
        "Kim",
        "Lopez",
    ];
    private static readonly string[] Departments = ["IT", "HR", "Sales", "Finance", "Legal", "Support", "Research", "Ops"];

    /// <param name="nights">Each gives another hundredth of the rows a higher salary.</param>
    public static void WriteStaff(string path, int rows, bool shuffled, int nights)
    {
        int[] ids = [.. Enumerable.Range(1, rows)];
        if (shuffled)
            new Random(1).Shuffle(ids);
        File.WriteAllLines(
            path,
            ids.Select(id => Staff(id, id % 100 > 0 && id % 100 <= nights)).Prepend("Id,Name,Dept,Mail,Salary,Hired,Active,Bytes")
        );
    }

    /// <summary>For every fifth of the staff: the address, and one of some plans.</summary>
    public static void WriteAccounts(string path, int staff) =>
        File.WriteAllLines(
            path,
            Enumerable
                .Range(1, staff / 5)
                .Select(id => $"{Staff(5 * id, false).Split(',')[3]},{Last[Mix(id, 9, Last.Length)]}")
                .Prepend("Mail,Plan")
        );

    /// <summary>An id, then numbers and words by turns.</summary>
    public static void WriteWide(string path, int rows, int columns)
    {
        int[] others = [.. Enumerable.Range(1, columns - 1)];
        IEnumerable<string> lines = Enumerable
            .Range(1, rows)
            .Select(id =>
                $"{id},{string.Join(',', others.Select(column => column % 2 == 0 ? Last[Mix(id, column, Last.Length)] : $"{Mix(id, column, 100_000)}"))}"
            );
        File.WriteAllLines(path, lines.Prepend($"Id,{string.Join(',', others.Select(column => $"C{column}"))}"));
    }

    private static string Staff(int id, bool raise)
    {
        string first = First[Mix(id, 1, First.Length)],
            last = Last[Mix(id, 2, Last.Length)];
        string mail = $"{first[0]}{last}{Mix(id, 3, 1_000_000)}@example.org".ToLowerInvariant();
        decimal salary = (3_000_000 + Mix(id, 4, 12_000_000) + (raise ? 100 : 0)) * 0.01m;
        DateOnly hired = new DateOnly(2000, 1, 1).AddDays((int)Mix(id, 5, 9000));
        return FormattableString.Invariant(
            $"{id},{first} {last},{Departments[Mix(id, 6, Departments.Length)]},{mail},{salary},{hired:O},{Mix(id, 7, 5) > 0},{Mix(id, 8, 53_750_000_000)}"
        );
    }

    private static long Mix(int id, int column, long below)
    {
        ulong bits = (((ulong)id << 8) + (ulong)column) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 32)) * 0xBF58476D1CE4E5B9;
        return (long)((bits ^ (bits >> 29)) % (ulong)below);
    }
}

using System.Globalization;

namespace PSRecordDb.Tests.Changes.Drift;

internal enum Meaning
{
    Bool,
    Date,
    Number,
    Postcode,
    Firmware,
}

/// <summary>One column of an export, which decides night by night how it drifts.</summary>
internal sealed class Feed(string name, Meaning meaning, Random random)
{
    private static readonly string[] Strays = ["unknown", "n/a", "never", "-", "16a"];
    private readonly string _dateFormat = random.Pick("yyyy-MM-dd", "dd/MM/yyyy", "MM/dd/yyyy");

    public string Name { get; set; } = name;

    public Meaning Meaning => meaning;

    public bool IsPresent { get; set; } = true;

    public bool IsEmpty { get; set; }

    public bool HasStrays { get; set; }

    /// <summary>Postcodes get leading zeros, and firmware gets to 2.10.</summary>
    public bool HasCodes { get; set; }

    /// <summary>No date shows whether its day comes first.</summary>
    public bool IsEarlyInMonth { get; set; }

    public bool MayBeAmbiguous => IsEarlyInMonth && meaning == Meaning.Date && _dateFormat[0] != 'y';

    public static bool IsStray(string cell) => Strays.Contains(cell);

    /// <summary>The first two rows of a night are always plain, so that a column with values shows what it is.</summary>
    public string CellFor(int row)
    {
        if (IsEmpty || (row > 1 && random.Next(8) == 0))
            return "";
        if (HasStrays && row is 2 or 5)
            return random.Pick(Strays);
        return meaning switch
        {
            Meaning.Bool => random.Pick("True", "False"),
            Meaning.Date => new DateTime(
                random.Next(2020, 2030),
                random.Next(1, 13),
                IsEarlyInMonth ? random.Next(1, 13) : random.Next(13, 29)
            ).ToString(_dateFormat, CultureInfo.InvariantCulture),
            Meaning.Number => random.Pick("9", "100", "25", "1000", "-3", "7"),
            Meaning.Postcode => HasCodes && row == 1 ? random.Pick("01067", "+4712") : random.Pick("10115", "20095", "8001"),
            _ => row == 0 ? "2.1"
            : HasCodes && row == 1 ? "2.10"
            : random.Pick("2.1", "2.9", "3.5"),
        };
    }

    /// <summary>What a cell that is no stray means.</summary>
    public object ValueOf(string cell) =>
        meaning switch
        {
            Meaning.Bool => bool.Parse(cell),
            Meaning.Date => DateTime.ParseExact(cell, _dateFormat, CultureInfo.InvariantCulture),
            Meaning.Firmware => decimal.Parse(cell, CultureInfo.InvariantCulture),
            _ => long.Parse(cell, CultureInfo.InvariantCulture),
        };
}

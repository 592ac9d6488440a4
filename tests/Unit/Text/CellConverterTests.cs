using System.Globalization;

namespace PSRecordDb.Tests.Text;

public sealed class CellConverterTests
{
    [Theory]
    [InlineData("int", "12.0", null, "12")]
    [InlineData("int", " 08 ", null, "8")]
    [InlineData("int", "1e3", null, "1000")]
    [InlineData("int", "1,234,567", null, "1234567")]
    [InlineData("int", "1,234", "en-US", "1234")]
    [InlineData("int", "1.234", "de-DE", "1234")]
    [InlineData("int", "1'234", null, "1234")]
    [InlineData("int", "12,34,567", null, "1234567")]
    [InlineData("int", "\u22125", null, "-5")]
    [InlineData("long", "-9223372036854775808", null, "-9223372036854775808")]
    [InlineData("decimal", "1,234.50", null, "1234.50")]
    [InlineData("decimal", "1.234,50", "de-DE", "1234.50")]
    [InlineData("decimal", "1\u202F234,5", "fr-FR", "1234.5")]
    [InlineData("decimal", ".5", null, "0.5")]
    [InlineData("double", "1,5E-07", "de-DE", "1.5E-07")]
    [InlineData("double", "-Infinity", null, "-Infinity")]
    [InlineData("float", "0.1", null, "0.1")]
    [InlineData("bool", "FALSE", null, "False")]
    [InlineData("bool", "no", null, "False")]
    [InlineData("bool", "1", null, "True")]
    [InlineData("datetime", "25/04/2025", null, "2025-04-25")]
    [InlineData("datetime", "04/04/2025", null, "2025-04-04")]
    [InlineData("datetime", "03/04/2025", "en-GB", "2025-04-03")]
    [InlineData("datetime", "3/4/2025 1:02:03\u202FPM", "en-US", "2025-03-04T13:02:03")]
    [InlineData("datetime", "4/25/2025 12:00:00 AM", null, "2025-04-25")]
    [InlineData("datetime", "03.04.2025 13:02:03", "de-DE", "2025-04-03T13:02:03")]
    [InlineData("datetime", "Friday, April 25th, 2025", null, "2025-04-25")]
    [InlineData("datetime", "25-Apr-2025", null, "2025-04-25")]
    [InlineData("datetime", "3. M\u00E4rz 2025", "de-DE", "2025-03-03")]
    [InlineData("datetime", "Fri, 25 Apr 2025 10:00:00 GMT", null, "2025-04-25T10:00:00Z")]
    [InlineData("datetime", "2025-04-25T12:00:00+02:00", null, "2025-04-25T10:00:00Z")]
    [InlineData("datetimeoffset", "25.04.2025 12:00:00 +05:45", null, "2025-04-25T12:00:00+05:45")]
    [InlineData("timespan", "1.02:00:00", null, "1.02:00:00")]
    [InlineData("varchar(1)", "\U0001F600", null, "\U0001F600")]
    public void Reads_what_people_write(string type, string cell, string culture, string expected) =>
        Assert.Equal(expected, ValueText.Format(Convert(type, cell, culture)));

    [Theory]
    [InlineData("int", "many", "is not an int")]
    [InlineData("int", "2.5", "fraction")]
    [InlineData("int", "2147483648", "range")]
    [InlineData("int", "1,234", "-Culture")]
    [InlineData("int", "0x10", "is not an int")]
    [InlineData("int", "1kb", "is not an int")]
    [InlineData("double", "1,5", "-Culture")]
    [InlineData("double", "9007199254740993", "digits")]
    [InlineData("double", "1e999", "digits")]
    [InlineData("float", "16777217", "digits")]
    [InlineData("decimal", "0.12345678901234567890123456789012", "digits")]
    [InlineData("bool", "maybe", "is not a bool")]
    [InlineData("datetime", "03/04/2025", "-Culture")]
    [InlineData("datetime", "2025-02-30", "no such day")]
    [InlineData("datetime", "Monday, April 25, 2025", "is not a datetime")]
    [InlineData("datetime", "12:30", "is not a datetime")]
    [InlineData("datetimeoffset", "2025-04-25 12:00", "offset")]
    [InlineData("timespan", "5", "timespan")]
    [InlineData("varchar(3)", "four", "4 characters")]
    public void Refuses_what_does_not_fit_exactly(string type, string cell, string cause)
    {
        EngineException error = Assert.Throws<EngineException>(() => Convert(type, cell, null));
        Assert.Equal(ErrorKind.InvalidValue, error.Kind);
        Assert.Contains($"'{cell}'", error.Message);
        Assert.Contains(cause, error.Message);
    }

    private static object Convert(string type, string cell, string culture) =>
        CellConverter.ConvertOne(ColumnType.Parse(type), cell, new(culture is null ? null : new CultureInfo(culture)));
}

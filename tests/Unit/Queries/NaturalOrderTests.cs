namespace PSRecordDb.Tests.Queries;

/// <summary>-Natural against [version], and its warning, on enough records to spill or to be shared among threads.</summary>
[Trait("Stores", "Both")]
public sealed class NaturalOrderTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Versions_sort_as_versions_and_the_warning_comes_only_where_text_sorts_otherwise(bool isTiny)
    {
        using var shell = new Shell();
        var random = new Random(1);
        IEnumerable<string> versions = Enumerable.Range(0, 1500).Select(_ => $"'{random.Next(1, 13)}.{random.Next(12)}'");
        shell.Use(Databases.OfEitherStore(isTiny ? Databases.Tiny : StoreOptions.Default));
        shell.Run($"$id = 0; $versions = {string.Join(",", versions)}");
        shell.Run("$versions | ForEach-Object { @{ Id = ++$id; G = $id % 5; V = [version]$_ } } | Add-RdbRecord T -Create");
        HashSet<bool> seen = [];
        for (int i = 0; i < Seeded.Scale(40, 1000); i++)
        {
            string order = random.Pick("KEY", "G, KEY", "KEY, G", "KEY, { -$_.Id }");
            string filter = random.Pick("$true", "$_.V -like '?.?'", "$_.V -like '1.*'", "$_.Id -lt 4", "$_.V -notlike '9.*'");
            string cut = random.Pick("", "-First 1", "-First 3 -Skip 20", "-Last 2", "-First 1 -Per G");
            string query = $"Get-RdbRecord T {{ {filter} }} -OrderBy {order} {cut} {random.Pick("", "-Descending")}";

            object[] answers = shell.Run(
                $$"""
                "$(({{query.Replace("KEY", "{ [version]$_.V }")}}).Id)"
                "$(({{query.Replace("KEY", "V")}} -Natural).Id)"
                "$(({{query.Replace("KEY", "V")}} -WarningVariable said -WarningAction SilentlyContinue).Id)"
                $said.Count
                """
            );

            bool differs = !answers[1].Equals(answers[2]);
            seen.Add(differs);
            Assert.True(answers[0].Equals(answers[1]), query);
            Assert.True(answers[3].Equals(differs ? 1 : 0), $"{query}: {answers[3]} warnings");
        }

        Assert.Equal(2, seen.Count);
    }

    [Theory]
    [InlineData("'10000'", "(Get-RdbRecord T -OrderBy V -Descending -First 1).V", "9999", 1)]
    [InlineData("'10000'", "(Measure-RdbRecord T -Property V -Maximum).Maximum", "9999", 1)]
    [InlineData("'10000'", "(Measure-RdbRecord T -Property V -Maximum -Natural).Maximum", "10000", 0)]
    [InlineData("'0 or so'", "(Get-RdbRecord T -OrderBy V -First 2)[1].V", "1000", 0)]
    [InlineData("'never'", "(Get-RdbRecord T -OrderBy O -Descending -First 1).O", "9999", 1)]
    [InlineData("'never'", "(Measure-RdbRecord T -Property O -Sum).Sum", "49495500", 1)]
    public void One_odd_value_counts_whichever_thread_meets_it(string odd, string query, string expected, int warnings)
    {
        using Shell shell = new Shell().Use(Databases.OfEitherStore(StoreOptions.Default));
        shell.Run("New-RdbTable T @{ V = 'string'; O = 'object'; Pad = 'string' }");
        shell.Run($"1000..9999 + {odd} | ForEach-Object {{ @{{ V = \"$_\"; O = $_; Pad = 'x' * 600 }} }} | Add-RdbRecord T");

        object[] answer = shell.Run($"\"$({query})\"");

        Assert.Equal(expected, answer[0]);
        Assert.Equal(warnings, shell.Warnings.Count);
    }
}

using System.Management.Automation;

namespace PSRecordDb.Tests.History;

/// <summary>Random commands, with a copy of the tables kept after every commit and compared with what history says.</summary>
[Trait("Stores", "Both")]
public sealed class HistoryModelTests
{
    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void Every_commit_can_be_read_again(bool isTiny, bool isPlain)
    {
        using var shell = new Shell();
        for (int seed = 1; seed <= Seeded.Scale(2, 150); seed++)
        {
            IStore store = Databases.OfEitherStore(isTiny ? Databases.Tiny : StoreOptions.Default);
            new Model(
                shell.Use(isPlain ? new PlainStore(store) : store),
                new((seed * 4) + (isTiny ? 1 : 0) + (isPlain ? 2 : 0)),
                isPlain
            ).Run(70);
            Assert.Empty(store.Problems());
        }
    }

    private sealed class Model(Shell shell, Random random, bool isPlain)
    {
        private static readonly string[] Tables = ["Site", "Host"];

        // For each commit and table, the rows as values by column.
        private readonly Dictionary<long, Dictionary<string, List<Dictionary<string, string>>>> _copies = [];
        private readonly List<string> _steps = [];
        private readonly Dictionary<long, DateTime> _trueTimes = [];
        private DateTime _now = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);
        private TimeSpan _clockError;
        private string _key = "Id";
        private string _extra;
        private int _serial;

        private string Context => string.Join('\n', _steps);

        private string Id => $"{random.Next(12)}";

        private string Code => $"'{random.Pick("a", "b", "B", "c", "d")}'";

        private string Row => $"@{{ Id = {Id}; Tag = 't{random.Next(30)}'; Site = {random.Pick(Code, "$null")}; Size = {random.Next(3)} }}";

        private string Rows => string.Join(", ", Enumerable.Range(0, random.Next(1, 5)).Select(_ => Row));

        public void Run(int steps)
        {
            ((RdbDatabase)shell.Run("$db")[0]).Clock = () => (_now = _now.AddSeconds(1)) + _clockError;
            shell.Run(
                $$"""
                'a', 'b', 'c' | ForEach-Object { @{ Code = $_ } } | Add-RdbRecord Site -Create -PrimaryKey Code
                1..6 | ForEach-Object { [ordered]@{ Id = $_; Tag = "u$_"; Site = ('a', 'b')[$_ % 2]; Size = 1 } } | Add-RdbRecord Host -Create -PrimaryKey Id
                Add-RdbConstraint Host -ForeignKey Site -References Site -OnDelete {{random.Pick("Cascade", "SetNull")}}
                Add-RdbConstraint Host -UniqueKey Tag
                Add-RdbConstraint Host -UniqueKey Id
                Use-RdbTransaction { Enable-RdbHistory Site; Enable-RdbHistory Host }
                """
            );
            _copies[1] = Read("");
            for (int i = 0; i < steps; i++)
            {
                Step();
                Compare(random.Pick([.. _copies.Keys]));
            }

            Assert.True(_copies.Count > steps / 4, Context);
            _copies.Keys.ToList().ForEach(Compare);
            if (Databases.Server is not null)
                return;
            int answered = _trueTimes.Keys.Count(IsFoundByTime);
            Assert.InRange(answered, _trueTimes.Count / 3, _trueTimes.Count);
            shell.Run("Repair-RdbHistory -Force");
            Assert.InRange(_trueTimes.Keys.Count(IsFoundByTime), answered, _trueTimes.Count);
        }

        /// <summary>The true time just after a commit gives that commit, or is refused.</summary>
        private bool IsFoundByTime(long commit)
        {
            shell.Set("time", _trueTimes[commit]);
            if (shell.ErrorOf("Get-RdbRecord Host -AsOf $time") is { ErrorId: "HistoryNotAvailable" })
                return false;
            AssertSame(_copies[commit]["Host"], Read("-AsOf $time")["Host"], $"Host at the time of {commit}");
            return true;
        }

        private static string Text(IEnumerable<Dictionary<string, string>> rows) =>
            string.Join('\n', rows.Select(row => string.Join(' ', row.OrderBy(cell => cell.Key))).Order(StringComparer.Ordinal));

        private static Dictionary<string, string> CellsOf(object row) =>
            PSObject.AsPSObject(row).Properties.ToDictionary(property => property.Name, property => $"{property.Value}");

        private Dictionary<string, List<Dictionary<string, string>>> Read(string more) =>
            Tables.ToDictionary(table => table, table => shell.Run($"Get-RdbRecord {table} {more}").Select(CellsOf).ToList());

        private void Step()
        {
            bool isUndo = random.Next(8) == 0 && _copies.Count > 1;
            long last = _copies.Keys.Max();
            _steps.Add(
                isUndo ? "Undo-RdbCommit -Last"
                : random.Next(7) == 0 ? Alter()
                : Change(2)
            );
            _clockError = TimeSpan.FromDays(random.Next(6) == 0 ? random.Pick(-4000, -400, 400, 4000) : 0);
            RdbException error = shell.ErrorOf(_steps[^1]);
            _steps[^1] += $" # with a clock that is off by {_clockError.Days} days";
            _clockError = default;
            Assert.True(
                error?.ErrorId is null || (!isUndo && error.ErrorId is "DuplicateKey" or "ConstraintViolation"),
                $"{Context}\n{error}"
            );

            // Whatever made no commit must have left the tables as the last one did.
            Dictionary<string, List<Dictionary<string, string>>> now = Read("");
            long commit = shell.Run("(Get-RdbCommit -Last 1).Id") is [long id] ? id : last;
            _copies.TryAdd(commit, now);
            _trueTimes.TryAdd(commit, _now.AddMinutes(30));
            _now = _now.AddHours(1);
            foreach (string table in Tables)
                AssertSame(_copies[isUndo ? last - 1 : commit][table], now[table], table);
        }

        private string Change(int depth) =>
            random.Next(depth > 0 ? 14 : 11) switch
            {
                0 => $"{Rows} | Add-RdbRecord Host -OnConflict {random.Pick("Error", "Skip", "Update")}",
                1 => $"{Rows} | Add-RdbRecord Host -SkipInvalid -ErrorAction Ignore",
                2 => $"Set-RdbRecord Host {{ $_.Id % 3 -eq {random.Next(3)} }} -Set @{{ Size = {random.Next(3)} }}",
                3 => "Set-RdbRecord Host -All -Set @{ Id = { 11 - $_.Id } }",
                4 =>
                    $"Set-RdbRecord Host @{{ Id = {Id} }} -Set @{{ {random.Pick($"Id = {Id}", $"Tag = 'T{random.Next(30)}'", $"{_extra ?? "Size"} = 2")} }}",
                5 => $"Remove-RdbRecord Host @{{ Id = {Id}, {Id} }}",
                6 => $"Remove-RdbRecord Site -Key {Code} -IgnoreMissing",
                7 or 8 => $"@{{ Code = {Code} }}, @{{ Code = 'e' }} | Add-RdbRecord Site -OnConflict Update",
                9 => $"$null = {Rows} | Sync-RdbRecord Host {random.Pick("", "", "-RemoveMissing")}",
                10 =>
                    "Use-RdbTransaction { $kept = Get-RdbRecord Host; Remove-RdbRecord Host -All; $kept | Select-Object -Skip 1 | Add-RdbRecord Host }",
                11 => $"try {{ Use-RdbTransaction {{ {Change(depth - 1)}; throw 'back' }} }} catch {{ }}",
                _ =>
                    $"Use-RdbTransaction {{ {string.Join("; ", Enumerable.Range(0, 4).Select(_ => $"try {{ {Change(depth - 1)} }} catch {{ }}"))} }}",
            };

        /// <summary>Also does to the copies what the change means for old values.</summary>
        private string Alter()
        {
            List<Dictionary<string, string>> rows = [.. _copies.Values.SelectMany(copy => copy["Host"])];
            string old = _extra;
            switch (random.Next(6))
            {
                case 0 when !isPlain:
                    return "Optimize-RdbDatabase";
                case 1:
                    return $"Set-RdbColumn Host {random.Pick("Id", "Size")} -Type {random.Pick("int", "long", "decimal", "double")}";
                case 2:
                    _key = _key == "Id" ? "Tag" : "Id";
                    return $"Remove-RdbConstraint Host PK_{(_key == "Id" ? "Tag" : "Id")}; Add-RdbConstraint Host -PrimaryKey {_key}";
                case 3 when old is not null:
                    _extra = null;
                    rows.ForEach(row => row.Remove(old));
                    return $"Remove-RdbColumn Host {old}";
                case 4:
                    return "Rename-RdbTable Host Other; Rename-RdbTable Other Host";
                default:
                    _extra = $"Extra{++_serial}";
                    rows.ForEach(row => row[_extra] = row.Remove(old ?? "", out string value) ? value : "7");
                    return old is null ? $"Add-RdbColumn Host {_extra} int -Default 7" : $"Set-RdbColumn Host {old} -NewName {_extra}";
            }
        }

        private void Compare(long commit)
        {
            string asOf = commit > 1 && random.Next(2) == 0 ? $"(Get-RdbCommit | Where-Object Id -EQ {commit}).Time" : $"{commit}";
            Dictionary<string, List<Dictionary<string, string>>> found = Read($"-AsOf {asOf}");
            foreach (string table in Tables)
            {
                AssertSame(_copies[commit][table], found[table], $"{table} as of {commit}");
                if (commit > 1)
                    CompareChanges(commit, table);
            }

            List<Dictionary<string, string>> hosts = _copies[commit]["Host"];
            string[] keys =
            [
                .. Enumerable.Range(0, random.Next(1, 3)).Select(_ => hosts.Count > 0 ? random.Pick([.. hosts])[_key] : "3").Distinct(),
            ];
            AssertSame(
                hosts.Where(row => keys.Contains(row[_key])),
                shell.Run($"Get-RdbRecord Host -AsOf {commit} -Key '{string.Join("', '", keys)}'").Select(CellsOf),
                $"{string.Join(' ', keys)} as of {commit}"
            );
            AssertSame(
                hosts.Where(row => row["Size"] == "1"),
                shell.Run($"Get-RdbRecord Host {{ $_.Size * 2 -eq 2 }} -AsOf {commit}").Select(CellsOf),
                "filtered"
            );
        }

        private void CompareChanges(long commit, string table)
        {
            RdbHistoryEntry[] changes = [.. shell.Run($"Get-RdbHistory {table} -Commit {commit}").Cast<RdbHistoryEntry>()];
            AssertSame(
                _copies[commit - 1]
                    [table]
                    .Concat(changes.Where(change => change.After is not null).Select(change => CellsOf(change.After))),
                _copies[commit][table].Concat(changes.Where(change => change.Before is not null).Select(change => CellsOf(change.Before))),
                $"the changes of {commit} to {table}"
            );
            if (commit == _copies.Keys.Max() && _serial == 0)
                Assert.DoesNotContain(changes, change => change is { Change: "Changed", Summary: "" });
        }

        private void AssertSame(
            IEnumerable<Dictionary<string, string>> expected,
            IEnumerable<Dictionary<string, string>> actual,
            string what
        ) => Assert.True(Text(expected) == Text(actual), $"{what}:\n{Text(actual)}\nnot\n{Text(expected)}\nafter\n{Context}");
    }
}

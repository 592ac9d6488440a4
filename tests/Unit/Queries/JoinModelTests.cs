using System.Management.Automation;

namespace PSRecordDb.Tests.Queries;

/// <summary>Random tables and joins against nested loops.</summary>
[Trait("Stores", "Both")]
public sealed class JoinModelTests
{
    private static readonly string[] Types = ["Inner", "Left", "Right", "Full", "LeftOnly", "RightOnly"];
    private static readonly string[] Texts = ["a", "A", "b", "\u00E9", "\u00C9", "", null, "ab", new('k', 700), new('K', 700)];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_join_gives_what_nested_loops_give(bool isTiny)
    {
        using var shell = new Shell();
        HashSet<string> methods = [];
        for (int seed = 1; seed <= Seeded.Scale(12, 600); seed++)
        {
            var random = new Random(seed);
            IStore store = Databases.OfEitherStore(isTiny ? Databases.Tiny : StoreOptions.Default);
            Model[] tables = [.. "PQRST".Select(name => MakeTable(store, $"{name}", random))];
            shell.Use(store);
            for (int i = 0; i < 15; i++)
            {
                Model joined = tables.OrderBy(_ => random.Next()).Take(random.Pick(2, 2, 3, 5)).Aggregate((a, b) => Join(a, b, random));
                (string filter, Func<Row, bool> holds) = FilterOn(joined, random);
                string[] shown = [.. joined.Columns.Where(_ => random.Next(3) == 0).DefaultIfEmpty(joined.Columns[0])];
                List<Row> expected = [.. joined.Rows.Where(holds)];
                string view = $"$view = {joined.Script}";
                string context = $"seed {seed}: {view}; {filter}";

                AssertSame(
                    Show(expected, shown),
                    shell.Run($"{view}; Get-RdbRecord $view {filter} -Property {string.Join(", ", shown)} -AsCustomObject"),
                    context
                );
                string order = random.Pick(joined.Columns.Where(name => name.EndsWith('V')).ToArray());
                AssertSame(
                    Show(expected.OrderBy(row => (int?)row[order]).Take(9), joined.Columns),
                    shell.Run($"Get-RdbRecord $view {filter} -OrderBy {order} -First 9 -AsCustomObject"),
                    context
                );
                AssertSame(
                    [
                        .. expected
                            .GroupBy(row => (int?)row[order])
                            .OrderBy(group => group.Key)
                            .Select(group => $"{group.Key?.ToString(null, null) ?? "null"}|{group.Count()}"),
                    ],
                    shell.Run($"Measure-RdbRecord $view {filter} -GroupBy {order}"),
                    context
                );
                methods.UnionWith(
                    shell
                        .Run($"(Get-RdbRecord $view {filter} -Explain).Steps")
                        .Select(step => ((string)step).Split(' '))
                        .SelectMany(words => words[..1].Concat(words[^1..]))
                );
            }
        }

        Assert.Superset(new HashSet<string> { "Use", "Scan", "memory", isTiny ? "files" : "Scan" }, methods);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Piped_objects_join_as_their_table_does(bool isTiny)
    {
        using var shell = new Shell();
        for (int seed = 1; seed <= Seeded.Scale(12, 300); seed++)
        {
            var random = new Random(seed);
            IStore store = Databases.OfEitherStore(isTiny ? Databases.Tiny : StoreOptions.Default);
            Model left = MakeTable(store, "P", random, mayMindCase: false);
            MakeTable(store, "Q", random);
            shell.Use(store);
            foreach (string type in left.Rows.Count == 0 ? [] : Types)
            {
                string join =
                    $"{random.Pick("-On PN -Equals QN", "-On PK -Equals QK", "-On K", "-On K, PN -Equals QK, QN")} -JoinType {type} -RightWhere {{ $_.QV -ne 3 }}";
                Assert.Equal(
                    shell.Run($"Join-RdbRecord P Q {join} | ConvertTo-Csv"),
                    shell.Run($"Get-RdbRecord P -AsCustomObject | Join-RdbRecord -Right Q {join} | ConvertTo-Csv")
                );
            }
        }
    }

    private static void AssertSame(List<string> expected, object[] actual, string context)
    {
        List<string> rows =
        [
            .. actual.Select(row => string.Join('|', ((PSObject)row).Properties.Select(property => property.Value ?? "null"))),
        ];
        Assert.True(
            expected.SequenceEqual(rows),
            $"{context}\n{string.Join(' ', rows.Take(12))}\nnot {string.Join(' ', expected.Take(12))}".Replace(
                new string('k', 690),
                "",
                StringComparison.OrdinalIgnoreCase
            )
        );
    }

    private static List<string> Show(IEnumerable<Row> rows, IEnumerable<string> columns) =>
        [.. rows.Select(row => string.Join('|', columns.Select(name => row[name] ?? "null")))];

    private static Model MakeTable(IStore store, string name, Random random, bool mayMindCase = true)
    {
        bool isLong = random.Next(2) == 0;
        int spread = random.Pick(4, 30, 200);
        Column[] columns =
        [
            Databases.Column($"{name}V", "int"),
            Databases.Column($"{name}N", isLong ? "long" : "int"),
            Databases.Column($"{name}K", "string") with
            {
                CaseSensitive = mayMindCase && random.Next(4) == 0,
            },
            Databases.Column("K", "string"),
        ];
        List<Row> rows = [];
        for (int count = random.Pick(0, 1, 3, 12, 60, 150); count > 0; count--)
        {
            object number = isLong ? (long)random.Next(spread) : (object)random.Next(spread);
            object[] values = [random.Next(8), random.Next(8) == 0 ? null : number, Text(), Text()];
            rows.Add(new(columns.Zip(values, (column, value) => KeyValuePair.Create(column.Name, value))));
        }

        store.Write(session =>
        {
            TableSchema schema = session.CreateTable(name, columns);
            session.Change(name, table => rows.ForEach(row => table.Add([.. columns.Select(column => row[column.Name])])));
            foreach (Column column in columns.Where(_ => random.Next(2) == 0))
                schema = session.AddIndex(schema, IndexKind.Index, [column.Name], null);
        });
        return new(
            name,
            name,
            [.. columns.Select(column => column.Name)],
            rows,
            [.. columns.Where(column => column.CaseSensitive).Select(column => column.Name)]
        );

        string Text() => random.Pick(Texts) is { Length: > 0 } text ? text + random.Next(spread / 4) : random.Pick("", null);
    }

    private static (string Script, Func<Row, bool> Holds) FilterOn(Model model, Random random)
    {
        string[] numbers = [.. model.Columns.Where(name => name.EndsWith('V'))];
        (string a, string b, int limit) = (random.Pick(numbers), random.Pick(numbers), random.Next(8));
        return random.Next(8) switch
        {
            0 => ($"{{ $_.{a} -eq {limit} }}", row => Equals(row[a], limit)),
            1 => ($"{{ $null -eq $_.{a} -or $_.{b} -gt {limit} }}", row => row[a] is null || (int?)row[b] > limit),
            2 => ($"{{ $_.{a} % 2 -eq 0 -and $_.{b} -ne {limit} }}", row => ((int?)row[a] ?? 0) % 2 == 0 && !Equals(row[b], limit)),
            3 => ($"{{ $_.{a} -notin $_.{b}, {limit} }}", row => !Equals(row[a], row[b]) && !Equals(row[a], limit)),
            4 => ($"{{ $x = $_.{a}; $x -ne {limit} }}", row => !Equals(row[a], limit)),
            _ => ("{ $true }", _ => true),
        };
    }

    private static Model Join(Model left, Model right, Random random)
    {
        if (left.Name.Length > 1 && random.Next(3) == 0)
            (left, right) = (right, left);

        // Chains of many-to-many joins would grow without bounds.
        string type = left.Rows.Count + right.Rows.Count > 1500 ? "LeftOnly" : random.Pick([.. Types, "Inner", "Left"]);
        (string Left, string Right)[] keys = [.. random.Pick("N", "K", "NK").Select(kind => (Key(left, kind), Key(right, kind)))];
        bool[] mindsCase = [.. keys.Select(key => left.MindCase.Contains(key.Left) || right.MindCase.Contains(key.Right))];
        (string leftFilter, Func<Row, bool> leftHolds) = FilterOn(left, random);
        (string rightFilter, Func<Row, bool> rightHolds) = FilterOn(right, random);
        List<Row> lefts = [.. left.Rows.Where(leftHolds)];
        List<Row> rights = [.. right.Rows.Where(rightHolds)];

        string prefix = $"R{left.Name}{right.Name}";
        string script =
            $"(Join-RdbRecord {left.Script} {right.Script} -On {string.Join(", ", keys.Select(key => key.Left))} -Equals {string.Join(", ", keys.Select(key => key.Right))}"
            + $" -JoinType {type} -Prefix {prefix} -AsView"
            + $"{(leftFilter == "{ $true }" ? "" : $" -LeftWhere {leftFilter}")}{(rightFilter == "{ $true }" ? "" : $" -RightWhere {rightFilter}")})";
        string name = left.Name + right.Name;
        if (type == "LeftOnly")
            return left with { Name = name, Script = script, Rows = lefts.FindAll(a => !rights.Exists(b => Match(a, b))) };
        if (type == "RightOnly")
            return right with { Name = name, Script = script, Rows = rights.FindAll(b => !lefts.Exists(a => Match(a, b))) };

        bool sharesKey = keys.Contains(("K", "K"));
        Dictionary<string, string> rightNames = right
            .Columns.Where(column => column != "K" || !sharesKey)
            .ToDictionary(column => column == "K" ? prefix + column : column);
        List<Row> rows = [];
        foreach (Row a in lefts)
        {
            List<Row> matches = rights.FindAll(b => Match(a, b));
            rows.AddRange((matches.Count == 0 && type is "Left" or "Full" ? [null] : matches).Select(b => Both(a, b)));
        }

        rows.AddRange(rights.Where(b => type is "Right" or "Full" && !lefts.Exists(a => Match(a, b))).Select(b => Both(null, b)));
        return new(name, script, [.. left.Columns, .. rightNames.Keys], rows, [.. left.MindCase, .. right.MindCase]);

        string Key(Model side, char kind) => random.Pick(side.Columns.Where(column => column.EndsWith(kind)).ToArray());

        bool Match(Row a, Row b) =>
            keys.Select(
                    (key, i) =>
                        a[key.Left] is not (null or "")
                        && string.Equals(
                            $"{a[key.Left]}",
                            $"{b[key.Right]}",
                            mindsCase[i] ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase
                        )
                )
                .All(same => same);

        Row Both(Row a, Row b) =>
            new([
                .. left.Columns.Select(column =>
                    KeyValuePair.Create(column, a is null && sharesKey && column == "K" ? b["K"] : a?[column])
                ),
                .. rightNames.Select(column => KeyValuePair.Create(column.Key, b?[column.Value])),
            ]);
    }

    private sealed class Row(IEnumerable<KeyValuePair<string, object>> values) : Dictionary<string, object>(values);

    private sealed record Model(string Name, string Script, string[] Columns, List<Row> Rows, string[] MindCase);
}

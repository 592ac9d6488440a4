// Runs the engine's netstandard2.0 build on a .NET Framework runtime: on a database that the net8.0 build wrote, and on a new load.
using PSRecordDb.Engine;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;

string folder = Path.GetFullPath(args[1]),
    csv = Path.Combine(folder, "rows.csv");
foreach (string file in Directory.GetFiles(args[0]))
    File.Copy(file, Path.Combine(folder, Path.GetFileName(file)));
File.WriteAllLines(csv, Enumerable.Range(1, 200_000).Select(id => $"{id};\u00C6{id % 7};{id},5;25.04.2025").Prepend("Id;Name;Size;Seen"));

using (Database database = Open())
{
    using WriteSession session = database.BeginWrite(Patience());
    using var source = new CsvSource([csv], new(new(true, null), Console.WriteLine), new());
    using var loader = new Loader(source, new("Rows", new(Console.WriteLine)) { Create = true, PrimaryKey = ["Id"] });
    loader.Run(session).Dispose();
    session.AddIndex(loader.Schema, PSRecordDb.Engine.Catalog.IndexKind.Index, ["Name"], null);
    session.Commit();
}

using (Database database = Open())
{
    using Session session = database.BeginRead(Patience());
    Table rows = session.Open("Rows");
    Group matches = Measure(rows, new Filter.Comparison(2, Relation.Equal, "\u00E60", false, false), 2);
    Expect("types", "long string decimal datetime", string.Join(" ", rows.Schema.Columns.Select(column => column.Type.Name)));
    Expect("matches", "28571 2857171427.5", $"{matches.Count} {ValueText.Format(matches.Figures[0].Sum)}");
    Expect("records of the fixture", "58", $"{Measure(session.Open("Host"), Filter.True, 0).Count}");
    Expect("problems", "", string.Join("\n", IntegrityCheck.Run(session)));
}

Console.WriteLine($"The engine works on {System.Runtime.InteropServices.RuntimeInformation.FrameworkDescription}.");

// The fixture's check has the pattern *y?, which none of its records matches.
Database Open() => Database.At(folder, (_, _) => _ => false);

static Group Measure(Table table, Filter filter, int position)
{
    using var aggregator = new Aggregator(table.Schema, table.Scratch, [position], [], extremes: false);
    aggregator.Read(table, filter);
    return aggregator.Groups().Single();
}

static Waiter Patience() => new(TimeSpan.FromSeconds(5), CancellationToken.None);

static void Expect(string what, string expected, string actual)
{
    if (expected != actual)
        throw new InvalidOperationException($"Expected {what} '{expected}', but got '{actual}'.");
}

using System.Globalization;
using System.Management.Automation;

namespace PSRecordDb.Tests.Changes.Drift;

/// <summary>
/// One nightly line on an export that drifts. After each night the table and the answers of filters, sorts and joins are held to one rule:
/// a value's meaning does not depend on the night on which it came, and where that cannot hold, there is a warning.
/// </summary>
[Trait("Stores", "Both")]
public sealed class DriftModelTests : IDisposable
{
    private readonly string _file = Path.Combine(Path.GetTempPath(), $"psrecorddb-night-{Guid.NewGuid()}.csv");

    public void Dispose() => File.Delete(_file);

    [Fact]
    public void Every_answer_is_right_or_warned_of_on_every_night()
    {
        using var shell = new Shell();
        shell.Set("file", _file);
        for (int seed = 1; seed <= Seeded.Scale(4, 40); seed++)
        {
            IStore store = Databases.OfEitherStore(StoreOptions.Default);
            new Model(shell.Use(store), _file, seed).Run(nights: 25);
            Assert.Empty(store.Problems());
        }
    }

    private sealed class Model(Shell shell, string file, int seed)
    {
        private const int FullExport = 30;
        private const string Nightly = "-Create -PrimaryKey Id -AddColumn -WidenColumn";
        private readonly Random _random = new(seed);
        private readonly List<Feed> _feeds = [];
        private readonly Dictionary<string, ModelColumn> _columns = [];
        private readonly SortedSet<long> _ids = [];
        private readonly List<string> _log = [];
        private int _night;

        private string Context => $"seed {seed}\n{string.Join('\n', _log.TakeLast(12))}\n{File.ReadAllText(file)}";

        public void Run(int nights)
        {
            shell.Run("9, 100, 25 | ForEach-Object { @{ N = [long]$_ } } | Add-RdbRecord Wanted -Create -PrimaryKey N");
            foreach (Meaning meaning in Enum.GetValues<Meaning>())
                AddFeed(meaning);
            for (_night = 1; _night <= nights; _night++)
            {
                Load(Drift());
                CheckTable();
                foreach ((string name, ModelColumn column) in _columns.Where(each => each.Value.HasHadValues))
                    CheckAnswers(name, column);
                if (_night == 1 && seed % 2 == 0)
                    shell.Run("Enable-RdbHistory T");
                if (_random.Next(10) == 0)
                    shell.Run("Optimize-RdbDatabase");
            }
        }

        private static string Show(object value) =>
            value switch
            {
                null or "" => "null",
                _ => string.Create(CultureInfo.InvariantCulture, $"{value.GetType().Name} {value}"),
            };

        private void AddFeed(Meaning meaning) =>
            _feeds.Add(new($"{meaning}{_feeds.Count}", meaning, _random) { IsEmpty = _random.Next(3) == 0 });

        /// <summary>Returns the old name of a column that is renamed tonight, or null.</summary>
        private string Drift()
        {
            foreach (Feed feed in _feeds)
            {
                bool isTyped = _columns.TryGetValue(feed.Name, out ModelColumn column) && column.HasHadValues;
                feed.IsPresent = _random.Next(feed.IsPresent ? 25 : 3) != 0 ? feed.IsPresent : !feed.IsPresent;
                feed.IsEmpty = _random.Next(feed.IsEmpty ? 2 : 15) != 0 ? feed.IsEmpty : !feed.IsEmpty;
                feed.HasStrays = _random.Next(15) == 0;
                feed.HasCodes = _random.Next(12) == 0;
                feed.IsEarlyInMonth = isTyped && _random.Next(6) == 0;
            }

            if (_random.Next(8) == 0)
                AddFeed(_random.Pick(Enum.GetValues<Meaning>()));
            Feed renamed = _random.Pick([.. _feeds]);
            if (_random.Next(8) != 0 || !renamed.IsPresent || !_columns.ContainsKey(renamed.Name))
                return null;
            string old = renamed.Name;
            renamed.Name += "_";
            renamed.IsEarlyInMonth = false;
            return old;
        }

        private void Load(string renamed)
        {
            bool isCut = _night > 1 && renamed is null && _random.Next(8) == 0;
            long[] ids =
            [
                .. Enumerable.Range(1, FullExport).Select(id => (long)id).Where(_ => _random.Next(20) != 0).Take(isCut ? 8 : FullExport),
            ];
            Feed[] feeds = [.. _feeds.Where(feed => feed.IsPresent)];
            var cells = feeds.ToDictionary(feed => feed, feed => ids.Select((id, row) => (id, feed.CellFor(row))).ToDictionary());
            IEnumerable<string> lines = ids.Select(id =>
                string.Join(',', [$"{id}", $"{_night}", .. feeds.Select(feed => cells[feed][id])])
            );
            File.WriteAllLines(file, [string.Join(',', ["Id", "Night", .. feeds.Select(feed => feed.Name)]), .. lines]);

            bool isSync = isCut || _random.Next(3) != 0;
            string command = CommandFor(isSync, gone: [.. _columns.Keys.Except(feeds.Select(feed => feed.Name)).Except([renamed])]);
            bool losesMost = isSync && _ids.Count >= 20 && _ids.Except(ids).Count() * 2 > _ids.Count;
            if (losesMost && _random.Next(2) == 0)
            {
                _log.Add($"night {_night}, refused: {command}");
                Assert.Equal("TooManyRemoved", shell.ErrorOf($"{command} -MaxRemoved '50%'")?.ErrorId);
                return;
            }

            shell.Run(command);
            _log.Add($"night {_night}: {command}\n  {string.Join("\n  ", shell.Warnings)}");
            bool isDoubtful = losesMost || renamed is not null || _columns.Keys.Except(feeds.Select(feed => feed.Name)).Any();
            isDoubtful &= losesMost || renamed is not null || feeds.Any(feed => !_columns.ContainsKey(feed.Name));
            RequireWarning(losesMost ? "-MaxRemoved" : null, "");
            RequireWarning(renamed is null ? null : "-ColumnMap", $"'{renamed}'");
            foreach (Feed feed in feeds)
            {
                ModelColumn column = _columns[feed.Name] = _columns.GetValueOrDefault(feed.Name) ?? new(feed);
                bool isFirst = !column.HasHadValues;
                string expected = column.Take(cells[feed]);
                RequireWarning(expected, $"'{feed.Name}'");
                isDoubtful |= expected is not null || feed.MayBeAmbiguous || (isFirst && column.IsText);
            }

            Assert.True(isDoubtful || shell.Warnings.Count == 0, $"A night with nothing new has a warning.\n{Context}");
            _ids.UnionWith(ids);
            if (isSync)
                Remove([.. _ids.Except(ids)]);
        }

        /// <param name="gone">Columns that the admin has been told of, and has excluded.</param>
        private string CommandFor(bool isSync, string[] gone)
        {
            bool isPiped = _random.Next(3) == 0;
            if (!isSync)
                return $"{(isPiped ? "Import-Csv $file | Add-RdbRecord T" : "Import-RdbCsv $file T")} {Nightly} -OnConflict Update";
            string excluded = gone.Length == 0 ? "" : $" -ExcludeProperty {string.Join(", ", gone)}";
            return $"{(isPiped ? "Import-Csv $file | Sync-RdbRecord T" : "Sync-RdbRecord T $file")} {Nightly} -RemoveMissing{excluded}";
        }

        private void Remove(long[] ids)
        {
            foreach (long id in ids)
            {
                _ids.Remove(id);
                foreach (ModelColumn column in _columns.Values)
                    column.Cells.Remove(id);
            }
        }

        private void RequireWarning(string remedy, string subject) =>
            Assert.True(
                remedy is null || shell.Warnings.Exists(text => text.Contains(remedy) && text.Contains(subject)),
                $"No warning about {subject} names {remedy}.\n{Context}"
            );

        private void CheckTable()
        {
            PSObject[] records = [.. shell.Run("Get-RdbRecord T -OrderBy Id | Select-Object *").Cast<PSObject>()];
            Assert.Equal(_ids, records.Select(record => (long)record.Properties["Id"].Value));
            foreach ((string name, ModelColumn column) in _columns)
                Require(name, _ids.Select(column.ValueOf), records.Select(record => record.Properties[name].Value));
        }

        private void CheckAnswers(string name, ModelColumn column)
        {
            // The answer that the admin means, whatever has become of the column's type.
            Dictionary<long, object> meant = column
                .Cells.Where(cell => cell.Value != "" && !Feed.IsStray(cell.Value))
                .ToDictionary(cell => cell.Key, cell => column.Feed.ValueOf(cell.Value));
            IEnumerable<object> IdsWith(Func<object, bool> test) =>
                meant.Where(each => test(each.Value)).Select(each => each.Key).Order().Cast<object>();
            bool mayWarn = column.IsText || column.Cells.Values.Any(Feed.IsStray);
            switch (column.Feed.Meaning)
            {
                case Meaning.Bool:
                    Ask($"(Get-RdbRecord T {{ $_.{name} }} -OrderBy Id).Id", IdsWith(value => (bool)value), mayWarn);
                    break;
                case Meaning.Date when !column.IsText:
                    string isOld = $"$null -ne $_.{name} -and $_.{name} -lt [datetime]'2025-01-01'";
                    Ask($"(Get-RdbRecord T {{ {isOld} }} -OrderBy Id).Id", IdsWith(value => ((DateTime)value).Year < 2025), mayWarn);
                    AskOrder(name, meant);
                    break;
                case Meaning.Number:
                    Ask($"(Get-RdbRecord T {{ $_.{name} -gt 50 }} -OrderBy Id).Id", IdsWith(value => (long)value > 50), mayWarn);
                    if (column.IsText)
                        break;
                    AskOrder(name, meant);
                    Ask(
                        $"(Join-RdbRecord T Wanted -On {name} -Equals N -OrderBy Id).Id",
                        IdsWith(value => value is 9L or 100L or 25L),
                        mayWarn: false
                    );
                    break;
            }
        }

        private void AskOrder(string name, Dictionary<long, object> meant)
        {
            object[] sorted = shell.Run($"(Get-RdbRecord T -OrderBy {name}).{name}");
            Require($"the order of {name}", meant.Values.Order(), sorted.Where(value => value is not (null or string)));
            Ask($"(Measure-RdbRecord T -Property {name} -Maximum).Maximum", meant.Values.Order().TakeLast(1), mayWarn: false);
        }

        /// <param name="mayWarn">A warning excuses another answer.</param>
        private void Ask(string script, IEnumerable<object> meant, bool mayWarn)
        {
            object[] answer = [.. shell.Run(script).Where(value => value is not null)];
            if (!mayWarn || shell.Warnings.Count == 0)
                Require(script, meant, answer);
        }

        private void Require(string what, IEnumerable<object> expected, IEnumerable<object> actual)
        {
            string wanted = string.Join(", ", expected.Select(Show));
            string found = string.Join(", ", actual.Select(Show));
            if (wanted != found)
                Assert.Fail($"{what} on night {_night}\nexpected {wanted}\nfound    {found}\n{Context}");
        }
    }
}

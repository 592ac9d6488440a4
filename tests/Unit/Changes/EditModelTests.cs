namespace PSRecordDb.Tests.Changes;

/// <summary>Records are read, edited and saved while others write. A save must write what was edited since the last, and nothing else.</summary>
[Trait("Soak", "Edits")]
[Trait("Stores", "Both")]
public sealed class EditModelTests
{
    // For each type, script that makes its nth value.
    private static readonly (string Type, string Value)[] Columns =
    [
        ("int", "#"),
        ("long", "[long]#"),
        ("float", "[float]#.1"),
        ("double", "#.1"),
        ("decimal", "#.10d"),
        ("bool", "[bool](# % 2)"),
        ("string", "'t#'"),
        ("datetime", "[datetime]::new(#, [DateTimeKind]::Utc)"),
        ("datetimeoffset", "[datetimeoffset]::new(2025, 1, 1, 0, 0, 0, '02:00').AddDays(#)"),
        ("timespan", "[timespan]#"),
        ("guid", "[guid]::new(#, 0, 0, [byte[]]::new(8))"),
        ("byte[]", "[byte[]](#, 7)"),
        ("object", "@(#, 'x')"),
        ("object", "[pscustomobject]@{ N = #; Inner = @{ a = 1 } }"),
    ];

    [Fact]
    public void A_save_writes_exactly_the_unsaved_edits()
    {
        using var shell = new Shell();
        for (int seed = 1; seed <= Seeded.Scale(12, 400); seed++)
        {
            var run = new Run(shell.Use(Databases.OfEitherStore()), new(seed), withNotes: seed % 3 == 0);
            for (int step = 0; step < 60; step++)
                run.Step();
        }
    }

    private static string ValueOf(int column, int? number) =>
        number is null ? "$null" : $"({Columns[column].Value.Replace("#", $"{number}")})";

    private sealed class Run
    {
        private readonly Shell _shell;
        private readonly Random _random;
        private readonly bool _withNotes;
        private readonly List<string> _script = [];
        private readonly string[] _names = [.. Columns.Select((_, i) => $"C{i}")];
        private readonly int?[] _stored = new int?[Columns.Length];
        private readonly Copy[] _copies = new Copy[2];
        private string _table = "T";
        private int _number;

        /// <param name="withNotes">A column named like a method makes the columns note properties, which are compared and not watched.</param>
        public Run(Shell shell, Random random, bool withNotes)
        {
            (_shell, _random, _withNotes) = (shell, random, withNotes);
            string columns = string.Join("; ", Columns.Select((column, i) => $"C{i} = '{column.Type}'"));
            Do($"New-RdbTable T ([ordered]@{{ {(withNotes ? "Clone" : "Id")} = 'int'; {columns} }})");
            Array.Fill(_stored, 0);
            Do($"Add-RdbRecord T @{{ {string.Join("; ", _names.Select((name, i) => $"{name} = {ValueOf(i, 0)}"))} }}");
            Read(0);
            Read(1);
        }

        public void Step()
        {
            int which = _random.Next(2),
                column = _random.Next(2) == 0 ? _random.Next(Columns.Length) : _random.Next(11, Columns.Length);
            Copy copy = _copies[which];
            string property = $"$r{which}.{copy.Names[column]}",
                save = $"$r{which} | Set-RdbRecord {_random.Pick("", _table)}";
            int? value = _random.Next(8) == 0 ? null : ++_number;
            switch (_random.Next(14))
            {
                case 0:
                    Read(which);
                    break;
                case 1 or 2 when !_withNotes || (value is not null && Columns[column].Type != "bool"):
                    Do($"{property} = {ValueOf(column, value)}");
                    copy.Edit(column, value);
                    break;
                case 3 or 4 when column >= 11 && copy.Values[column] is not null && value is not null:
                    Do($"{property}{(column == 13 ? ".N" : "[0]")} = {value}");
                    copy.Edit(column, value);
                    break;
                case 5 or 6:
                    Do($"Set-RdbRecord {_table} -All -Set @{{ {_names[column]} = {ValueOf(column, value)} }}");
                    _stored[column] = value;
                    break;
                case 7 or 8 or 9:
                    Do(_random.Pick(save, save, $"Use-RdbTransaction {{ Use-RdbTransaction {{ {save} }} }}"));
                    Save(copy);
                    break;
                case 10:
                    Do(
                        $"Use-RdbTransaction {{ {save}; Set-RdbRecord {_table} -All -Set @{{ {_names[column]} = {ValueOf(column, value)} }}; {save} }}"
                    );
                    Save(copy);
                    _stored[column] = value;
                    break;
                case 11:
                    Do(
                        _random.Pick(
                            $"{save} -WhatIf",
                            $"try {{ Use-RdbTransaction {{ Use-RdbTransaction {{ {save} }}; throw 'x' }} }} catch {{ }}",
                            $"Use-RdbTransaction {{ try {{ Use-RdbTransaction {{ {save}; throw 'x' }} }} catch {{ }} }}"
                        )
                    );
                    break;
                case 12:
                    Do($"Rename-RdbTable {_table} T{++_number}");
                    _table = $"T{_number}";
                    break;
                case 13:
                    Do($"Set-RdbColumn {_table} {_names[column]} -NewName N{++_number}");
                    _names[column] = $"N{_number}";
                    break;
            }

            object[] found = _shell.Run(
                $"$now = Get-RdbRecord {_table}; {string.Join("; ", _names.Select((name, i) => $"(ConvertTo-Json $now.{name}) -ceq (ConvertTo-Json {ValueOf(i, _stored[i])})"))}"
            );
            Assert.True(
                Array.TrueForAll(found, same => same is true),
                $"Column {Array.IndexOf(found, false)} is wrong after:\n{string.Join('\n', _script)}"
            );
        }

        private void Read(int which)
        {
            Do($"$r{which} = Get-RdbRecord {_table}");
            _copies[which] = new([.. _names], [.. _stored]);
        }

        private void Save(Copy copy)
        {
            foreach (int column in copy.Edited)
                _stored[column] = copy.Values[column];
            copy.Edited.Clear();
        }

        private void Do(string script)
        {
            _script.Add(script);
            _shell.Run(script);
        }
    }

    private sealed record Copy(string[] Names, int?[] Values)
    {
        public HashSet<int> Edited { get; } = [];

        public void Edit(int column, int? value)
        {
            Values[column] = value;
            Edited.Add(column);
        }
    }
}

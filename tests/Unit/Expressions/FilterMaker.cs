namespace PSRecordDb.Tests.Expressions;

/// <summary>Makes tables and filters, as script, from values that sit where comparisons go wrong.</summary>
internal sealed class FilterMaker(Random random)
{
    private static readonly string[] Integers = ["0", "1", "-1", "2", "5", "-5", "10", "255", "256", "-256", "2147483647", "-2147483648"];
    private static readonly string[] Texts =
    [
        "''",
        "' '",
        "'a'",
        "'A'",
        "'ab'",
        "'AB'",
        "'abc'",
        "'b'",
        "'a*'",
        "'[a]'",
        "'5'",
        "'05'",
        "'-1'",
        "'10'",
        "'1.5'",
        "'True'",
        "'z-1'",
        "'\u00E9'",
        "'\u00C9t\u00E9'",
        "'\u00E9t\u00E9'",
        "'Gr\u00F6\u00DFe'",
        "'\u0416\u0443\u043A'",
        "'\u0436\u0443\u043A'",
        "'\u03A3'",
        "'\u03C3'",
        "'\u65E5\u672C'",
        "'\U0001F600'",
        "('l' * 600 + 'a')",
        "('L' * 600 + 'b')",
    ];

    private static readonly Dictionary<string, (string Type, string[] Values)> Columns = new()
    {
        ["I"] = ("int", Integers),
        ["L"] = ("long", [.. Integers, "16777217", "9007199254740992", "9007199254740993", "[long]::MaxValue", "[long]::MinValue"]),
        ["F"] = (
            "float",
            ["[float]0", "[float]0.1", "[float]-1.5", "[float]5", "[float]16777216", "[float]::NaN", "[float]::PositiveInfinity"]
        ),
        ["D"] = (
            "double",
            [
                "0.0",
                "-0.0",
                "0.1",
                "1.5",
                "-1.5",
                "5.0",
                "1e300",
                "-1e-300",
                "9007199254740992.0",
                "0.30000000000000004",
                "[double]::NaN",
                "[double]::NegativeInfinity",
            ]
        ),
        ["M"] = (
            "decimal",
            [
                "0d",
                "0.1d",
                "0.10d",
                "0.3d",
                "1.5d",
                "-1.5d",
                "5d",
                "10d",
                "9007199254740993d",
                "[decimal]::MaxValue",
                "0.0000000000000000000000000001d",
            ]
        ),
        ["B"] = ("bool", ["$true", "$false"]),
        ["S"] = ("string", Texts),
        ["C"] = ("string'; CaseSensitive = 'true", Texts),
        ["T"] = (
            "datetime",
            [
                "[datetime]'2025-04-25'",
                "[datetime]'2025-04-25 12:00'",
                "[datetime]::new(2025, 4, 25, 12, 0, 0, [DateTimeKind]::Utc)",
                "[datetime]'1999-12-31'",
                "[datetime]::new(9000, 1, 1)",
            ]
        ),
        ["O"] = (
            "datetimeoffset",
            [
                "[datetimeoffset]'2025-04-25T12:00:00+00:00'",
                "[datetimeoffset]'2025-04-25T14:00:00+02:00'",
                "[datetimeoffset]'2025-04-25T12:00:00-05:00'",
            ]
        ),
        ["P"] = ("timespan", ["[timespan]::Zero", "[timespan]'01:00:00'", "[timespan]'-01:00:00'", "[timespan]'2.00:00:00'"]),
        ["G"] = (
            "guid",
            [
                "[guid]::Empty",
                "[guid]'00112233-4455-6677-8899-aabbccddeeff'",
                "[guid]'ff112233-4455-6677-8899-aabbccddee00'",
                "[guid]'001122ff-f455-6677-8899-aabbccddeeff'",
            ]
        ),
        ["Y"] = ("byte[]", ["[byte[]](1, 5)", "[byte[]]0"]),
        ["X"] = ("object", ["5", "'a'", "(1, 'a', 5)", "1.5"]),
        ["V"] = ("string", ["'1.10'", "'1.9'", "'9.5'", "'10.0.19045.1'", "'9.5.0'", "'5'", "'x'"]),
        ["W"] = (
            "string",
            [
                "'2025-04-25'",
                "'01/02/2025'",
                "'chat'",
                "'aa'",
                "'a.b.C'",
                "' a '",
                "'-7'",
                "'0x10'",
                "'1e1'",
                "'.5'",
                "'Ie'",
                "'3000000000'",
                "'1,5'",
            ]
        ),
        ["J"] = (
            "object",
            [
                "@{ os = @{ family = 'a' }; tags = 'a', 'B'; n = 5 }",
                "[pscustomobject]@{ OS = [pscustomobject]@{ Family = 'B' }; Tags = @('a'); N = 2L; disks = @{ size = 1 }, @{ size = 2 } }",
                "[ordered]@{ n = 1.5; tags = @(); os = 'a'; Count = 7 }",
                "@{ n = $null; tags = $null, 0, (1, 2), @{} }",
                "('{\"n\": \"x\", \"N\": 1, \"Tags\": [\"\"]}' | ConvertFrom-Json -AsHashtable)",
                "(@{ n = 1 }, @{ n = 2 })",
                "'a'",
                "@()",
            ]
        ),
    };

    private static readonly string[] Strangers =
    [
        "$null",
        "$null",
        "$missing",
        "$five",
        "$text",
        "$list",
        "$nothing",
        "'2025-04-25'",
        "'2025-04-25T12:00:00Z'",
        "'01:00:00'",
        "'0.1'",
        "'5.0'",
        "' 5'",
        "'1kb'",
        "'00112233-4455-6677-8899-AABBCCDDEEFF'",
        "'00112233-4455-6677-8899-aabbccddeeff'",
        "'{00112233-4455-6677-8899-aabbccddeeff}'",
        "[version]'9.5'",
        "[byte]5",
        "[uint32]5",
        "[uint64]::MaxValue",
        "[char]'a'",
        "[DayOfWeek]::Friday",
        "4.9",
        "-0.5",
        "1kb",
    ];

    private static readonly string[] Wildcards =
    [
        "'*'",
        "''",
        "'a*'",
        "'A*'",
        "'*b'",
        "'*B*'",
        "'a?'",
        "'[a-b]*'",
        "'a`*'",
        "'\u00C9*'",
        "'*\u00C9'",
        "'\u0416*'",
        "'?'",
        "'1*'",
        "'-*'",
        "'*5'",
        "'5'",
        "'AB'",
        "('l' * 550 + '*')",
        "'*:*'",
        "5",
        "$null",
        "$text",
    ];
    private static readonly string[] Expressions = ["'^a'", "'B$'", "''", "'^$'", @"'\d'", "'^-'", "'\u00C9'", "'a|5'", "5", "$null"];

    public static string[] Scripted { get; } =
    [
        "$_.I % 2 -eq 0",
        "$_.S.Length -gt 1",
        "\"$($_.S)x\" -eq 'ax'",
        "[string]::IsNullOrEmpty($_.C)",
        "$_.I + 1 -gt $five",
        "$_.T.Year -eq 2025",
        "$_.S -is [string]",
        "($_.X | Measure-Object).Count -gt 1",
        "$null -ne $_.S -and $_.S.StartsWith('a')",
        "$_.S.StartsWith('a')",
        "$_.$column -gt 1",
        "$PSItem.'I' -lt (2 + 3)",
        "$list.Where({ $_ -eq 5 }).Count -eq $_.I",
        "(Test-Small)",
        "$true",
        "$false",
        "$five -gt 9",
        "$map.ContainsKey(\"$($_.S)\")",
        "$map[\"$($_.C)\"] -gt 1",
        "$_.S -in $map.Keys",
        "$_.I -in ($list | Where-Object { $_ -is [int] } | ForEach-Object { $_ * 2 })",
        "$_.I -in (Get-RdbRecord Plain { $_.Id -lt $five }).L",
        "$list | Where-Object { $_ -eq $five }",
        "\"$($_.S)\".Replace('a', 'b') -eq $text.Replace('a', 'b')",
        "$_.T -gt ([datetime]'2025-04-26').AddDays(-$five)",
        "$(if ($_.B) { $five } else { 0 }) -lt $_.I",
        "$bags[$_.Id % 7]",
        "$bags[0]",
        "$bags[$_.Id % 7].Count",
        "-not $bags[$_.Id % 7]",
        "$(if ($_.B) { $bags[1] } else { $bags[2] })",
        "$_.J.tags",
        "$nothing",
        "$_.S.Split($marks).Count -gt 1",
        "$PSItem.I -lt $PID",
        "$null -eq $this -and $args.Count -le $_.I",
    ];

    /// <summary>Tests whose answer depends on how often they run, on which records, and in what order.</summary>
    public static string[] Stateful { get; } =
    [
        "$map.GetEnumerator() | Where-Object Key -eq $_.S",
        "$_.S -in $map.Keys.GetEnumerator()",
        "$_.S -in $cursor",
        "@($cursor).Count -gt 0",
        "$cursor.MoveNext()",
        "$seen.Add($_.S)",
        "$seen.Add('k')",
        "$_.S -notin $seen -and $seen.Add($_.S)",
        "$seen.Count -lt 4 -and $seen.Add($_.C)",
        "([Collections.Generic.HashSet[string]]::new()).Add($_.S)",
        "([Collections.Generic.HashSet[string]]@('a')).Add($_.S)",
        "(New-Object Collections.ArrayList).Add($_.I) -eq 0",
        "$queue.Count -gt 0 -and $_.I -lt $queue.Dequeue()",
        "$_.I -gt $dice.Next(-5, 10)",
        "$builder.Replace('a', 'aa', 0, 1).Length % 2",
        "$counter.Bump() % 3 -eq 0",
        "$counter.Next % 3 -eq 0",
        "$counter.Contains(1)",
        "$counter.Peek()",
        "@($counter).Next % 2",
        "($counter | ForEach-Object Bump) % 2",
        "($counter | Select-Object -ExpandProperty Next) % 2",
        "$holder[$_.Id % 2].Next % 3",
        "\"$chatty\" -like '*1'",
        "$tally.Contains(1)",
        "$_.I -gt (Get-Next) % 7",
        "$_.I -gt $floor -and (Set-Floor $_.I)",
        "$_.I -ge $floor -and ($script:floor = 1)",
        "$_.I -notin $taken -and $taken.Add($_.I) -ge 0",
        "$_.I -gt $limits.Low -and ($limits.Low = $_.I)",
        "& $peek",
        "$peek.Invoke()[0]",
        "(1 | ForEach-Object { Get-Next }) % 2",
        "(1, 2).Where({ $seen.Add($_) }).Count",
        "(Get-Variable _ -ValueOnly).I -gt 1",
        "(Get-Item variable:_).Value.I -gt 1",
        "$_.S -match '^(.)' -and $Matches[1] -ceq 'a'",
        "$_.S -match '^(.)' -and (Test-Matched)",
        "$_.S -notmatch '^(a)' -or $Matches.Count -gt 2",
        "[int]::TryParse($_.S, $parsed) -and $parsed.Value -gt 5",
        "$parsed.Value -lt 6 -and [int]::TryParse($_.S, $parsed)",
        "[int]::TryParse($_.C, $cell.Ref) -or $parsed.Value -eq 5",
        "[int]::TryParse($_.S, [ref]$script:plain) -and $plain -gt 5",
        "[math]::DivRem($_.Id, 3, $parsed) -gt 2 -and $parsed.Value -eq 1",
        "[convert]::ToBase64CharArray([byte[]]($_.Id * 4 % 256), 0, 1, $letters, 0) -and $letters[0] -cgt 'F'",
        "($script:plain = $plain + 1) % 3 -eq 0",
        "$($kept = $_.I; $kept -gt 1)",
        "$script:plain++ -lt 9",
    ];

    public static string Preamble =>
        ExpressionMaker.Preamble
        + '\n'
        + """
            $five = 5; $text = 'ab'; $list = 1, 5, 'a', $null; $nothing = @(); $column = 'L'; $map = @{ a = 1; b = 2; '5' = 3 }
            $peek = { $_.I -gt 1 }; $marks = [char[]]'ab'
            $bags = @{
                0 = [Collections.Generic.HashSet[int]]::new(); 1 = [Collections.Queue]::new(); 2 = [Collections.Generic.HashSet[int]][int[]]0
                3 = @(); 4 = @(, @(0)); 5 = [Collections.Stack]::new((0, 0)); 6 = @{}
            }
            class Tally { [int]$Calls; [bool] Contains($x) { return ++$this.Calls % 2 } }
            function Test-Small { $_.I -lt 5 }
            function Test-Matched { $Matches[1] -ceq 'a' }
            function Get-Next { (++$script:calls) }
            function Set-Floor($Value) { $script:floor = $Value; $true }
            function Reset-State {
                $script:calls, $script:floor, $script:limits = 0, -1, @{ Low = 0 }
                $script:seen = [Collections.Generic.HashSet[string]]::new()
                $script:taken = [Collections.ArrayList]@(0)
                $script:queue = [Collections.Generic.Queue[int]][int[]](1..9)
                $script:cursor = ('a', 'b', '5').GetEnumerator()
                $script:dice = [random]::new(1)
                $script:builder = [Text.StringBuilder]::new('a')
                $script:parsed, $script:plain, $script:letters = [ref]0, 0, [char[]]'AAAA'
                $script:cell = @{ Ref = $parsed }
                $script:tally = [Tally]::new()
                $script:counter = [pscustomobject]@{ N = 0 } | Add-Member ScriptMethod Bump { (++$this.N) } -PassThru |
                    Add-Member ScriptProperty Next { (++$this.N) } -PassThru | Add-Member ScriptMethod Contains { ++$this.N % 2 } -PassThru |
                    Add-Member ScriptMethod Peek { $_.I -gt 1 } -PassThru
                $script:holder = @{ 0 = $counter; 1 = $counter }
                $script:chatty = [pscustomobject]@{ N = 0 } | Add-Member ScriptMethod ToString { "$((++$this.N))" } -Force -PassThru
            }
            function Get-State { $calls, $floor, $limits.Low, $seen.Count, $taken.Count, $queue.Count, $builder.Length, $tally.Calls, $counter.N, $chatty.N, $parsed.Value, $plain, $letters[0] -join ' ' }
            """;

    public static string[] Sortable => [.. Columns.Keys.Where(name => name is not ("Y" or "X" or "J"))];

    /// <summary>Makes Plain and Indexed, with the same records.</summary>
    public string Tables(int records)
    {
        string columns = string.Join("; ", Columns.Select(column => $"{column.Key} = @{{ Type = '{column.Value.Type}' }}"));
        IEnumerable<string> rows = Enumerable
            .Range(1, records)
            .Select(id =>
                $"@{{ Id = {id}; {string.Join("; ", Columns.Select(column => $"{column.Key} = {(random.Next(6) == 0 ? "$null" : random.Pick(column.Value.Values))}"))} }}"
            );
        IEnumerable<string> indexes = Sortable
            .Concat(Enumerable.Range(0, 8).Select(_ => string.Join(", ", Sortable.OrderBy(_ => random.Next()).Take(2))))
            .OrderBy(_ => random.Next());
        return $$"""
            $rows = @({{string.Join('\n', rows)}})
            'Plain', 'Indexed' | ForEach-Object { New-RdbTable $_ ([ordered]@{ Id = 'int'; {{columns}} }); $rows | Add-RdbRecord $_ }
            {{string.Join('\n', indexes.Select(index => $"New-RdbIndex Indexed {index} -IfNotExists"))}}
            $all = Get-RdbRecord Plain -AsCustomObject
            """;
    }

    public string Filter(int depth = 0) =>
        random.Next(
            depth switch
            {
                0 => 12,
                1 => 20,
                _ => 40,
            }
        ) switch
        {
            0 or 1 or 2 => $"{Filter(depth + 1)} -and {Filter(depth + 1)}",
            3 => $"({Filter(depth + 1)} -or {Filter(depth + 1)})",
            4 => $"{Filter(depth + 1)} {random.Pick("-or", "-xor")} {Filter(depth + 1)}",
            5 => $"{random.Pick("-not ", "!")}({Filter(depth + 1)})",
            _ => Test(random.Pick([.. Columns.Keys, "S", "S", "I"])),
        };

    public string Own(string column) => $"({random.Pick(Columns[column].Values)})";

    private string Test(string column) =>
        random.Next(30) switch
        {
            > 20 => new ExpressionMaker(random).Truth(1),
            < 7 => $"$_.{column} {Operator("eq", "eq", "ne", "lt", "le", "gt", "ge")} {Constant(column)}",
            < 10 => $"{Constant(column)} {Operator("eq", "ne", "lt", "le", "gt", "ge")} $_.{column}",
            10 => $"$_.{column} {Operator("eq", "ne", "lt", "ge")} $_.{random.Pick([.. Columns.Keys, column, "L", "C", "M"])}",
            11 or 12 => $"$_.{column} {Operator("in", "notin")} {List(column)}",
            13 => random.Next(3) == 0
                ? $"$_.{column} {Operator("contains")} {Constant(column)}"
                : $"{List(column)} {Operator("contains", "notcontains")} $_.{column}",
            14 or 15 => $"$_.{random.Pick(column, "S", "C")} {Operator("like", "like", "notlike")} {random.Pick(Wildcards)}",
            16 => $"$_.{random.Pick(column, "S")} {Operator("match", "notmatch")} {random.Pick(Expressions)}",
            17 => $"$_.{column}",
            18 => $"({random.Pick(Stateful)})",
            _ => $"({random.Pick(Scripted)})",
        };

    private string Operator(params string[] words) => $"-{random.Pick("", "", "", "c", "i")}{random.Pick(words)}";

    private string List(string column) =>
        $"@({string.Join(", ", Enumerable.Range(0, random.Pick(0, 1, 2, 3, 9)).Select(_ => Constant(column)))})";

    private string Constant(string column) =>
        random.Next(10) switch
        {
            0 => $"({random.Pick(Strangers)})",
            1 or 2 =>
                $"({random.Pick(Columns["ILFDM".Contains(column, StringComparison.Ordinal) && random.Next(3) > 0 ? random.Pick("I", "L", "F", "D", "M") : random.Pick(Sortable)].Values)})",
            _ => Own(column),
        };
}

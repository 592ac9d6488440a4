namespace PSRecordDb.Tests.Expressions;

/// <summary>Makes expressions, as script, on the columns of <see cref="FilterMaker"/>. Most are well typed, and some are not.</summary>
internal sealed class ExpressionMaker(Random random)
{
    public const string Preamble = """
        $cased = [hashtable]::new(); $cased.a = 'x'; $cased[5] = 'int'; $cased[5L] = 'long'; $cased.b = [pscustomobject]@{ N = 1 }
        $ordered = [ordered]@{ a = 1.5; ab = $null; '5' = 'five'; b = 1, 2 }
        $names = [Collections.Generic.HashSet[string]]::new([string[]]('a', '5', '', 'True'), [StringComparer]::OrdinalIgnoreCase)
        $numbers = [Collections.Generic.HashSet[long]][long[]](0, 2, 5); $few = [Collections.Generic.List[string]]('a', 'AB', '10')
        $prices = [Collections.Generic.Dictionary[int, decimal]]::new(); $prices[5] = 1.5; $prices[0] = 2
        $now = [datetime]'2025-06-01'; $colours = 'red', 'green', 'blue'; $typed = (& { @{ Value = $args[0] } } 007).Value
        """;

    private static readonly string[] Numbers =
    [
        "0",
        "1",
        "-1",
        "2",
        "3",
        "7",
        "1GB",
        "2L",
        "0.5",
        "2.5",
        "1e300",
        "1.5d",
        "$five",
        "[int]::MaxValue",
        "[long]::MinValue",
    ];
    private static readonly string[] Odd =
    [
        "$null",
        "$true",
        "''",
        "'5'",
        "'1.5'",
        "'1kb'",
        "'a'",
        "[byte]5",
        "[uint32]5",
        "[float]0.1",
        "[char]'a'",
        "$list",
        "[uint64]7",
        "$typed",
    ];
    private static readonly string[] Words =
    [
        "'a'",
        "'A'",
        "'ab'",
        "'b'",
        "''",
        "' '",
        "'5'",
        "'.'",
        "'c'",
        "'ch'",
        "'-'",
        "'\u00E9'",
        "'e'",
        "$text",
    ];
    private static readonly string[] Types =
    [
        "int",
        "long",
        "double",
        "decimal",
        "float",
        "string",
        "bool",
        "datetime",
        "timespan",
        "guid",
        "version",
        "char",
        "byte",
        "datetimeoffset",
        "uint32",
    ];

    private delegate string Maker(int depth);

    public string Any(int depth = 0) => random.Pick<Maker>(Number, Number, Text, Text, Time, Span, Truth, Loose)(depth);

    public string Truth(int depth = 0) =>
        random.Next(depth > 2 ? 5 : 22) switch
        {
            0 or 1 => $"({Number(depth + 1)} {Comparison()} {Number(depth + 1)})",
            2 => $"({Text(depth + 1)} {Comparison()} {Text(depth + 1)})",
            3 or 4 =>
                $"{Text(depth + 1)}.{random.Pick("StartsWith", "EndsWith", "Contains", "Equals")}({random.Pick(Words)}{random.Pick("", "", "", "", ", [StringComparison]::OrdinalIgnoreCase", ", 'Ordinal'")})",
            5 => $"({Time(depth + 1)} {Comparison()} {random.Pick(Time(depth + 1), "'2025-04-25'")})",
            6 => $"({Span(depth + 1)} {Comparison()} {random.Pick(Span(depth + 1), "'01:00:00'")})",
            7 or 8 => $"({Any(depth + 1)} {Comparison()} {random.Pick(Any(depth + 1), $"({random.Pick(Odd)})")})",
            9 => $"[string]::{random.Pick("IsNullOrEmpty", "IsNullOrWhiteSpace")}({random.Pick(Text(depth + 1), Any(depth + 1))})",
            10 =>
                $"({Any(depth + 1)} -{random.Pick("in", "cin", "notin")} {random.Pick("$list", "$colours", "(0, 1, 5, 10L)", "('a', 'AB', '5', '\u00E9')", "(1.5, $true, 'z')", "$few", "@()", "$_.X", "$_.J.tags", "'a'")})",
            11 =>
                $"({Loose(depth + 1)} -{random.Pick("contains", "ccontains", "notcontains")} {random.Pick([.. Words, .. Numbers.Take(4), "$_.S", "$_.I", "$null"])})",
            12 =>
                $"({Any(depth + 1)} -{random.Pick("like", "clike", "notlike")} {random.Pick("'a*'", "'*5*'", "''", "'*.*'", "'04/*'", "'[a'")})",
            13 =>
                $"({Any(depth + 1)} -{random.Pick("match", "cmatch", "notmatch")} {random.Pick("'^a'", @"'\d\.\d'", "'^$'", "'-'", "'['")})",
            14 => $"({Any(depth + 1)} -{random.Pick("and", "or", "xor")} {Any(depth + 1)})",
            15 => $"(-not {Any(depth + 1)})",
            16 =>
                $"{random.Pick("$map.ContainsKey", "$cased.Contains", "$ordered.Contains", "$names.Contains", "$numbers.Contains", "$few.Contains", "$prices.ContainsKey")}({Any(depth + 2)})",
            17 =>
                $"({random.Pick("[version]$_.V", "($_.V -as [version])")} {Comparison()} {random.Pick("'9.5'", "[version]'1.10'", "$null", "'x'")})",
            18 => $"({Any(depth + 1)} -{random.Pick("is", "isnot")} [{random.Pick(Types)}])",
            19 =>
                $"[{random.Pick("string", "string", "int", "datetime", "decimal", "version", "math")}]::Equals({Any(depth + 2)}, {random.Pick(Any(depth + 2), random.Pick(Words))})",
            20 =>
                $"({random.Pick($"{Any(depth + 2)}.Equals(", $"{Any(depth + 2)}.CompareTo(", $"[string]::Compare({Any(depth + 2)}, ", $"[string]::Concat({Any(depth + 2)}, ", "[convert]::ToString(", "[convert]::ToInt32(")}{Any(depth + 2)}) -eq 1)",
            _ => $"({Time(depth + 1)}.DayOfWeek {Comparison()} {random.Pick("'Friday'", "'fri'", "5", "[DayOfWeek]::Monday")})",
        };

    private string Comparison() => $"-{random.Pick("", "", "c")}{random.Pick("eq", "eq", "ne", "lt", "le", "gt", "ge")}";

    private string Number(int depth) =>
        random.Next(depth > 2 ? 4 : 21) switch
        {
            < 3 => $"$_.{random.Pick("I", "I", "L", "L", "F", "D", "M", "Id")}",
            3 => $"({random.Pick(Numbers)})",
            < 9 => $"({Number(depth + 1)} {random.Pick("+", "-", "*", "/", "/", "%")} {Number(depth + 1)})",
            9 =>
                $"({random.Pick(Number(depth + 1), Any(depth + 2))} {random.Pick("+", "-", "/", "%", "-band", "-bor", "-bxor")} {random.Pick(Any(depth + 2), $"({random.Pick(Odd)})")})",
            10 =>
                $"({random.Pick("$_.I", "$_.L")} {random.Pick("-band", "-bor", "-bxor", "*")} {random.Pick("2", "$_.I", "$_.L", "$null", "'5'")})",
            11 => $"(-{Number(depth + 1)})",
            12 => $"([{random.Pick(Types[..5])}]{random.Pick(Number(depth + 1), Text(depth + 1))})",
            13 => $"[math]::{random.Pick("Round", "Floor", "Ceiling", "Truncate", "Abs", "Sqrt", "Sign", "Log10")}({Number(depth + 1)})",
            14 => $"[math]::{random.Pick("Min", "Max", "Pow")}({Number(depth + 1)}, {Number(depth + 1)})",
            15 =>
                $"[math]::Round({Number(depth + 1)}, {random.Pick("1", "2", "2L", "[MidpointRounding]::AwayFromZero", "1, [MidpointRounding]::AwayFromZero")})",
            16 =>
                $"{Text(depth + 1)}.{random.Pick("Length", "length", $"IndexOf({random.Pick(Words)})", $"LastIndexOf({random.Pick(Words)})", "CompareTo('b')", "Split('.').Count")}",
            17 => $"{Time(depth + 1)}.{random.Pick("Year", "month", "Day", "Hour", "Minute", "Second", "DayOfYear", "Ticks")}",
            18 => $"{Span(depth + 1)}.{random.Pick("Days", "Hours", "TotalDays", "TotalMinutes", "Ticks")}",
            19 => Choice(Number, depth),
            _ => $"({random.Pick("[version]$_.V", "$_.V -as [version]")}).{random.Pick("Major", "Build")}",
        };

    private string Text(int depth) =>
        random.Next(depth > 2 ? 4 : 16) switch
        {
            < 3 => $"$_.{random.Pick("S", "C", "V", "W", "W")}",
            3 => random.Pick(Words),
            4 or 5 =>
                $"{Text(depth + 1)}.{random.Pick("ToLower()", "ToUpper()", "ToUpperInvariant()", "Trim()", "TrimStart('a')", "TrimEnd('5b')", "Trim('')", "ToString()")}",
            6 =>
                $"{Text(depth + 1)}.{random.Pick("Substring(1)", "Substring(0, 1)", "Substring(0, $_.Id % 3)", "Substring(1L)", "PadLeft(4)", "PadRight(3, '0')", "Replace('a', 'bb')", "Replace('', 'b')", "Replace('a', $null)")}",
            7 => $"{Text(depth + 1)}.Split({random.Pick("'.'", "'-'", "'ab'", "[char]'.'")})[{random.Pick("0", "1", "-1", "$_.I")}]",
            8 => $"({Text(depth + 1)} + {Any(depth + 1)})",
            9 => $"\"<$({Any(depth + 1)})`t$text$($_.{random.Pick("S", "D", "T", "M", "X")})>\"",
            10 => $"([string]{Any(depth + 1)})",
            11 => $"({Text(depth + 1)} -{random.Pick("replace", "creplace")} {random.Pick("'a'", "'(.)$', '$1$1'", @"'\W', '_'")})",
            12 => $"({random.Pick("'{0}'", "'{0:N1}'", "'{0:yyyy-MM}'", "'{0,4}|{1}'")} -f {Any(depth + 1)}{random.Pick("", ", $_.I", ", $typed")})",
            13 =>
                $"{random.Pick(Time(depth + 1), Number(depth + 1), "$_.G", Span(depth + 1))}.ToString({random.Pick("", "'g'", "'N'", "'yyyy-MM'", "'G', [cultureinfo]::InvariantCulture")})",
            14 => random.Pick(
                $"({Text(depth + 1)} -split '[.-]')[-1]",
                $"({Loose(depth + 1)} -join ',')",
                $"[IO.Path]::GetExtension({Text(depth + 1)})"
            ),
            _ => Choice(Text, depth),
        };

    private string Time(int depth) =>
        random.Next(depth > 2 ? 4 : 10) switch
        {
            < 3 => $"$_.{random.Pick("T", "T", "O")}",
            3 => "$now",
            4 => $"{Time(depth + 1)}.{random.Pick("Date", "ToUniversalTime()", "ToLocalTime()")}",
            5 or 6 => $"{Time(depth + 1)}.{random.Pick("AddDays", "AddHours", "AddMonths", "AddYears", "AddTicks")}({Number(depth + 1)})",
            7 => $"({Time(depth + 1)} {random.Pick("+", "-")} {Span(depth + 1)})",
            8 => random.Pick(
                "([datetime]$_.W)",
                "($_.W -as [datetime])",
                "[datetime]::ParseExact($_.W, 'yyyy-MM-dd', $null)",
                "[datetime]::FromFileTime($_.L)",
                "$_.O.UtcDateTime"
            ),
            _ => Choice(Time, depth),
        };

    private string Span(int depth) =>
        random.Next(depth > 2 ? 1 : 5) switch
        {
            0 => "$_.P",
            1 or 2 => $"({Time(depth + 1)} - {Time(depth + 1)})",
            3 => $"({Span(depth + 1)} {random.Pick("+", "-")} {Span(depth + 1)})",
            _ => random.Pick(
                $"{Time(depth + 1)}.TimeOfDay",
                $"{Span(depth + 1)}.Duration()",
                $"[timespan]::FromDays({Number(depth + 1)})",
                $"{Time(depth + 1)}.Subtract({Time(depth + 1)})"
            ),
        };

    /// <summary>Of any type, lists and objects among them.</summary>
    private string Loose(int depth) =>
        random.Next(depth > 2 ? 4 : 10) switch
        {
            0 => $"$_.{random.Pick("X", "J", "B", "G", "Y")}",
            < 4 =>
                $"$_.J{random.Pick(".os.family", ".OS.Family", ".tags", ".tags", ".Tags[0]", ".tags.Count", ".n", "['n']", ".none", ".none.more", ".Count", ".Keys", "[1]", ".n.Length", ".disks.size", ".disks[0].size")}",
            4 => $"{random.Pick("$map", "$cased", "$ordered", "$prices", "$colours", "$text")}[{Any(depth + 2)}]",
            5 => $"([{random.Pick(Types)}]{Any(depth + 1)})",
            6 => $"({Any(depth + 1)} -as [{random.Pick(Types)}])",
            7 => $"({Any(depth + 1)} ?? {Any(depth + 1)})",
            8 => $"{Any(depth + 1)}{random.Pick(".Count", ".Length", "?.Length", "[0]", ".Year")}".Replace(
                "$text?",
                "${text}?",
                StringComparison.Ordinal
            ),
            _ => Choice(Any, depth),
        };

    private string Choice(Maker branch, int depth) =>
        random.Next(4) switch
        {
            0 => $"({Any(depth + 1)} ? {branch(depth + 1)} : {branch(depth + 1)})",
            1 => $"$(if ({Truth(depth + 1)}) {{ {branch(depth + 1)} }})",
            _ => $"$(if ({Any(depth + 1)}) {{ {branch(depth + 1)} }} elseif ($_.B) {{ $null }} else {{ {branch(depth + 1)} }})",
        };
}

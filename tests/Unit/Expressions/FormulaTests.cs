using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;
using Xunit.Abstractions;

namespace PSRecordDb.Tests.Expressions;

[Trait("Soak", "Filters")]
public sealed class FormulaTests(ITestOutputHelper output)
{
    private const int PerTable = 250;
    private const int Records = 24;

    // What PowerShell makes of each record, in a box so that nothing is unrolled.
    private const string Judge = """
        function Get-Result([scriptblock]$Boxed) { foreach ($record in $all) { try { $record | ForEach-Object $Boxed } catch { 'fails' } } }
        """;

    [Fact]
    public void Where_the_engine_has_an_answer_it_is_PowerShells_to_the_type()
    {
        string[] cultures = ["en-US", "de-DE", "tr-TR", "", "cs-CZ", "sv-SE", "en-US"];
        CultureInfo before = CultureInfo.CurrentCulture;
        List<string> differences = [];
        long answered = 0;
        long possible = 0;
        try
        {
            for (int seed = 1; seed <= Seeded.Scale(2500, 100_000) / PerTable; seed++)
            {
                CultureInfo.CurrentCulture = new(cultures[seed % cultures.Length]);
                using var shell = new Shell(typeof(EvaluateCommand));
                string mode = seed % 5 == 0 ? "Set-StrictMode -Version Latest" : "";
                shell
                    .Use(Databases.InMemory())
                    .Run($"{FilterMaker.Preamble}\n{Judge}\n{new FilterMaker(new(seed)).Tables(Records)}\n{mode}");
                var maker = new ExpressionMaker(new(seed));
                for (int i = 0; i < PerTable; i++)
                {
                    string script = maker.Any();
                    object[] expected = shell.Run($"Get-Result {{ @{{ Value = {script} }} }}");
                    object[] actual = (object[])shell.Run($"Invoke-RdbFormula Plain {{ {script} }}")[0];
                    possible += expected.Count(result => result is not string);
                    answered += actual.Count(value => value != Value.NoAnswer);
                    int wrong = Enumerable
                        .Range(0, Records)
                        .FirstOrDefault(n => actual[n] != Value.NoAnswer && Show(actual[n]) != Show(expected[n], isBoxed: true), -1);
                    if (wrong >= 0)
                        differences.Add(
                            $"{script} gives {Show(actual[wrong])}, not {Show(expected[wrong], isBoxed: true)} (seed {seed}, {Used(shell, script, wrong)})"
                        );
                }
            }
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }

        output.WriteLine($"The engine answered {answered} of the {possible} cases in which PowerShell does not fail.");
        Assert.True(
            differences.Count == 0,
            $"{differences.Count} differences:\n{string.Join('\n', differences.OrderBy(each => each.Length).Take(40))}"
        );
        Assert.True(answered > possible * 0.7, $"Only {answered} of {possible}");
    }

    [Fact]
    public void Set_stores_what_it_would_if_PowerShell_ran_the_block()
    {
        using var shell = new Shell();
        shell.Use(Databases.InMemory()).Run(FilterMaker.Preamble + '\n' + new FilterMaker(new(3)).Tables(6));
        shell.Run(
            """
            function Get-Outcome([string]$Column, [scriptblock]$Block) {
                try { Use-RdbTransaction { throw (Set-RdbRecord Plain -All -Set @{ $Column = $Block } -PassThru -WarningAction Ignore).ForEach({ ConvertTo-Json $_.$Column -Depth 5 -Compress; $_.$Column -is [long] }) -join ' ' } }
                catch { "$_" -replace '\{.*\} failed' }
            }
            """
        );
        var random = new Random(3);
        var maker = new ExpressionMaker(random);
        for (int i = 0; i < Seeded.Scale(250, 5000); i++)
        {
            string column = random.Pick("X", "X", "J", "S", "D", "L", "T");
            string script = random.Next(3) == 0 ? $"if ({maker.Truth(2)}) {{ {maker.Any(1)} }}" : maker.Any();

            // An assignment keeps the block from the engine.
            object expected = shell.Run($"Get-Outcome {column} {{ $unused = 1; {script} }}")[0];
            object actual = shell.Run($"Get-Outcome {column} {{ {script} }}")[0];
            Assert.True(expected.Equals(actual), $"{column} = {{ {script} }} gives {actual}, not {expected}");
        }
    }

    [Fact]
    public void In_the_plain_languages_printable_ASCII_starts_and_ends_as_its_bytes_do()
    {
        string[] letters = [.. Enumerable.Range(' ', 95).Select(c => $"{(char)c}")];
        foreach (CultureInfo culture in PlainSearch.PlainLanguages.Select(name => new CultureInfo(name)))
        {
            CompareInfo collation = culture.CompareInfo;
            foreach ((string a, string b) in letters.SelectMany(a => letters.Select(b => (a, b))))
            {
                Assert.True(collation.IsPrefix(a + b, a) && collation.IsSuffix(a + b, b), $"{culture}: {a}{b}");
                Assert.True(a == b || !(collation.IsPrefix(a + b, b) || collation.IsSuffix(a + b, a)), $"{culture}: {a}{b}");
            }
        }
    }

    private static string Used(Shell shell, string script, int record) =>
        $"{shell.Run($"$all[{record}].PSObject.Properties.Where({{ '{script.Replace("'", "''")}' -match \"_\\.$($_.Name)\\b\" }}).ForEach({{ \"$($_.Name)=$(ConvertTo-Json $_.Value -Compress -Depth 4)\" }}) -join ' '")[0]}";

    private static string Show(object result, bool isBoxed = false)
    {
        if (isBoxed && result is string)
            return "a failure";

        object value = HostValues.Unwrap(isBoxed ? ((System.Collections.Hashtable)result)["Value"] : result);
        return value switch
        {
            null => "null",
            DateTime time => $"{time:O} {time.Kind}",
            _ => Value.IsSingle(value) ? $"{value.GetType().Name} '{ValueText.Format(HostValues.ToEngine(value))}'" : "a list or an object",
        };
    }

    /// <summary>The engine's answer for each record, with no PowerShell behind it.</summary>
    [Cmdlet(VerbsLifecycle.Invoke, "RdbFormula")]
    private sealed class EvaluateCommand : PSCmdlet
    {
        [Parameter(Position = 0)]
        public string Table { get; set; }

        [Parameter(Position = 1)]
        public ScriptBlock Block { get; set; }

        [Parameter]
        public RdbDatabase Database { get; set; }

        protected override void EndProcessing()
        {
            using IStore store = Database.Connect();
            using ISession session = store.BeginRead(Databases.Patience);
            Table table = session.Open(Table);
            var scripts = new UserScript(this, stopsOnErrors: true);
            var constants = new Constants(scripts, Block, table.Schema);
            var translator = new BlockTranslator(scripts, Block, new RecordShape(Database, 0, table.Schema), constants);
            Evaluator formula = constants.Safety.IsSafe(Block.Ast)
                ? new FormulaReader(Block, translator, constants).ReadBlock()?.Bind(table.Schema.FieldOf)
                : null;
            List<object> values = [];
            using RecordStream records = table.Run(Query.Everything);
            while (records.Next())
                values.Add(formula is null ? Value.NoAnswer : formula(records.Record).Box());
            WriteObject(values.ToArray());
        }
    }
}

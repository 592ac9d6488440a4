namespace PSRecordDb.Tests.Support;

/// <summary>A mix of commands that uses every structure, each step one commit, and what the database holds after each.</summary>
internal sealed class Workload
{
    /// <summary>Closes the database, which runs a checkpoint, and opens it again.</summary>
    public const string Reopen = "# reopen";

    public Workload(Shell shell, int seed)
    {
        var random = new Random(seed);
        Steps =
        [
            "New-RdbTable Site @{ Code = 'string' } -PrimaryKey Code",
            "'osl', 'ber', 'tok' | ForEach-Object { @{ Code = $_ } } | Add-RdbRecord Site",
            "New-RdbTable Host ([ordered]@{ Id = 'int'; Site = 'string'; Note = 'string' }) -PrimaryKey Id",
            $"1..{random.Next(60, 120)} | ForEach-Object {{ @{{ Id = $_; Site = ('osl', 'ber', 'tok')[$_ % 3]; Note = 'n' * ($_ * {random.Next(3, 9)}) }} }} | Add-RdbRecord Host",
            "Add-RdbConstraint Host -ForeignKey Site -References Site -OnDelete Cascade",
            .. Shuffled(
                random,
                Reopen,
                "Optimize-RdbDatabase",
                "Enable-RdbHistory Site",
                "New-RdbIndex Host Note",
                "Add-RdbColumn Host Ram int -Default 8",
                "Remove-RdbRecord Site -Key tok",
                $"Set-RdbRecord Host -Where {{ $_.Id % {random.Next(3, 9)} -eq 0 }} -Set @{{ Note = {{ $_.Note + 'g' * {random.Next(200, 900)} }} }}",
                $"Set-RdbRecord Host -Key 3 -Set @{{ Note = 'large' * {random.Next(1000, 5000)} }}",
                $"Remove-RdbRecord Host -Where {{ $_.Id -gt {random.Next(20, 50)} -and $_.Id -lt 55 }}",
                "Add-RdbRecord Host @{ Id = 500; Site = 'osl'; Note = 'one' }",
                "Add-RdbRecord Host @{ Id = 501; Site = 'ber'; Note = 'two' }",
                """
                Use-RdbTransaction {
                    New-RdbTable Log @{ Text = 'string' }
                    1..30 | ForEach-Object { @{ Text = 'x' * 900 } } | Add-RdbRecord Log
                    try { Use-RdbTransaction { Remove-RdbRecord Host -All; throw 'undo' } } catch { if ("$_" -ne 'undo') { throw } }
                    Set-RdbRecord Host -Key 1 -Set @{ Note = 'both' }
                }
                """,
                "@{ Id = 4; Note = 'synced' }, @{ Id = 600; Note = 'new' } | Sync-RdbRecord Host"
            ),
            "Remove-RdbTable Log",
            "Enable-RdbHistory Host -KeepDays 9",
            "Set-RdbRecord Host -Where { $_.Id -lt 9 } -Set @{ Note = 'kept' }",
            "Undo-RdbCommit -Last",
            "Rename-RdbTable Host Machine",
            "Set-RdbColumn Machine Id -Type long",
            "Remove-RdbColumn Machine Ram",
            "Disable-RdbHistory Site",
            Reopen,
        ];
        var disk = new SimulatedDisk();
        shell.Use(Databases.Open(disk));
        foreach (string step in Steps)
        {
            Run(shell, disk, step);
            using IStore observer = Databases.Open(disk.AfterKill());
            States.Add(observer.Dump());
        }
    }

    public string[] Steps { get; }

    /// <summary>Before each step, and after the last.</summary>
    public List<string> States { get; } = [Databases.Nothing];

    public static void Run(Shell shell, SimulatedDisk disk, string step)
    {
        if (step == Reopen)
            shell.Use(Databases.Open(disk));
        else
            shell.Run(step);
    }

    private static string[] Shuffled(Random random, params string[] steps)
    {
        random.Shuffle(steps);
        return steps;
    }
}

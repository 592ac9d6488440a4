using Xunit.Abstractions;

namespace PSRecordDb.Tests.Embedded.Storage;

/// <summary>Damage with a valid checksum, which only the decoders can catch. They may accept it, but not crash, hang or allocate much.</summary>
[Trait("Soak", "Fuzz")]
public sealed class FuzzTests(ITestOutputHelper output)
{
    private static readonly string[] Commands =
    [
        "Get-RdbTable -System | Out-Null",
        "Get-RdbRecord Every | ForEach-Object ToString",
        "Get-RdbRecord Host -Where { $_.Id -gt 5 -and $_.Note -like 'n*' } -OrderBy Id -Descending -First 30 | ForEach-Object ToString",
        "Get-RdbRecord Host -Key 1, 3, 40 | ForEach-Object ToString",
        "Measure-RdbRecord Every -Property Decimal, Long -Sum -Maximum -GroupBy String",
        "Get-RdbPage Host",
        "Set-RdbRecord Host -All -Set @{ Note = 'w' * 300 }",
        "1000..1040 | ForEach-Object { @{ Id = $_; Site = 'osl'; Note = 'n' * 4 * $_ } } | Add-RdbRecord Host",
        "Add-RdbRecord Every @{ String = 'new' }",
        "Remove-RdbRecord Site -Key ber",
        "Add-RdbColumn Host Extra int",
        "Set-RdbColumn Host Id -Type long",
        "Remove-RdbIndex Host IX_Note",
        "Optimize-RdbDatabase",
    ];

    [Fact(Timeout = 3_600_000)]
    public Task Decoders_survive_pages_and_frames_that_lie() =>
        Task.Run(() =>
        {
            using var shell = new Shell();
            SimulatedDisk[] originals = [Fixture.Load(checkpointed: true), Fixture.Load(checkpointed: false)];
            int cases = Seeded.Scale(1200, 60_000),
                refused = 0;
            for (int seed = 0; seed < cases; seed++)
            {
                var random = new Random(seed);
                bool inLog = seed % 8 == 0;
                SimulatedDisk disk = originals[inLog ? 1 : 0].AfterKill();
                if (inLog)
                    SpoilLog(disk, random);
                else
                    SpoilPage(disk, random);
                if (seed % 3 == 0)
                    AssertRepairable(disk, seed);
                shell.Use(Databases.Open(disk));
                foreach (
                    string command in new[]
                    {
                        "if (-not (Test-RdbDatabase).IsValid) { Write-Warning 'invalid' }",
                        random.Pick(Commands),
                        random.Pick(Commands),
                        random.Pick(Commands),
                    }
                )
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    Exception escaped = Record.Exception(() => shell.ErrorOf(command));
                    Assert.True(escaped is null, $"seed {seed}, {command}: {escaped}");
                    Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < 256 << 20, $"seed {seed}, {command}: a huge allocation.");
                    refused += shell.Warnings.Contains("invalid") ? 1 : 0;
                }
            }

            output.WriteLine($"{cases} damaged databases");
            Assert.True(refused > cases / 4, $"Only {refused} of {cases} were noticed, so the damage is missing the structures.");
        });

    private static void AssertRepairable(SimulatedDisk disk, int seed)
    {
        using IStore damaged = Databases.Open(disk);
        using IStore copy = Databases.Open(new MemoryFileSystem());
        Exception error = Record.Exception(() => copy.RepairFrom(damaged, []));
        if (error is EngineException { Kind: ErrorKind.UnsupportedFormat })
            return;
        Assert.True(error is null, $"seed {seed}: {error}");
        Assert.True(copy.Problems() is [], $"seed {seed}: {string.Join('\n', copy.Problems())}");
    }

    private static void SpoilPage(SimulatedDisk disk, Random random)
    {
        string[] names = [.. disk.List().Where(each => FileNames.ParseTable(each) is not null)];
        string name = random.Next(2) == 0 ? random.Pick(names) : names.MaxBy(each => disk[each].Length);
        byte[] file = disk[name];
        int page = random.Next(file.Length / Page.Size) - 1;
        Span<byte> bytes = file.AsSpan((int)Page.Offset(page), Page.Size);
        Spoil(bytes[..Page.Usable], random);
        Page.Seal(bytes, LogFormat.DatabaseId(disk[FileNames.Log]), Page.Address(FileNames.ParseTable(name).Value, page));
        disk[name] = file;
    }

    private static void SpoilLog(SimulatedDisk disk, Random random)
    {
        byte[] log = disk[FileNames.Log];
        int frames = (log.Length - LogFormat.HeaderSize) / LogFormat.FrameSize,
            spoilt = random.Next(frames);
        uint chain = ~0u;
        for (int i = 0; i < frames; i++)
        {
            Span<byte> bytes = log.AsSpan((int)LogFormat.FrameOffset(i), LogFormat.FrameSize),
                page = bytes[LogFormat.FrameHeaderSize..];
            if (i == spoilt)
                Spoil(random.Next(3) == 0 ? page : bytes[..24], random);
            var frame = Frame.Read(bytes);
            Page.Seal(page, LogFormat.DatabaseId(log), frame.Address);
            chain = (frame with { PageChecksum = Page.StoredChecksum(page) }).Write(bytes, chain).Chain;
        }

        disk[FileNames.Log] = log;
    }

    /// <summary>Aims at the ends of a page and at bytes that are in use, with values that lie at the edges of ranges.</summary>
    private static void Spoil(Span<byte> bytes, Random random)
    {
        for (int changes = random.Next(1, 4); changes > 0; changes--)
        {
            int edge = random.Next(Math.Min(bytes.Length - 4, random.Pick(8, 140))),
                at = random.Pick(edge, bytes.Length - 4 - edge, random.Next(bytes.Length - 4));
            for (int tries = 0; tries < 50 && random.Next(10) > 0 && bytes.Int32At(at) == 0; tries++)
                at = random.Next(bytes.Length - 4);
            int value = random.Pick(
                0,
                1,
                -1,
                2,
                random.Next(40),
                random.Next(4096),
                int.MaxValue,
                int.MinValue,
                bytes.Int32At(at) + 1,
                bytes.Int32At(at) - 1,
                random.Next()
            );
            BitConverter
                .GetBytes(value)
                .AsSpan(0, random.Pick(1, 2, 4))
                .CopyTo(bytes[(at + random.Next(2) * (at + 5 <= bytes.Length ? 1 : 0))..]);
        }
    }
}

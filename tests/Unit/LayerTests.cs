using System.Management.Automation;
using System.Text.RegularExpressions;

namespace PSRecordDb.Tests;

public sealed partial class LayerTests
{
    private const string BelowTheSeam = "Errors Values Files Spilling Text Expressions Schema Stores";

    [Theory]
    [InlineData("Engine", "PSRecordDb.Engine", $"{BelowTheSeam} Input Csv Queries History Changes Embedded")]
    [InlineData("Engine/Embedded", "PSRecordDb.Engine.Embedded", "Storage Heap Indexes Catalog Reading Writing Upkeep Repair")]
    [InlineData("PSRecordDb", "PSRecordDb", "Hosting Records Filters Output Commands")]
    public void Each_folder_uses_only_the_layers_under_it(string project, string root, string order)
    {
        string[] layers = order.Split(' ');
        string folder = Path.Combine(Repository.Root, "src", project);
        Assert.Equal(layers.Order(), Directory.GetDirectories(folder).Select(Path.GetFileName).Except(["bin", "obj"]).Order());
        for (int layer = 0; layer < layers.Length; layer++)
        {
            // Public types share one namespace, so they are looked for by name.
            IEnumerable<string> above = layers[(layer + 1)..]
                .SelectMany(name =>
                    Sources($"{project}/{name}")
                        .SelectMany(file => PublicType().Matches(File.ReadAllText(file)))
                        .Select(match => match.Groups[1].Value)
                        .Append($"{root}.{name}")
                );
            AssertUnused($"{project}/{layers[layer]}", above.Append("NoSuchName"));
        }
    }

    [Fact]
    public void The_embedded_store_and_what_stands_above_the_seam_know_nothing_of_each_other()
    {
        AssertUnused("Engine/Embedded", "Input Csv Queries History Changes".Split(' ').Select(layer => $"PSRecordDb.Engine.{layer}"));
        AssertUnused("PSRecordDb", ["Embedded"]);
        foreach (string layer in $"{BelowTheSeam} Input Csv Queries History Changes".Split(' '))
            AssertUnused($"Engine/{layer}", ["Embedded", nameof(StoreFactory)]);
    }

    [Fact]
    public void A_cmdlet_stands_on_at_most_two_bases_of_ours()
    {
        Type[] cmdlets =
        [
            .. typeof(RdbDatabase).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(Cmdlet)) && !type.IsAbstract),
        ];
        Assert.NotEmpty(cmdlets);
        Assert.All(cmdlets, type => Assert.Contains(typeof(PSCmdlet), new[] { type.BaseType.BaseType, type.BaseType.BaseType.BaseType }));
    }

    [Fact]
    public void No_line_of_the_source_is_wider_than_140_columns() =>
        Assert.Empty(
            Sources("").SelectMany(file => File.ReadLines(file).Where(line => line.Length > 140).Select(line => $"{file}: {line}"))
        );

    [Fact]
    public void The_engine_knows_nothing_of_PowerShell_and_shows_nothing()
    {
        Assert.DoesNotContain(
            typeof(IStore).Assembly.GetReferencedAssemblies(),
            name => name.Name.Contains("Automation", StringComparison.Ordinal)
        );
        Assert.Empty(typeof(IStore).Assembly.GetExportedTypes());
    }

    private static void AssertUnused(string folder, IEnumerable<string> names)
    {
        var forbidden = new Regex($@"\b({string.Join('|', names.Select(Regex.Escape))})\b");
        Assert.All(Sources(folder), file => Assert.DoesNotMatch(forbidden, File.ReadAllText(file)));
    }

    private static IEnumerable<string> Sources(string folder) =>
        Directory
            .GetFiles(Path.Combine(Repository.Root, "src", folder), "*.cs", SearchOption.AllDirectories)
            .Where(file => !file.Split(Path.DirectorySeparatorChar).Contains("obj"));

    [GeneratedRegex(@"^public (?:sealed |abstract )?class (\w+)", RegexOptions.Multiline)]
    private static partial Regex PublicType();
}

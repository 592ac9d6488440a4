using System.Text.RegularExpressions;

namespace PSRecordDb.Tests;

public sealed partial class LayerTests
{
    [Theory]
    [InlineData("Engine", "PSRecordDb.Engine", "Values Storage Heap Indexes Filters Catalog Tables Input Csv")]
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
                    Sources(folder, name)
                        .SelectMany(file => PublicType().Matches(File.ReadAllText(file)))
                        .Select(match => match.Groups[1].Value)
                        .Append($"{root}.{name}")
                );
            var forbidden = new Regex($@"\b({string.Join('|', above.Append("NoSuchName").Select(Regex.Escape))})\b");
            Assert.All(Sources(folder, layers[layer]), file => Assert.DoesNotMatch(forbidden, File.ReadAllText(file)));
        }
    }

    [Fact]
    public void The_engine_knows_nothing_of_PowerShell_and_shows_nothing()
    {
        Assert.DoesNotContain(
            typeof(Database).Assembly.GetReferencedAssemblies(),
            name => name.Name.Contains("Automation", StringComparison.Ordinal)
        );
        Assert.Empty(typeof(Database).Assembly.GetExportedTypes());
    }

    private static string[] Sources(string project, string layer) =>
        Directory.GetFiles(Path.Combine(project, layer), "*.cs", SearchOption.AllDirectories);

    [GeneratedRegex(@"^public (?:sealed |abstract )?class (\w+)", RegexOptions.Multiline)]
    private static partial Regex PublicType();
}

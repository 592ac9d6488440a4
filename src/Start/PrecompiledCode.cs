using System.ComponentModel;
using System.Management.Automation;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;

namespace PSRecordDb;

/// <summary>
/// Loads the module's assemblies with machine code in them, where the module has those for this .NET, system and processor.
/// PowerShell then finds them loaded when it gets to the plain ones. A manifest cannot make that choice.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class PrecompiledCode : IModuleAssemblyInitializer
{
    public void OnImport()
    {
        string plain = Path.GetDirectoryName(typeof(PrecompiledCode).Assembly.Location)!;
        string name = "net" + Environment.Version.ToString(1) + "-" + RuntimeInformation.RuntimeIdentifier;
        string folder = Path.Combine(Path.GetDirectoryName(plain)!, name);
        try
        {
            if (!Directory.Exists(folder) || !MatchesBuild(folder, plain))
                return;
            Assembly.LoadFrom(Path.Combine(folder, "PSRecordDb.Engine.dll"));
            Assembly.LoadFrom(Path.Combine(folder, "PSRecordDb.dll"));
        }
        catch (Exception error) when (error is IOException or BadImageFormatException)
        {
            // The plain assemblies do the same work.
        }
    }

    /// <summary>A new build that is copied over an old folder leaves the old precompiled code there, unless it brings its own.</summary>
    private static bool MatchesBuild(string folder, string plain)
    {
        return Matches("PSRecordDb.Engine.dll", plain)
            && Matches("PSRecordDb.dll", plain)
            && Matches("postgres/PSRecordDb.Postgres.dll", Path.GetDirectoryName(plain)!);

        bool Matches(string file, string source) => BuildOf(Path.Combine(folder, file)) == BuildOf(Path.Combine(source, file));
    }

    /// <summary>The module version id, which differs for every build and survives precompiling.</summary>
    private static Guid BuildOf(string path)
    {
        using var file = new PEReader(File.OpenRead(path));
        MetadataReader metadata = file.GetMetadataReader(MetadataReaderOptions.None);
        return metadata.GetGuid(metadata.GetModuleDefinition().Mvid);
    }
}

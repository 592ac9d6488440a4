using System.ComponentModel;
using System.Management.Automation;
using System.Reflection;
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
            if (!Directory.Exists(folder))
                return;
            Assembly.LoadFrom(Path.Combine(folder, "PSRecordDb.Engine.dll"));
            Assembly.LoadFrom(Path.Combine(folder, "PSRecordDb.dll"));
        }
        catch (Exception error) when (error is IOException or BadImageFormatException)
        {
            // The plain assemblies do the same work.
        }
    }
}

#if !NET
using System.Management.Automation;
using System.Reflection;

namespace PSRecordDb;

/// <summary>
/// .NET Framework binds assemblies by exact version, and a module has no configuration file to redirect them in.
/// So requests for System.Memory and its companions that nothing else answers get the copies beside this assembly.
/// </summary>
public sealed class ModuleStart : IModuleAssemblyInitializer
{
    private static readonly string[] Shipped =
    [
        "System.Memory",
        "System.Buffers",
        "System.Numerics.Vectors",
        "System.Runtime.CompilerServices.Unsafe",
    ];

    public void OnImport()
    {
        AppDomain.CurrentDomain.AssemblyResolve -= Resolve;
        AppDomain.CurrentDomain.AssemblyResolve += Resolve;
    }

    private static Assembly? Resolve(object? sender, ResolveEventArgs request)
    {
        var wanted = new AssemblyName(request.Name);
        if (!Shipped.Contains(wanted.Name))
            return null;
        string path = Path.Combine(Path.GetDirectoryName(typeof(ModuleStart).Assembly.Location), wanted.Name + ".dll");
        return File.Exists(path) && !(wanted.Version > AssemblyName.GetAssemblyName(path).Version) ? Assembly.LoadFrom(path) : null;
    }
}
#endif

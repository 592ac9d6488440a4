using System.ComponentModel;
using System.Management.Automation;
#if !NET
using System.Reflection;
#endif

namespace PSRecordDb;

/// <summary>What PowerShell runs when the module is imported and removed.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModuleStart : IModuleAssemblyInitializer, IModuleAssemblyCleanup
{
    public void OnImport()
    {
#if !NET
        AppDomain.CurrentDomain.AssemblyResolve -= Resolve;
        AppDomain.CurrentDomain.AssemblyResolve += Resolve;
#endif
        Records.RecordTypeData.Register();
        Hosting.TabExpansion.Install();
    }

    public void OnRemove(PSModuleInfo psModuleInfo) => Hosting.TabExpansion.Uninstall();

    /// <summary>Public only so that the module's TabExpansion2 can call it.</summary>
    public static ScriptBlock GetCompleter(int layer, object[] arguments) => Hosting.TabExpansion.CompleterFor(layer, arguments);

#if !NET
    /// <summary>
    /// .NET Framework binds assemblies by exact version, and a module has no configuration file to redirect them in.
    /// So requests for System.Memory and its companions that nothing else answers get the copies beside this assembly.
    /// </summary>
    private static Assembly? Resolve(object? sender, ResolveEventArgs request)
    {
        var wanted = new AssemblyName(request.Name);
        if (
            wanted.Name
            is not ("System.Memory" or "System.Buffers" or "System.Numerics.Vectors" or "System.Runtime.CompilerServices.Unsafe")
        )
            return null;
        string path = Path.Combine(Path.GetDirectoryName(typeof(ModuleStart).Assembly.Location), wanted.Name + ".dll");
        return File.Exists(path) && !(wanted.Version > AssemblyName.GetAssemblyName(path).Version) ? Assembly.LoadFrom(path) : null;
    }
#endif
}

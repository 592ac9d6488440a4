using System.Reflection;
using System.Reflection.Emit;

namespace PSRecordDb.Records;

/// <summary>
/// Makes one class for each list of property names. PowerShell handles an instance of a class several times faster than an
/// object of note properties. The properties are of type object, so an assignment is never cast behind the user's back.
/// </summary>
internal static class RecordClasses
{
    private const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
    private static readonly Dictionary<string, RdbRecord> Prototypes = [];
    private static readonly ModuleBuilder Module = AssemblyBuilder
        .DefineDynamicAssembly(new("PSRecordDb.Records"), AssemblyBuilderAccess.Run)
        .DefineDynamicModule("PSRecordDb.Records");

    /// <summary>A method hides a property of its name from Select-Object * and Format-List.</summary>
    public static bool ClashesWithMethod(string name) =>
        name.ToUpperInvariant() is "CLONE" or "EQUALS" or "GETHASHCODE" or "GETTYPE" or "TOSTRING";

    public static RdbRecord PrototypeFor(string[] names)
    {
        string key = string.Join("\0", names);
        lock (Prototypes)
            return Prototypes.TryGetValue(key, out RdbRecord? known) ? known : Prototypes[key] = Define(names);
    }

    private static RdbRecord Define(string[] names)
    {
        TypeBuilder type = Module.DefineType(
            $"PSRecordDb.Record{Prototypes.Count + 1}",
            TypeAttributes.Public | TypeAttributes.Sealed,
            typeof(RdbRecord)
        );

        // PowerShell does not look for a converter on a base class.
        type.SetCustomAttribute(
            new(
                typeof(System.ComponentModel.TypeConverterAttribute).GetConstructor([typeof(string)])!,
                [typeof(RecordCast).AssemblyQualifiedName!]
            )
        );
        MethodInfo getValue = typeof(RdbRecord).GetMethod("GetValue", Hidden)!;
        MethodInfo setValue = typeof(RdbRecord).GetMethod("SetValue", Hidden)!;
        for (int i = 0; i < names.Length; i++)
        {
            PropertyBuilder property = type.DefineProperty(names[i], PropertyAttributes.None, typeof(object), null);
            property.SetGetMethod(DefineAccessor(type, $"<get>{i}", i, getValue, typeof(object), []));
            property.SetSetMethod(DefineAccessor(type, $"<set>{i}", i, setValue, typeof(void), [typeof(object)]));
        }

        ILGenerator code = type.DefineMethod(
                "NewOfSameClass",
                MethodAttributes.Family | MethodAttributes.Virtual | MethodAttributes.HideBySig,
                typeof(RdbRecord),
                []
            )
            .GetILGenerator();
        code.Emit(OpCodes.Newobj, type.DefineDefaultConstructor(MethodAttributes.Assembly));
        code.Emit(OpCodes.Ret);
        return (RdbRecord)Activator.CreateInstance(type.CreateTypeInfo()!, nonPublic: true)!;
    }

    private static MethodBuilder DefineAccessor(TypeBuilder type, string name, int index, MethodInfo target, Type result, Type[] parameters)
    {
        MethodBuilder method = type.DefineMethod(
            name,
            MethodAttributes.Public | MethodAttributes.SpecialName | MethodAttributes.HideBySig,
            result,
            parameters
        );
        ILGenerator code = method.GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldc_I4, index);
        if (parameters.Length > 0)
            code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Call, target);
        code.Emit(OpCodes.Ret);
        return method;
    }
}

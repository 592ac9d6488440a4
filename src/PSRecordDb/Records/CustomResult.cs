using System.Dynamic;
using System.Management.Automation;
using Linq = System.Linq.Expressions;

namespace PSRecordDb.Records;

/// <summary>
/// A custom object whose Count is 1 unless it has a member of that name. PowerShell 7 does that for every custom object,
/// and Windows PowerShell for none. A real property would show in CLIXML, and another base object would change the type.
/// </summary>
internal sealed class CustomResult : PSObject, IDynamicMetaObjectProvider
{
    // C# cannot call the explicit implementation that this class replaces.
    private static readonly System.Reflection.MethodInfo BaseMetaObject = typeof(PSObject)
        .GetInterfaceMap(typeof(IDynamicMetaObjectProvider))
        .TargetMethods[0];

    public static PSObject Create() =>
#if NET
        new();
#else
        new CustomResult();
#endif

    DynamicMetaObject IDynamicMetaObjectProvider.GetMetaObject(Linq.Expression parameter) =>
        new Binding((DynamicMetaObject)BaseMetaObject.Invoke(this, [parameter])!);

    private static object? CountOf(PSObject result) => result.Members["Count"] is { } own ? own.Value : 1;

    private sealed class Binding(DynamicMetaObject usual) : DynamicMetaObject(usual.Expression, usual.Restrictions, usual.Value!)
    {
        public override DynamicMetaObject BindGetMember(GetMemberBinder binder)
        {
            if (!binder.Name.Equals("Count", StringComparison.OrdinalIgnoreCase))
                return usual.BindGetMember(binder);
            Func<PSObject, object?> count = CountOf;
            return new(
                Linq.Expression.Call(count.Method, Linq.Expression.Convert(Expression, typeof(PSObject))),
                BindingRestrictions.GetTypeRestriction(Expression, LimitType)
            );
        }

        public override DynamicMetaObject BindSetMember(SetMemberBinder binder, DynamicMetaObject value) =>
            usual.BindSetMember(binder, value);

        public override DynamicMetaObject BindInvokeMember(InvokeMemberBinder binder, DynamicMetaObject[] args) =>
            usual.BindInvokeMember(binder, args);

        public override DynamicMetaObject BindConvert(ConvertBinder binder) => usual.BindConvert(binder);

        public override IEnumerable<string> GetDynamicMemberNames() => usual.GetDynamicMemberNames();
    }
}

using System.Dynamic;
using System.Linq.Expressions;

namespace PSRecordDb.Records;

/// <summary>
/// Gives one record a Count of 1 in strict mode too, unless it has a column of that name. A real property, even a hidden
/// one, would show in CLIXML and in a job's output.
/// </summary>
internal sealed class SingleRecord(Expression parameter, RdbRecord record) : DynamicMetaObject(parameter, BindingRestrictions.Empty, record)
{
    public override DynamicMetaObject BindGetMember(GetMemberBinder binder)
    {
        if (!binder.Name.Equals("Count", StringComparison.OrdinalIgnoreCase))
            return base.BindGetMember(binder);
        var one = new DynamicMetaObject(
            Expression.Constant(1, typeof(object)),
            BindingRestrictions.GetTypeRestriction(Expression, LimitType)
        );
        return binder.FallbackGetMember(this, errorSuggestion: one);
    }
}

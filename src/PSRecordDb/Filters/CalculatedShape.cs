using System.Collections;
using System.Dynamic;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;
using Linq = System.Linq.Expressions;

namespace PSRecordDb.Filters;

/// <summary>
/// Makes objects as Select-Object does, where -Property has calculations or new names in it. They do not know their table.
/// </summary>
internal sealed class CalculatedShape
{
    private readonly Term[] _terms;
    private readonly Part[] _parts;
    private readonly bool _withId;

    public CalculatedShape(TableSchema schema, Term[] terms, TermReader reader, bool withId)
    {
        _terms = terms;
        _withId = withId;
        _parts = Array.ConvertAll(terms, term => PartFor(schema, term, reader));
        if (withId && Array.Exists(terms, term => Names.Same(term.Name, RdbRecordId.PropertyName)))
            throw new EngineException(
                ErrorKind.InvalidSchema,
                "-Property gives a RecordId of its own, so -IncludeRecordId cannot add one."
            );
    }

    private delegate object? Part(ReadOnlySpan<byte> record);

    public PSObject ToCustomObject(RecordId id, ReadOnlySpan<byte> record)
    {
        PSObject custom = CustomResult.Create();
        for (int i = 0; i < _terms.Length; i++)
            custom.Properties.Add(new PSNoteProperty(_terms[i].Name, _parts[i](record)), preValidated: true);
        if (_withId)
            custom.Properties.Add(new PSNoteProperty(RdbRecordId.PropertyName, new RdbRecordId(id)), preValidated: true);
        return custom;
    }

    public Hashtable ToHashtable(RecordId id, ReadOnlySpan<byte> record)
    {
        var table = new Hashtable(StringComparer.OrdinalIgnoreCase);
        foreach (PSPropertyInfo property in ToCustomObject(id, record).Properties)
            table.Add(property.Name, property.Value);
        return table;
    }

    private static Part PartFor(TableSchema schema, Term term, TermReader reader)
    {
        if (term.Calculation is null)
            return record => HostValues.FromEngine(schema.Layout.Fields[term.Position].Read(record));

        CalculatedProperty property = reader.Sources[term.Calculation];
        Evaluator? formula = term.Calculation.Formula?.Bind(schema.FieldOf);
        Func<bool>? isCurrent = formula is null ? null : property.Watch();
        return record =>
        {
            object? value = formula is null || isCurrent?.Invoke() == false ? Value.NoAnswer : formula(record).Box();
            return value == Value.NoAnswer ? Bare(property.Run(record)) : value;
        };
    }

    // PowerShell wraps what a block gives, which shows in JSON and to .NET methods.
    private static object? Bare(object? value) => value is PSObject { BaseObject: object[] items } ? items : value;
}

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

using System.Collections;
using System.Collections.Specialized;
using System.Management.Automation;

namespace PSRecordDb.Records;

/// <summary>Casts a record to a class of the user's, as PowerShell casts a custom object.</summary>
internal sealed class RecordCast : PSTypeConverter
{
    public override bool CanConvertFrom(object sourceValue, Type destinationType) => false;

    public override object ConvertFrom(object sourceValue, Type destinationType, IFormatProvider formatProvider, bool ignoreCase) =>
        throw new NotSupportedException();

    public override bool CanConvertTo(object sourceValue, Type destinationType) =>
        destinationType is { IsClass: true, IsAbstract: false }
        && !typeof(IEnumerable).IsAssignableFrom(destinationType)
        && destinationType.GetConstructor(Type.EmptyTypes) is not null;

    public override object ConvertTo(object sourceValue, Type destinationType, IFormatProvider formatProvider, bool ignoreCase)
    {
        OrderedDictionary values = [];
        foreach (PSPropertyInfo property in PSObject.AsPSObject(sourceValue).Properties)
            values[property.Name] = property.Value;
        return LanguagePrimitives.ConvertTo(values, destinationType, formatProvider);
    }
}

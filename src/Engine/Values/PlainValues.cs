using System.Globalization;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// Writes what calculations give: the engine's values, and also versions, characters, enums and the other integers, which no
/// column holds. The bytes mean something only to the instance that wrote them.
/// </summary>
internal sealed class PlainValues
{
    private readonly List<Type> _types = [];

    /// <summary>As a column would hold it.</summary>
    public static object? AsStored(object? value) =>
        value switch
        {
            byte or sbyte or short or ushort => Convert.ToInt32(value, CultureInfo.InvariantCulture),
            uint or ulong => Convert.ToDecimal(value, CultureInfo.InvariantCulture) is var number && number <= long.MaxValue
                ? (long)number
                : (object)number,
            _ => ValueCodec.KindOf(value) != DataType.Object || value is object?[] or ObjectMap
                ? value
                : Convert.ToString(value, CultureInfo.InvariantCulture),
        };

    public void Write(object? value, ByteBuffer target)
    {
        if (value is not (Version or Enum or char))
        {
            target.AddCount(0);
            ObjectCodec.Write(AsStored(value), target);
            return;
        }

        if (!_types.Contains(value.GetType()))
            _types.Add(value.GetType());
        target.AddCount(_types.IndexOf(value.GetType()) + 1);
        ObjectCodec.Write(value is Enum choice ? choice.ToString("D") : value.ToString(), target);
    }

    public object? Read(ref ByteReader reader)
    {
        int number = (int)reader.Count();
        object? value = ObjectCodec.Read(ref reader);
        if (number == 0)
            return value;

        Type type = _types[number - 1];
        string text = (string)value!;
        if (type.IsEnum)
            return Enum.Parse(type, text);
        return type == typeof(char) ? text[0] : Version.Parse(text);
    }
}

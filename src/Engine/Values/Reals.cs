using System.Globalization;

namespace PSRecordDb.Engine.Values;

/// <summary>Reals as text, the same in both builds.</summary>
internal static class Reals
{
#if NET
    public static double ParseDouble(string digits, int exponent) =>
        double.Parse(Scientific(digits, exponent), CultureInfo.InvariantCulture);

    public static float ParseFloat(string digits, int exponent) => float.Parse(Scientific(digits, exponent), CultureInfo.InvariantCulture);

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Format(float value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A value that is not negative, to so many digits.</summary>
    public static string Round(double value, int count) => value.ToString($"E{count - 1}", CultureInfo.InvariantCulture);

    /// <summary>The real that was meant by the literal that the host read as this one.</summary>
    public static double MeantBy(double literal) => literal;
#else
    public static double ParseDouble(string digits, int exponent) => ExactReals.ForDouble.Parse(digits, exponent);

    public static float ParseFloat(string digits, int exponent) => (float)ExactReals.ForFloat.Parse(digits, exponent);

    public static string Format(double value) => ExactReals.ForDouble.Format(value);

    public static string Format(float value) => ExactReals.ForFloat.Format(value);

    public static string Round(double value, int count)
    {
        (string digits, int exponent) = value == 0 || double.IsInfinity(value) ? ("0", 0) : ExactReals.Round(value, count);
        return Scientific(digits, exponent);
    }

    // .NET Framework reads some literals, such as 902.435181, as the neighbour of the nearest real.
    public static double MeantBy(double literal)
    {
        if (Math.Abs(literal) is not (> 1e-300 and < 1e300))
            return literal;
        (string digits, int exponent) = ExactReals.Round(Math.Abs(literal), 15);
        double nearest = ParseDouble(digits, exponent) * Math.Sign(literal);
        return double.Parse(Format(nearest), CultureInfo.InvariantCulture) == literal ? nearest : literal;
    }
#endif

    private static string Scientific(string digits, int exponent) => $"{digits}E{exponent.ToString(CultureInfo.InvariantCulture)}";
}

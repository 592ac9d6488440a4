using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Expressions;

/// <summary>PowerShell's arithmetic. An integer that overflows becomes a double, and so does a quotient with a remainder.</summary>
internal static class Arithmetic
{
    [MethodImpl(Portable.Hot)]
    public static Value OfNumbers(Operator operation, Value a, Value b)
    {
        if (!a.IsInteger || !b.IsInteger)
            return OfReals(operation, a.Real, b.Real);

        Value result = OfLongs(operation, a.Bits, b.Bits);
        if (result.Kind != ValueKind.Long || a.Kind != ValueKind.Int || b.Kind != ValueKind.Int)
            return result;
        return result.Bits == (int)result.Bits ? Value.Of((int)result.Bits) : Value.Of((double)result.Bits);
    }

    public static object? Apply(Operator operation, object? left, object? right, Coercion coercion)
    {
        if (left is null && operation == Operator.Add && Value.IsSingle(right))
            return right;
        if (left is null && operation == Operator.Multiply)
            return null;
        if (left is string && operation == Operator.Add)
            return coercion.Join("", [left, right]);
        if (left is DateTime or DateTimeOffset or TimeSpan)
            return OfTimes(operation, left, right);

        // Text times a number is repeated, and text beside a decimal is not read as it is beside other numbers.
        if ((left is string && operation == Operator.Multiply) || (left, right) is (string, decimal) or (decimal, string))
            return Value.NoAnswer;
        if (NumberIn(left) is not { } a || NumberIn(right) is not { } b)
            return Value.NoAnswer;
        return a is decimal || b is decimal ? OfDecimals(operation, a, b) : OfNumbers(operation, Widened(a), Widened(b)).Box();
    }

    [MethodImpl(Portable.Inline)]
    private static Value OfReals(Operator operation, double a, double b) =>
        operation switch
        {
            Operator.Add => Value.Of(a + b),
            Operator.Subtract => Value.Of(a - b),
            Operator.Multiply => Value.Of(a * b),
            Operator.Divide => Value.Of(a / b),
            Operator.Remainder => Value.Of(a % b),
            _ => default,
        };

    [MethodImpl(Portable.Inline)]
    private static Value OfLongs(Operator operation, long a, long b)
    {
        switch (operation)
        {
            case Operator.Add:
                long sum = a + b;
                return ((a ^ sum) & (b ^ sum)) >= 0 ? Value.Of(sum) : OfLargeSum(a, b, isDifference: false);
            case Operator.Subtract:
                long difference = a - b;
                return ((a ^ b) & (a ^ difference)) >= 0 ? Value.Of(difference) : OfLargeSum(a, b, isDifference: true);
            case Operator.Multiply:
                return Math.Abs((double)a * b) < 9e18 ? Value.Of(a * b) : OfLargeProduct(a, b);
            case Operator.Divide or Operator.Remainder when b == 0 || (b == -1 && a == long.MinValue):
                return default;
            case Operator.Divide:
                long quotient = a / b;
                return quotient * b == a ? Value.Of(quotient) : Value.Of((double)a / b);
            case Operator.Remainder:
                return Value.Of(a % b);
            case Operator.BitAnd:
                return Value.Of(a & b);
            case Operator.BitOr:
                return Value.Of(a | b);
            default:
                return Value.Of(a ^ b);
        }
    }

    // These two round as PowerShell does, by way of the same types.
    private static Value OfLargeSum(long a, long b, bool isDifference) =>
        Value.Of((double)(isDifference ? (decimal)a - b : (decimal)a + b));

    private static Value OfLargeProduct(long a, long b)
    {
        BigInteger product = (BigInteger)a * b;
        return product >= long.MinValue && product <= long.MaxValue ? Value.Of((long)product) : Value.Of((double)product);
    }

    private static object? NumberIn(object? value) =>
        value switch
        {
            null or "" => 0,
            int or long or float or double or decimal => value,
            byte or sbyte or short or ushort => Convert.ToInt32(value, CultureInfo.InvariantCulture),
            string text => Coercion.ReadPlainNumber(text, asDecimal: false),
            _ => null,
        };

    private static Value Widened(object number) => number is float single ? Value.Of((double)single) : Value.Unbox(number);

    private static object OfDecimals(Operator operation, object left, object right)
    {
        decimal a = Convert.ToDecimal(left, CultureInfo.InvariantCulture);
        decimal b = Convert.ToDecimal(right, CultureInfo.InvariantCulture);
        return operation switch
        {
            Operator.Add => a + b,
            Operator.Subtract => a - b,
            Operator.Multiply => a * b,
            Operator.Divide => a / b,
            Operator.Remainder => a % b,
            _ => Value.NoAnswer,
        };
    }

    private static object OfTimes(Operator operation, object left, object? right) =>
        (operation, left, right) switch
        {
            (Operator.Add, DateTime a, TimeSpan b) => a + b,
            (Operator.Add, DateTimeOffset a, TimeSpan b) => a + b,
            (Operator.Add, TimeSpan a, TimeSpan b) => a + b,
            (Operator.Subtract, DateTime a, DateTime b) => a - b,
            (Operator.Subtract, DateTime a, TimeSpan b) => a - b,
            (Operator.Subtract, DateTimeOffset a, DateTimeOffset b) => a - b,
            (Operator.Subtract, DateTimeOffset a, TimeSpan b) => a - b,
            (Operator.Subtract, TimeSpan a, TimeSpan b) => a - b,
            _ => Value.NoAnswer,
        };
}

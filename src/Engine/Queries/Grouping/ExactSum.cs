using System.Numerics;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>A sum of integers or decimals that is never rounded: a long while that will do, and a big integer for the rest.</summary>
internal sealed class ExactSum
{
    private static readonly BigInteger LargestDecimal = new(decimal.MaxValue);
    private BigInteger _large;
    private long _small;
    private int _scale;

    private BigInteger Total => _large + _small;

    [MethodImpl(Portable.Inline)]
    public void Add(long value)
    {
        if (_scale == 0)
            AddDigits(value);
        else
            _large += value * BigInteger.Pow(10, _scale);
    }

    [MethodImpl(Portable.Inline)]
    private void AddDigits(long value)
    {
        long sum = _small + value;
        if (((_small ^ sum) & (value ^ sum)) < 0)
        {
            _large = Total;
            sum = value;
        }
        _small = sum;
    }

    public void Absorb(ExactSum other)
    {
        Rescale(other._scale);
        _large += other.Total * BigInteger.Pow(10, _scale - other._scale);
    }

    [MethodImpl(Portable.Hot)]
    public void AddDecimal(ReadOnlySpan<byte> bytes)
    {
        int scale = bytes[12] & 0x7F;
        int sign = bytes[12] >= 0x80 ? -1 : 1;
        if (scale > _scale)
            Rescale(scale);
        long digits = bytes.Int64At(0);
        for (; scale < _scale && bytes.Int32At(8) == 0 && digits is >= 0 and < long.MaxValue / 10; scale++)
            digits *= 10;
        if (scale == _scale && bytes.Int32At(8) == 0 && digits >= 0)
            AddDigits(sign * digits);
        else
            _large += sign * (((BigInteger)(uint)bytes.Int32At(8) << 64) + (ulong)digits) * BigInteger.Pow(10, _scale - scale);
    }

    /// <summary>A long if it fits one, else a decimal.</summary>
    public object ToInteger(string column) => Total >= long.MinValue && Total <= long.MaxValue ? (long)Total : (object)ToDecimal(column);

    public decimal ToDecimal(string column) =>
        Fit(Total, _scale, mayRound: false)
        ?? throw Limits.Exceeded($"The sum of column '{column}' has more digits than a decimal holds, so it cannot be given exactly.");

    /// <summary>For a sum of ticks.</summary>
    public TimeSpan ToTimeSpan(string column) =>
        Total >= long.MinValue && Total <= long.MaxValue
            ? new((long)Total)
            : throw Limits.Exceeded($"The sum of column '{column}' is longer than a timespan holds, which is about 29,000 years.");

    /// <summary>For a sum of ticks: the mean, to the nearest tick.</summary>
    public TimeSpan TimeSpanMean(long count) => new((long)((Total + (Total.Sign * (count / 2))) / count));

    public double Mean(long count) => (double)Total / Math.Pow(10, _scale) / count;

    public decimal DecimalMean(long count) =>
        Fit(Total, _scale, mayRound: false) / count ?? Fit(Total * BigInteger.Pow(10, 28 - _scale) / count, 28, mayRound: true)!.Value;

    private void Rescale(int scale)
    {
        if (scale <= _scale)
            return;
        _large = Total * BigInteger.Pow(10, scale - _scale);
        _small = 0;
        _scale = scale;
    }

    private static decimal? Fit(BigInteger digits, int scale, bool mayRound)
    {
        for (; BigInteger.Abs(digits) > LargestDecimal; digits /= 10, scale--)
        {
            if (scale == 0 || (!mayRound && digits % 10 != 0))
                return null;
        }

        int[] bits = decimal.GetBits((decimal)digits);
        return new decimal(bits[0], bits[1], bits[2], digits.Sign < 0, (byte)scale);
    }
}

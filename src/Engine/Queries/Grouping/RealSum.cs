using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Queries;

/// <summary>A sum of reals.</summary>
/// <param name="carriesErrors">Adds what each step has rounded off at the end, so that the order of the steps all but never shows.</param>
internal struct RealSum(bool carriesErrors)
{
    private double _sum;
    private double _error;

    public readonly double Total => double.IsNaN(_error) || double.IsInfinity(_error) ? _sum : _sum + _error;

    [MethodImpl(Portable.Inline)]
    public void Add(double value)
    {
        double sum = _sum + value;
        if (carriesErrors)
            _error += Math.Abs(_sum) >= Math.Abs(value) ? _sum - sum + value : value - sum + _sum;
        _sum = sum;
    }

    public void Absorb(RealSum other)
    {
        Add(other._sum);
        _error += other._error;
    }
}

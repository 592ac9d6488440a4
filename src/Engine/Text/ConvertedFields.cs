using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Adds cells to a record by way of their column's converter.</summary>
internal static class ConvertedFields
{
    /// <summary>False if the cell is refused; the converter then says why.</summary>
    [MethodImpl(Portable.Inline)]
    public static bool TryAddConverted(this RecordBuilder builder, CellConverter converter, DataType from, ReadOnlySpan<byte> cell)
    {
        Fit fit = converter.Convert(from, cell, out ReadOnlySpan<byte> value);
        if (fit == Fit.Value)
            builder.Add(value);
        else if (fit == Fit.Null)
            builder.AddNull();
        return fit != Fit.Refused;
    }
}

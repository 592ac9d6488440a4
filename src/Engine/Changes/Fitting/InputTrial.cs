using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Changes;

/// <summary>A reading of the input that stores nothing and says nothing, to learn how it fits some columns.</summary>
internal sealed class InputTrial
{
    /// <param name="positions">Of columns that the input has.</param>
    public InputTrial(TableSchema schema, RowSource source, LoadOptions options, List<int> positions)
    {
        Encoder = new(FittedTable.AsItIs(schema), source, options with { Warnings = Warnings.Unheard }, _ => true);
        bool[] refuses = new bool[schema.Columns.Length];
        if (positions.Count > 0)
            Read(source, [.. positions], refuses);
        Refusing = positions.FindAll(position => refuses[position]);
    }

    /// <summary>Has the findings.</summary>
    public RowEncoder Encoder { get; }

    /// <summary>The positions of the columns that refuse a value.</summary>
    public List<int> Refusing { get; }

    private void Read(RowSource source, int[] positions, bool[] refuses)
    {
        using RowCursor rows = source.Open();
        while (rows.Next())
        {
            for (int i = 0; rows.Fault is null && i < positions.Length; i++)
                refuses[positions[i]] |= Encoder.Refuses(rows, positions[i]);
        }
    }
}

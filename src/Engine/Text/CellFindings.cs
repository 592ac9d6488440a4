using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>What a converter has noticed in a column's cells that may mean that the column no longer has the right type.</summary>
internal sealed class CellFindings
{
    private const int MostStrays = 5;

    /// <summary>Why the first of the strays did not fit.</summary>
    public Fault? FirstStray { get; private set; }

    /// <summary>The first few different cells that did not fit the usual type of an object column.</summary>
    public List<string> Strays => field ??= [];

    public void NoteStray(string cell, Func<Fault> reason)
    {
        FirstStray ??= reason();
        if (Strays.Count < MostStrays && !Strays.Contains(cell, CaseFold.Names))
            Strays.Add(cell);
    }
}

using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>What a column of the input is to its table. Only data must have a column there.</summary>
internal enum ColumnRole
{
    Data,

    /// <summary>A member that was added to a row which has columns of its own. Leaving it out is worth a warning.</summary>
    Added,

    /// <summary>Says which computer the row came from.</summary>
    Origin,

    /// <summary>No part of what the row shows, as its type's name is not. It makes no new column unless asked to.</summary>
    Label,

    /// <summary>Says how the row travelled, which differs each time. It makes no new column unless asked to, and is not compared.</summary>
    Transport,
}

/// <summary>What is known of a column of the input besides its cells.</summary>
internal sealed class InputColumn(string name, long firstRow)
{
    public string Name { get; set; } = name;
    public long FirstRow => firstRow;
    public ColumnRole Role { get; set; }

    /// <summary>The type that its source gives it, which counts if it holds only nulls.</summary>
    public DataType? Declared { get; set; }

    public bool HasTypedValues { get; set; }

    /// <summary>Some of its text stands for a typed value, such as a version, and so says nothing of another type.</summary>
    public bool HasTypedText { get; set; }

    /// <summary>It has a local time from the hour that a clock shows twice, and from the pass that a stored time does not mean.</summary>
    public bool HasOtherPass { get; set; }

    public bool HasUtcTimes { get; set; }

    /// <summary>It has a local time whose clock is not that of UTC.</summary>
    public bool HasLocalTimes { get; set; }

    public bool HasUsualPass { get; set; }

    /// <summary>Clock times alone would make one instant of two.</summary>
    public bool HasBothPasses => HasOtherPass && HasUsualPass;
}

using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>Puts piped objects aside as rows.</summary>
internal sealed class Stager : IDisposable
{
    private readonly Action<string, object?> _add;

    // Rows mostly have the same names in the same order, even the very same strings, so most need no look-up.
    private readonly List<string> _lastNames = [];
    private readonly List<int> _lastOrdinals = [];
    private int _property;

    public Stager(StagedRows rows) => (Rows, _add) = (rows, Add);

    public StagedRows Rows { get; }

    /// <summary>Whether the ids that -IncludeRecordId added are staged. They are no data.</summary>
    public bool KeepsRecordIds { get; init; }

    [MethodImpl(Portable.Hot)]
    public void AddRow(PSObject row)
    {
        if (row.BaseObject is not (PSCustomObject or IDictionary))
        {
            if (PropertyReader.IsSingleValue(row))
            {
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"{Rows.Describe(Rows.NextRow)}: {Wording.Quote(row.ToString())} is a single value, not an object with properties. Nothing was stored. Wrap it, as in @{{ Name = $value }}."
                );
            }

            if (row.BaseObject.GetType().Namespace == "Microsoft.PowerShell.Commands.Internal.Format")
            {
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    "The input is the output of a Format command, which holds no data. Nothing was stored. Use Select-Object instead."
                );
            }

            Rows.IsAllText = false;
        }

        PropertyReader.Read(row, _add);
        EndRow();
    }

    [MethodImpl(Portable.Hot)]
    public void Add(string name, object? value)
    {
        if (value is string)
            Rows.Add(OrdinalOf(name), value);
        else if (KeepsRecordIds || value is not RdbRecordId)
            AddConverted(OrdinalOf(name), value);
    }

    public void EndRow()
    {
        Rows.EndRow();
        _property = 0;
    }

    public void Dispose() => Rows.Dispose();

    private void AddConverted(int ordinal, object? value)
    {
        try
        {
            value = HostValues.ToEngine(value);
        }
        catch (EngineException reason)
        {
            Rows.AddUnstorable(ordinal, reason);
            return;
        }

        Rows.Add(ordinal, value);
    }

    [MethodImpl(Portable.Inline)]
    private int OrdinalOf(string name)
    {
        int place = _property++;
        if (place == _lastNames.Count)
        {
            _lastNames.Add(name);
            _lastOrdinals.Add(Rows.Ordinal(name));
        }
        else if (_lastNames[place] != name)
        {
            (_lastNames[place], _lastOrdinals[place]) = (name, Rows.Ordinal(name));
        }

        return _lastOrdinals[place];
    }
}

using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Input;

namespace PSRecordDb.Records;

/// <summary>Puts piped objects aside as rows.</summary>
internal sealed class Stager : IDisposable
{
    private readonly PropertySink _sink;

    // Rows mostly have the same names in the same order, even the very same strings, so most need no look-up.
    private readonly List<string> _lastNames = [];
    private readonly List<int> _lastOrdinals = [];
    private int _property;

    public Stager(StagedRows rows)
    {
        Rows = rows;
        _sink = new(Add, Declare, AddExtra);
    }

    public StagedRows Rows { get; }

    /// <summary>Whether the ids that -IncludeRecordId added are staged. They are no data.</summary>
    public bool KeepsRecordIds { get; init; }

    /// <summary>Whether an object that cannot be a row is staged with its fault. Otherwise that is an error at once.</summary>
    public bool KeepsFaultyRows { get; init; }

    [MethodImpl(Portable.Hot)]
    public void AddRow(PSObject row)
    {
        if (row.BaseObject is not PSCustomObject && !Admit(row))
            return;
        if (Rows.Count == 0)
        {
            Rows.HasMarkupRows = PropertyReader.IsXml(row);
            Rows.MayBeCsv = row.BaseObject is PSCustomObject;
        }
        if (Rows.Count == 0 || Rows.IsOfPast)
            Rows.IsOfPast = row.BaseObject is RdbRecord { IsOfPast: true };
        if (!Rows.HasTypedRows)
            Rows.HasTypedRows = PropertyReader.IsTyped(row);
        PropertyReader.Read(row, _sink);
        EndRow();
    }

    [MethodImpl(Portable.Hot)]
    public void Add(string name, object? value)
    {
        if (value is string)
            Rows.Add(OrdinalOf(name), value);
        else if (KeepsRecordIds || !RdbRecordId.Is(value))
            AddConverted(OrdinalOf(name), value);
    }

    public void EndRow()
    {
        Rows.EndRow();
        _property = 0;
    }

    public void Dispose() => Rows.Dispose();

    private bool Admit(PSObject row)
    {
        if (row.BaseObject is not IDictionary && row.BaseObject.GetType().Namespace == "Microsoft.PowerShell.Commands.Internal.Format")
        {
            throw new EngineException(ErrorKind.InvalidValue, "The input is the output of a Format command, which holds no data.")
            {
                Outcome = Outcomes.NothingStored,
                Remedy = "Use Select-Object instead.",
            };
        }

        if (PropertyReader.FaultIn(row) is not { } fault)
            return true;
        if (!KeepsFaultyRows)
            throw fault.At(Rows.PlaceOf(Rows.NextRow)).Advising(Outcomes.NothingStored);
        Rows.AddFaulty(fault, HostValues.Fingerprint(row) is null ? row.ToString() : HostValues.ToEngine(row));
        return false;
    }

    private void Declare(string name, Type type) => Rows.Details(Rows.Ordinal(name)).Declared ??= HostValues.KindOf(type);

    private void AddExtra(string name, object? value, ColumnRole role) => AddConverted(Claim(name, role), value);

    /// <summary>A name that any row has as its own is data.</summary>
    private int Claim(string name, ColumnRole role)
    {
        bool isNew = Rows.Find(name) < 0;
        int ordinal = Rows.Ordinal(name);
        InputColumn column = Rows.Details(ordinal);
        if (isNew || role < column.Role)
            column.Role = role;
        if (Travelled.RoleOf(name) != ColumnRole.Data && Rows.Find(Travelled.Marker) >= 0)
        {
            for (int i = 0; i < Rows.Columns.Count; i++)
            {
                if (Travelled.RoleOf(Rows.Columns[i]) is var remoting and not ColumnRole.Data)
                    Rows.Details(i).Role = remoting;
            }
        }

        return ordinal;
    }

    private void AddConverted(int ordinal, object? given)
    {
        object? value;
        try
        {
            value = HostValues.ToEngine(given);
        }
        catch (EngineException reason)
        {
            Rows.AddUnstorable(ordinal, reason);
            return;
        }

        if (value is string && HostValues.Unwrap(given) is not string)
            Rows.Details(ordinal).HasTypedText = true;

        Rows.Add(ordinal, value);
    }

    [MethodImpl(Portable.Inline)]
    private int OrdinalOf(string name)
    {
        int place = _property++;
        if (place == _lastNames.Count)
        {
            _lastNames.Add(name);
            _lastOrdinals.Add(Claim(name, ColumnRole.Data));
        }
        else if (_lastNames[place] != name)
        {
            _lastNames[place] = name;
            _lastOrdinals[place] = Claim(name, ColumnRole.Data);
        }

        return _lastOrdinals[place];
    }
}

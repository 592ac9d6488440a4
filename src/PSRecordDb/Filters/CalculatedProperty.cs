using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>A script block that gives a value for each record.</summary>
internal sealed class CalculatedProperty
{
    private readonly ScriptBlock _block;
    private readonly RecordShape _whole;
    private readonly Constants _constants;
    private readonly FormulaReader _reader;
    private readonly Func<PSObject, object?> _run;

    public CalculatedProperty(UserScript scripts, ScriptBlock block, RecordShape whole, Action<string> warn)
    {
        _block = block;
        _whole = whole;
        _constants = new(scripts, block, whole.Schema);
        var translator = new BlockTranslator(scripts, block, whole, _constants);
        translator.RequireColumns();
        new Traps(scripts, block, whole, translator, _constants).Warn(warn);
        _reader = new(block, translator, _constants);
        _run = scripts.ForEach(block, inNewScope: true);
    }

    public bool IsSafe => UserScript.CanMakePieces && _constants.Safety.IsSafe(_block.Ast);

    /// <summary>Told of a failure, after which the value is null, as in Select-Object. Without it a failure is an error.</summary>
    public Action<EngineException>? OnFailure { get; init; }

    /// <summary>Runs on each record before the block does, to set the $Matches that the block may read.</summary>
    public Func<PSObject, object?>? Rematch { get; set; }

    /// <summary>Null if PowerShell must run the block for every record.</summary>
    public Formula? ToFormula() => _reader.ReadBlock();

    /// <summary>After <see cref="ToFormula"/>: whether what it read from outside is still as it was.</summary>
    public Func<bool>? Watch() => _reader.Watch(_block.Ast);

    /// <summary>As PowerShell gives it.</summary>
    public object? Run(ReadOnlySpan<byte> record)
    {
        try
        {
            Rematch?.Invoke(_whole.ToRecord(null, record));
            return _run(_whole.ToRecord(null, record));
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            TableSchema schema = _whole.Schema;
            EngineException failure = UserScript.Failure(
                ErrorKind.InvalidFilter,
                $"Table '{schema.Name}', {schema.Identify(record)}: {{{_block}}} failed",
                error
            );
            (OnFailure ?? throw failure)(failure);
            return null;
        }
    }

    /// <summary>For the engine, which takes other objects by their text or their properties.</summary>
    /// <param name="isOrdered">The values' order matters, which their text might not give.</param>
    public object? RunPlain(ReadOnlySpan<byte> record, bool isOrdered)
    {
        object? result = Run(record);
        object? value = HostValues.Unwrap(result);
        if (value is Version or Enum or char)
            return value;

        object? plain = HostValues.ToEngine(result);
        if (!isOrdered || value is not IComparable || value is string or PSObject || plain is not string)
            return plain;
        throw new EngineException(
            ErrorKind.InvalidFilter,
            $"{{{_block}}} gives a {value.GetType().Name}, whose order only PowerShell knows."
        )
        {
            Remedy = "Make it text, a number, a date or a [version], or pipe the records to Sort-Object.",
        };
    }
}

using System.Management.Automation;
using System.Management.Automation.Internal;
using System.Reflection;

namespace PSRecordDb.Hosting;

/// <summary>
/// Runs a block on one item by the private method that Where-Object uses, as if inside a try. Every public way needs a second
/// block around it, and takes over twice as long.
/// </summary>
internal sealed class DirectCall
{
    private const string Preference = "ErrorActionPreference";
    private const int WriteToCurrentErrorPipe = 1;
    private static readonly Invoker? Invoke = FindInvoker();

    private readonly ScriptBlock _block;
    private readonly object _context;
    private readonly PropertyInfo _isInTry;
    private readonly PSVariableIntrinsics? _stopIn;

    private DirectCall(ScriptBlock block, object context, PropertyInfo isInTry, PSVariableIntrinsics? stopIn)
    {
        _block = block;
        _context = context;
        _isInTry = isInTry;
        _stopIn = stopIn;
    }

    private delegate object? Invoker(
        ScriptBlock block,
        bool inNewScope,
        int errors,
        object? item,
        object input,
        object owner,
        object?[] arguments
    );

    /// <summary>Null if PowerShell lacks the members.</summary>
    /// <param name="stopsOnErrors">Makes every error in the block terminating.</param>
    public static DirectCall? Of(ScriptBlock block, PSCmdlet caller, BlockScope scope, bool stopsOnErrors)
    {
        object? context = PrivateMembers.Get(caller, "Context");
        PropertyInfo? isInTry = context?.GetType().GetProperty("PropagateExceptionsToEnclosingStatementBlock", PrivateMembers.Hidden);
        if (Invoke is null || isInTry is not { CanWrite: true } || scope.Variables is not { } variables)
            return null;
        return new(block, context!, isInTry, stopsOnErrors ? variables : null);
    }

    /// <summary>What the block writes: null, one value or an array.</summary>
    public object? Run(PSObject item, bool inNewScope, object?[] arguments)
    {
        object? wasInTry = _isInTry.GetValue(_context);
        object? preference = _stopIn?.GetValue(Preference);
        bool changesPreference = _stopIn is not null && preference is not ActionPreference.Stop;
        bool isInherited = changesPreference && _stopIn!.Get("local:" + Preference) is null;
        try
        {
            _isInTry.SetValue(_context, true);
            if (changesPreference)
                _stopIn!.Set(Preference, ActionPreference.Stop);
            object? output = Invoke!(
                _block,
                inNewScope,
                WriteToCurrentErrorPipe,
                item,
                new object[] { item },
                AutomationNull.Value,
                arguments
            );
            return output == AutomationNull.Value ? null : output;
        }
        catch (RuntimeException error) when (UserScript.IsScriptError(error))
        {
            ErrorRecord record = error.ErrorRecord;
            throw new RuntimeException(
                record.ToString(),
                record.Exception is ParentContainsErrorRecordException ? error : record.Exception,
                record
            );
        }
        finally
        {
            _isInTry.SetValue(_context, wasInTry);
            if (isInherited)
                _stopIn!.Remove("local:" + Preference);
            if (changesPreference && !Equals(_stopIn!.GetValue(Preference), preference))
                _stopIn.Set(Preference, preference);
        }
    }

    private static Invoker? FindInvoker() =>
        typeof(ScriptBlock).GetMethod("DoInvokeReturnAsIs", PrivateMembers.Hidden) is { } method
        && method.GetParameters() is [_, { ParameterType.IsEnum: true } errors, ..]
        && Enum.GetName(errors.ParameterType, WriteToCurrentErrorPipe) == nameof(WriteToCurrentErrorPipe)
            ? (Invoker?)Delegate.CreateDelegate(typeof(Invoker), method, throwOnBindFailure: false)
            : null;
}

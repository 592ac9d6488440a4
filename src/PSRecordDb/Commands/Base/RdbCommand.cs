using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

/// <summary>Turns Ctrl+C into cancellation and the engine's failures into errors, and lets go of everything however the command ends.</summary>
public abstract class RdbCommand : PSCmdlet, IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<IDisposable> _owned = [];
    private ProgressMeter? _progress;

    private protected RdbCommand() { }

    [Parameter]
    [ValidateRange(0, 86400)]
    public double TimeoutSeconds { get; set; } = 30;

    private protected CancellationToken Cancellation => _stop.Token;

    private protected Warnings Warnings => field ??= new(WriteWarning);

    private protected ProgressMeter Progress => _progress ??= new(this);

    /// <summary>The TargetObject of an error.</summary>
    private protected virtual object? Subject => null;

    /// <summary>With the arguments that it was given.</summary>
    private protected virtual bool TakesPipedInput => false;

    /// <summary>Whether any error in a user's script block fails the command.</summary>
    private protected virtual bool StopsOnErrors =>
        MyInvocation.BoundParameters.TryGetValue("ErrorAction", out object? action) && action is ActionPreference.Stop;

    private protected bool IsWhatIf =>
        MyInvocation.BoundParameters.TryGetValue("WhatIf", out object? given)
            ? LanguagePrimitives.IsTrue(given)
            : LanguagePrimitives.IsTrue(GetVariableValue("WhatIfPreference"));

    // Select-Object -First and errors skip EndProcessing, but never this.
    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    protected sealed override void BeginProcessing() =>
        Guard(static command =>
        {
            command.Begin();

            // PowerShell would only complain, and let the command go on to work on the whole table.
            if (command.MyInvocation.ExpectingInput && !command.TakesPipedInput)
            {
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"{command.MyInvocation.MyCommand.Name} takes no piped input with these parameters, so it did nothing. Give the values as arguments, or use ForEach-Object."
                );
            }
        });

    protected sealed override void ProcessRecord() => Guard(static command => command.Process());

    protected sealed override void EndProcessing() =>
        Guard(static command =>
        {
            using IDisposable? patience = command.WaitForHeldFiles();
            command.Run();
            command._progress?.Complete();
            command.Finish();
        });

    protected sealed override void StopProcessing() => _stop.Cancel();

    private protected virtual void Begin() { }

    /// <summary>Takes one piped object.</summary>
    private protected virtual void Process() { }

    /// <summary>Does the work, once all input has come.</summary>
    private protected abstract void Run();

    private protected virtual void Finish() => Release();

    private protected Waiter NewWaiter() => new(TimeSpan.FromSeconds(TimeoutSeconds), Cancellation);

    private protected IDisposable? WaitForHeldFiles() => HeldFiles.WaitUpTo(TimeSpan.FromSeconds(TimeoutSeconds), Cancellation);

    private protected bool WasGiven(string parameter) => MyInvocation.BoundParameters.ContainsKey(parameter);

    /// <summary>Disposes something when the command ends.</summary>
    private protected T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    private protected void Disown(IDisposable resource)
    {
        _owned.Remove(resource);
        resource.Dispose();
    }

    private protected void WarnOfFailedCheckpoint(Database? database)
    {
        if (database?.TakeCheckpointFailure() is { } failure)
        {
            WriteWarning(
                $"The changes are safe in the log of '{database.Location}', but could not be moved on to the table files yet: {failure.Message}"
            );
        }
    }

    private void Release()
    {
        while (_owned.Count > 0)
            Disown(_owned[^1]);
    }

    private void Guard(Action<RdbCommand> step)
    {
        try
        {
            step(this);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            throw new PipelineStoppedException();
        }
        catch (Exception error) when (error.IsMishap())
        {
            Release();
            _progress?.Complete();
            ThrowTerminatingError(RdbException.ToRecord(error, Subject));
        }
    }
}

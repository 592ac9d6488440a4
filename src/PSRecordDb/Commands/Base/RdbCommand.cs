using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

/// <summary>
/// Turns Ctrl+C into cancellation and the engine's failures into errors, and lets go of everything however the command ends.
/// The bases on this one only declare parameters that several commands share.
/// </summary>
public abstract class RdbCommand : PSCmdlet, IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<IDisposable> _owned = [];
    private readonly List<IStore> _stores = [];
    private ProgressMeter? _progress;

    private protected RdbCommand() { }

    [Parameter]
    [ValidateRange(0, 86400)]
    public double TimeoutSeconds { get; set; } = 30;

    internal string CommandName => MyInvocation.MyCommand.Name;

    /// <summary>What -Table was given, in a command that has that parameter.</summary>
    internal string? TableName => MyInvocation.BoundParameters.TryGetValue("Table", out object? name) ? name as string : null;

    internal CancellationToken Cancellation => _stop.Token;

    internal Supervision Supervision =>
        new(Cancellation) { Patience = WasGiven(nameof(TimeoutSeconds)) ? TimeSpan.FromSeconds(TimeoutSeconds) : null };

    internal DefaultParameters Defaults { get; private set; } = null!;

    internal Warnings Warnings => field ??= new(WriteWarning);

    internal ProgressMeter Progress => _progress ??= new(this);

    /// <summary>Runs users' blocks. An error in one fails the command only under -ErrorAction Stop.</summary>
    internal UserScript Scripts =>
        new(this, MyInvocation.BoundParameters.TryGetValue("ErrorAction", out object? action) && action is ActionPreference.Stop);

    /// <summary>For blocks that decide what is written: a list that could not be read must not pass for an empty one.</summary>
    internal UserScript StrictScripts => new(this, stopsOnErrors: true);

    internal bool IsWhatIf =>
        LanguagePrimitives.IsTrue(
            MyInvocation.BoundParameters.TryGetValue("WhatIf", out object? given) ? given : GetVariableValue("WhatIfPreference")
        );

    /// <summary>-WhatIf was not given to this command, but to a script or a transaction around it.</summary>
    internal bool IsWhatIfOfScript => !WasGiven("WhatIf") && IsWhatIf;

    /// <summary>False only if ShouldProcess will surely not prompt.</summary>
    internal bool MayAsk
    {
        get
        {
            if (IsWhatIf)
                return false;
            if (MyInvocation.BoundParameters.TryGetValue("Confirm", out object? given))
                return LanguagePrimitives.IsTrue(given);
            bool isKnown = LanguagePrimitives.TryConvertTo(
                GetVariableValue("ConfirmPreference", ConfirmImpact.High),
                out ConfirmImpact least
            );
            return WasGiven("Debug") || !isKnown || least is ConfirmImpact.Low or ConfirmImpact.Medium;
        }
    }

    /// <summary>The TargetObject of an error.</summary>
    private protected virtual object? Subject => null;

    // Select-Object -First and errors skip EndProcessing, but never this.
    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    internal Waiter NewWaiter() => new(TimeSpan.FromSeconds(TimeoutSeconds), Cancellation);

    internal IDisposable? WaitForHeldFiles() => HeldFiles.WaitUpTo(TimeSpan.FromSeconds(TimeoutSeconds), Cancellation);

    /// <summary>Shows a progress bar while the session works through a table.</summary>
    internal void ShowProgress(ISession session, string activity)
    {
        // Made here, since the meter heeds only the thread that made it.
        ProgressMeter meter = Progress;
        session.Supervision = session.Supervision with
        {
            OnProgress = (table, share) => meter.Report(activity, $"Reading table '{table}'", share),
        };
    }

    internal bool WasGiven(string parameter) => MyInvocation.BoundParameters.ContainsKey(parameter);

    /// <summary>Given in the call itself, and not by $PSDefaultParameterValues.</summary>
    internal bool WasTyped(string parameter) => WasGiven(parameter) && !Defaults.Gave(parameter);

    /// <summary>Disposes something when the command ends.</summary>
    internal T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    internal void Disown(IDisposable resource)
    {
        _owned.Remove(resource);
        resource.Dispose();
    }

    /// <summary>Holds a store until the command ends, and then passes on its warning, if it has one.</summary>
    internal IStore Connect(RdbDatabase handle)
    {
        IStore store = Own(handle.Connect());
        _stores.Add(store);
        return RunspaceState.Current.Transactions.Joining(store, Cancellation);
    }

    /// <summary>The same before the command ends.</summary>
    internal void Disconnect(IStore store)
    {
        _stores.Remove(store);
        Disown(store);
        PassOnWarning(store);
    }

    protected sealed override void BeginProcessing()
    {
        Defaults = new(this);
        Guard(static command => command.Begin());
    }

    protected sealed override void ProcessRecord() => Guard(static command => command.Process());

    protected sealed override void EndProcessing() => Guard(static command => command.End());

    protected sealed override void StopProcessing() => _stop.Cancel();

    private protected virtual void Begin() => TakePipedInputIf(false);

    /// <summary>Takes one piped object.</summary>
    private protected virtual void Process() { }

    /// <summary>Does the work, once all input has come.</summary>
    private protected abstract void Run();

    /// <summary>
    /// PowerShell would only complain of input that it cannot bind, and let the command go on to work on the whole table.
    /// </summary>
    private protected void TakePipedInputIf(bool canBind)
    {
        if (!canBind && MyInvocation.ExpectingInput)
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"{CommandName} takes no piped input with these parameters, so it did nothing."
            )
            {
                Remedy = "Give the values as arguments, or use ForEach-Object.",
            };
    }

    private void End()
    {
        using IDisposable? patience = WaitForHeldFiles();
        Run();
        _progress?.Complete();
        Release();
        foreach (IStore store in _stores)
            PassOnWarning(store);
    }

    private void PassOnWarning(IStore store)
    {
        if (store.TakeWarning() is { } warning)
            WriteWarning(warning);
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
        catch (EngineException error) when (error.Kind == ErrorKind.CommitUnknown && _stop.IsCancellationRequested)
        {
            // A stopped pipeline passes on no error, and the user would take Ctrl+C to have changed nothing.
            ErrorRecord record = RdbException.ToRecord(error, Subject);
            (GetVariableValue("Error") as IList)?.Insert(0, record);
            Host.UI.WriteErrorLine($"{CommandName}: {record}");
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

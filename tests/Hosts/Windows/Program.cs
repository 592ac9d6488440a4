using Xunit.Runners;

// Runs the storage unit tests in a program of its own, since Wine has the Windows runtime but no dotnet test.
using var runner = AssemblyRunner.WithoutAppDomain(Path.Combine(AppContext.BaseDirectory, "PSRecordDb.Tests.dll"));
using var finished = new ManualResetEventSlim();
runner.TestCaseFilter = test => test.DisplayName.StartsWith("PSRecordDb.Tests.Embedded.Storage.", StringComparison.Ordinal);
runner.OnTestStarting = test => Console.WriteLine($"Running {test.TestDisplayName}");
runner.OnTestFailed = test => Console.WriteLine($"Failed {test.TestDisplayName}: {test.ExceptionMessage}\n{test.ExceptionStackTrace}");
runner.OnTestSkipped = test => Console.WriteLine($"Skipped {test.TestDisplayName}: {test.SkipReason}");
runner.OnExecutionComplete = run =>
{
    Console.WriteLine(
        $"{run.TotalTests - run.TestsFailed - run.TestsSkipped} passed, {run.TestsFailed} failed, {run.TestsSkipped} skipped"
    );
    finished.Set();
};
runner.Start(parallel: false);
finished.Wait();
SpinWait.SpinUntil(() => runner.Status == AssemblyRunnerStatus.Idle);

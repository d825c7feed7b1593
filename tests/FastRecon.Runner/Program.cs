// Runs the tests whose names hold any of the arguments, where there is no SDK to run them with.
using System.Runtime.InteropServices;
using FastRecon.Tests.Kernels;
using Xunit.Runners;

TaskCompletionSource<ExecutionCompleteInfo> done = new();
AssemblyRunner runner = AssemblyRunner.WithoutAppDomain(typeof(KernelTests).Assembly.Location);
runner.TestCaseFilter = test => args.Any(test.DisplayName.Contains);
runner.OnTestFailed = test => Console.WriteLine($"Failed: {test.TestDisplayName}\n{test.ExceptionMessage}");
runner.OnExecutionComplete = done.SetResult;
runner.Start();

ExecutionCompleteInfo run = await done.Task;
int passed = run.TotalTests - run.TestsFailed - run.TestsSkipped;
Console.WriteLine(
    $"{RuntimeInformation.RuntimeIdentifier}: {passed} passed, {run.TestsFailed} failed, {run.TestsSkipped} skipped");
Environment.Exit(passed > 0 && run.TestsFailed == 0 ? 0 : 1);

using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.InteropServices;
using FastRecon.LinearAlgebra;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace FastRecon.Tests.LinearAlgebra;

/// <summary>These tests change settings of the whole process, so nothing runs beside them.</summary>
[CollectionDefinition(nameof(LapackChoiceTests), DisableParallelization = true)]
[Collection(nameof(LapackChoiceTests))]
public sealed class LapackChoiceTests : IDisposable
{
    private readonly string? _variable = Environment.GetEnvironmentVariable(LapackChoice.Variable);
    private readonly ILinearAlgebraProvider _provider = LinearAlgebraControl.Provider;

    public LapackChoiceTests() => Environment.SetEnvironmentVariable(LapackChoice.Variable, null);

    public void Dispose()
    {
        Environment.SetEnvironmentVariable(LapackChoice.Variable, _variable);
        LinearAlgebraControl.Provider = _provider;
    }

    [Fact]
    public void A_provider_that_the_application_sets_does_the_factorisations()
    {
        ILinearAlgebraProvider spy = DispatchProxy.Create<ILinearAlgebraProvider, RecordingProvider>();
        LinearAlgebraControl.Provider = spy;
        NativeLapackTests.Fit(new());
        Assert.Contains(nameof(spy.EigenDecomp), ((RecordingProvider)spy).Calls);
        Assert.Contains(nameof(spy.CholeskyFactor), ((RecordingProvider)spy).Calls);
        Assert.Equal("MathNet.Numerics, provider Recording", new RunOptions().Factorisations.Description);
    }

    [NativeLapackFact]
    public void The_variable_chooses_unless_the_option_does()
    {
        Environment.SetEnvironmentVariable(LapackChoice.Variable, NativeLapackFactAttribute.Library);
        Assert.IsType<NativeFactorisations>(new RunOptions().Factorisations);
        Assert.IsType<MathNetFactorisations>(new RunOptions { Lapack = "Managed" }.Factorisations);
    }

    [Fact]
    public void A_library_that_cannot_load_is_an_error_that_says_who_asked_for_it()
    {
        string absent = Path.Combine(AppContext.BaseDirectory, "absent-lapack.so");
        InputException error = Assert.Throws<InputException>(() => NativeLapackTests.Fit(new() { Lapack = absent }));
        Assert.Contains($"'{absent}', which the LAPACK option asks for", error.Message);
        Environment.SetEnvironmentVariable(LapackChoice.Variable, absent);
        Assert.Contains(
            "which FASTRECON_LAPACK asks for",
            Assert.Throws<InputException>(() => NativeLapackTests.Fit(new())).Message);
    }

    [Fact]
    public void A_library_without_the_routines_is_refused()
    {
        string other =
            Directory.GetFiles(RuntimeEnvironment.GetRuntimeDirectory(), "*System.IO.Compression.Native*")[0];
        Assert.Contains(
            "is not a LAPACK library", Assert.Throws<InputException>(() => LapackChoice.Resolve(other)).Message);
    }

    public class RecordingProvider : DispatchProxy
    {
        public ConcurrentBag<string> Calls { get; } = [];

        public override string ToString() => "Recording";

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
        {
            Calls.Add(targetMethod!.Name);
            return targetMethod.Invoke(
                ManagedLinearAlgebraProvider.Instance,
                BindingFlags.DoNotWrapExceptions,
                binder: null,
                args,
                culture: null);
        }
    }
}

using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using FastRecon.Benchmarks;
using FastRecon.Benchmarks.Accuracy;
using FastRecon.Benchmarks.Peers;
using FastRecon.Simulations;

// Run from the repository's root.
switch (args)
{
    case ["accuracy", .. string[] rest]:
        GrossErrorStudy.Run(Workloads.Steam());
        Console.WriteLine();
        MonitoringStudy.Run(new(rest.FirstOrDefault("../shared/data")));
        Console.WriteLine();
        SiteStudy.Run(new(rest.FirstOrDefault("../shared/data")));
        break;
    case ["plant-life"]:
        Environment.ExitCode = PlantLifeStudy.Run(Workloads.Steam()) ? 0 : 1;
        break;
    case ["plant-time", .. string[] commands]:
        PlantTimeStudy.Run(Workloads.Steam(), commands);
        break;
    case ["examples"]:
        File.WriteAllText("examples/wastewater.csv", HydraulicPlant.Csv());
        File.WriteAllText("examples/flotation.csv", FlotationCircuit.Csv());
        File.WriteAllText("examples/analyser.csv", Analyser.Simulate().ToCsv());
        break;
    case ["time", string work, string folder]:
        new TimedWork(folder).Run(work.Split(':'));
        break;
    default:
        IConfig config =
            DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
                .WithOptions(ConfigOptions.DisableOptimizationsValidator);
        BenchmarkSwitcher.FromAssembly(typeof(Workloads).Assembly).Run(args, config);
        break;
}

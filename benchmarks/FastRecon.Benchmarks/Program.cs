using FastRecon.Benchmarks.Accuracy;

File.WriteAllText("examples/wastewater.csv", FastRecon.Simulations.HydraulicPlant.Csv());
MonitoringStudy.Run(new("../shared/data"));

using FastRecon.Benchmarks.Accuracy;

File.WriteAllText("examples/flotation.csv", FastRecon.Simulations.FlotationCircuit.Csv());
GrossErrorStudy.Run(FastRecon.Simulations.SteamNetwork.Load("tests/FastRecon.Tests/Cases/reconciliation/steam-network"));

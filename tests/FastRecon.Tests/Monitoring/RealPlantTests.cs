using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

public class RealPlantTests
{
    private readonly PublicData _data = new(Repository.PlantData(""));

    [PlantDataFact]
    public void On_two_turbine_years_few_sound_rows_alarm_and_most_faults_are_named()
    {
        (double FalseAlarms, double Named)[] trials =
            [.. Trials(_data.GasTurbine(2011)), .. Trials(_data.GasTurbine(2012))];
        Assert.InRange(trials.Average(trial => trial.FalseAlarms), 0, 0.04);
        Assert.InRange(trials.Average(trial => trial.Named), 0.9, 1);
    }

    [PlantDataFact]
    public void It_holds_on_other_plants() => Assert.All([_data.AirQuality(), _data.Wastewater()], plant =>
    {
        (double FalseAlarms, double Named)[] trials = [.. Trials(plant)];
        Assert.InRange(trials.Average(trial => trial.FalseAlarms), 0, 0.05);
        Assert.InRange(trials.Average(trial => trial.Named), 0.88, 1);
    });

    [PlantDataFact]
    public void On_tennessee_eastman_the_limit_is_honest_and_faults_are_detected()
    {
        PcaModel model = _data.TennesseeTraining().Fit();
        (double falseAlarms, double detected) =
            _data.ScoreTennessee(run => model.Check(run).Found.Select(finding => finding.Score));
        Assert.InRange(falseAlarms, 0, 0.05);
        Assert.InRange(detected, 0.78, 1);
    }

    [Fact]
    public void The_example_is_its_simulation_and_its_faults_are_found()
    {
        Assert.Equal(HydraulicPlant.Csv(), File.ReadAllText(Repository.PathTo("examples/wastewater.csv")));
        Table data = HydraulicPlant.Simulate();
        Findings found = data.Fit().Check(data).Found;
        Assert.All(HydraulicPlant.Faults, fault =>
        {
            Finding[] named = [.. found.Skip(fault.FirstRow)
                .Take(fault.Rows)
                .Where(finding => finding.Names(Array.IndexOf(data.Tags, fault.Tag)))];
            Assert.InRange(named.Length, 0.95 * fault.Rows, fault.Rows);
            Close.Equal(fault.Bias, named.Average(finding => finding.Biases[0]), 0.05);
        });
    }

    private static IEnumerable<(double FalseAlarms, double Named)> Trials(Table plant) =>
        Enumerable.Range(0, 5).Select(seed =>
        {
            InjectedBiases trial = InjectedBiases.Into(plant, seed);
            Findings found = trial.Training.Fit().Check(trial.Test).Found;
            return trial.Score(
                row => found[row].Status is RowStatus.Fault or RowStatus.Upset, row => [.. found[row].Suspects]);
        });
}

using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Tracking;

public class RealFutureTests
{
    private readonly PublicData _data = new(Repository.PlantData(""));

    [PlantDataTheory]
    [InlineData("turbine", 11)]
    [InlineData("air", 12)]
    [InlineData("network", 26)]
    [InlineData("mast", 16)]
    public void A_real_future_raises_few_alarms_and_is_left_better(string name, int tags)
    {
        ForwardTrial trial = new(_data.Plant(name), seed: 7);
        SiteModel model = trial.History.Learn();
        Dictionary<string, Ratio> figures = trial.Score(rows => Judge(model, rows));

        Assert.Equal(tags, model.Tags.Count);
        Assert.InRange(figures["alarms"].Value, 0, 0.05);
        Assert.InRange(figures["left"].Value, 0, 0.8);
        Assert.InRange(figures["F1"].Value, 0.6, 1);
    }

    [PlantDataFact]
    public void Faults_that_others_labelled_are_found()
    {
        LabelledTrials trials = new(_data, (past, future) => Judge(past.Learn(), future));
        Assert.InRange(trials.River().F1, 0.55, 1);
        Assert.InRange(trials.WaterNetwork().S, 0.83, 1);
    }

    [PlantDataFact]
    public void Tennessee_eastman_is_detected_with_few_false_alarms()
    {
        SiteModel model = _data.TennesseeTraining().Learn();
        (double falseAlarms, double detected) =
            _data.ScoreTennessee(run => model.Watch(run).Found.Select(finding => finding.Score));
        Assert.InRange(falseAlarms, 0, 0.02);
        Assert.InRange(detected, 0.8, 1);
    }

    private static Verdicts Judge(SiteModel model, Table rows)
    {
        Watched run = model.Watch(rows);
        return new(
            [.. run.Found.Select(finding => finding.Status is RowStatus.Fault or RowStatus.Upset)],
            [.. run.Found.SelectMany(
                finding => Enumerable.Range(0, rows.Columns).Select(tag => finding.Suspects.Contains(tag)))],
            run.Validated.Values);
    }
}

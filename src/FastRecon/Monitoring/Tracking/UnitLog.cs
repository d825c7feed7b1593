namespace FastRecon.Monitoring.Tracking;

/// <summary>A sensor that one row of a call blames.</summary>
internal readonly record struct Charge(int Row, int Column, double Bias, Rivals Rivals) : IComparable<Charge>
{
    public int CompareTo(Charge other) => Row != other.Row ? Row - other.Row : Column - other.Column;
}

/// <summary>An event, and the row in which it was found to be over.</summary>
internal readonly record struct Ending(int Row, SensorEvent Event) : IComparable<Ending>
{
    public int CompareTo(Ending other) =>
        (Row, Event.Unit, Event.Suspect).CompareTo((other.Row, other.Event.Unit, other.Event.Suspect));
}

/// <summary>A value that stands for a faulty or missing reading.</summary>
internal readonly record struct Repair(int Row, int Column, double Value);

/// <summary>What one unit found in the rows of one slab. Its lists are in the order of the rows.</summary>
internal sealed class UnitLog
{
    private const int UsualEntries = 64;

    public RowStatus[] Statuses { get; private set; } = [];

    public double[] Scores { get; private set; } = [];

    public List<Charge> Charges { get; } = new(UsualEntries);

    public List<Repair> Repairs { get; } = new(UsualEntries);

    public List<Ending> Ended { get; } = new(UsualEntries);

    public void Reset(int rows)
    {
        if (Scores.Length < rows)
        {
            Statuses = new RowStatus[rows];
            Scores = new double[rows];
        }

        Charges.Clear();
        Repairs.Clear();
        Ended.Clear();
    }
}

using System.Runtime.CompilerServices;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Tells when a part of the plant is on the move, so that vessels fill or empty and steady balances do not hold. A
/// fault moves one reading; a transient moves several that check each other, further than they usually wander.
/// </summary>
internal sealed class Steadiness(Plant plant, Plan plan)
{
    // The level follows over about 16 rows, and the trend over 4.
    private const double LevelRate = 1.0 / 16, TrendRate = 1.0 / 4;

    // The usual wander is learned over 256 rows, and barely at all in a transient.
    private const double WanderRows = 256, WanderRateWhenMoving = 1.0 / 4096;

    // With departures clipped at three deviations no spike makes a trend. Noise gives it a deviation of 0.38.
    private const double Clip = 3, Moving = 1.6, TrendOfNoise = 0.38;
    private const int WarmUpRows = 8;
    private readonly Meter[] _meters = new Meter[plant.Count];
    private readonly List<int> _moving = [];

    /// <summary>Whether enough readings move for any part to be in a transient.</summary>
    public bool MayBeUnsteady => _moving.Count > 1;

    /// <param name="readings">A row, with NaN for the meters that are known to be wrong.</param>
    public void Add(ReadOnlySpan<double> readings)
    {
        _moving.Clear();
        foreach (int j in plan.Redundant)
        {
            if (Math.Abs(readings[j]) < Solving.Lane.Absurd && _meters[j].Add(readings[j], plant.AllVariables[j]))
            {
                _moving.Add(j);
            }
        }
    }

    /// <summary>Whether several readings move in a meter's balances, not all of them suspects.</summary>
    public bool IsUnsteadyAt(int meter, ReadOnlySpan<int> suspects)
    {
        int near = 0, trusted = 0;
        foreach (int j in _moving)
        {
            if (SharesBalance(meter, j))
            {
                near++;
                trusted += suspects.Contains(j) ? 0 : 1;
            }
        }

        return near > 1 && trusted > 0;
    }

    /// <summary>Whether any reading moves in a meter's balances.</summary>
    public bool MovesNear(int meter)
    {
        foreach (int j in _moving)
        {
            if (SharesBalance(meter, j))
            {
                return true;
            }
        }

        return false;
    }

    public void Transfer(StateCodec codec) => codec.Values<Meter>(_meters);

    private bool SharesBalance(int first, int second)
    {
        foreach (Entry one in plan.Columns[first])
        {
            foreach (Entry other in plan.Columns[second])
            {
                if (one.Index == other.Index)
                {
                    return true;
                }
            }
        }

        return false;
    }

    private struct Meter
    {
        private double _level, _scatter, _drift, _trend, _rows;

        /// <summary>Takes a reading, and says whether it is moving.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Add(double reading, PlantVariable variable)
        {
            _level = _rows == 0 ? reading : _level;
            _rows = double.MinNative(_rows + 1, WanderRows);
            double wander = Math.Sqrt(double.MaxNative(_scatter, _drift));
            double usual = double.MaxNative(wander, variable.SigmaAt(_level));
            double departure = reading - _level;
            double clipped = double.MaxNative(-Clip * usual, double.MinNative(departure, Clip * usual));
            _trend += TrendRate * (clipped - _trend);
            bool isWarm = _rows > WarmUpRows, isMoving = isWarm && Math.Abs(_trend) > Moving * usual;
            _level += isWarm ? LevelRate * (isMoving ? departure : clipped) : departure / _rows;

            // A process that always drifts has larger trends than noise of the same size would.
            double rate = isMoving ? WanderRateWhenMoving : 1 / _rows;
            _scatter += rate * ((clipped * clipped) - _scatter);
            _drift += rate * ((_trend * _trend * (1 / (TrendOfNoise * TrendOfNoise))) - _drift);
            return isMoving;
        }
    }
}

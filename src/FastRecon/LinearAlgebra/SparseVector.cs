namespace FastRecon.LinearAlgebra;

/// <summary>A reusable vector that costs only as much as the entries that were touched.</summary>
internal sealed class SparseVector(int length)
{
    private readonly double[] _values = new double[length];
    private readonly bool[] _isListed = new bool[length];
    private readonly int[] _indices = new int[length];
    private int _count;

    public Span<int> Indices => _indices.AsSpan(0, _count);

    /// <summary>Only entries that <see cref="Add"/> has listed may be changed.</summary>
    public ref double this[int index] => ref _values[index];

    /// <summary>Adds to an entry, and says whether that listed it.</summary>
    public bool Add(int index, double value)
    {
        _values[index] += value;
        if (_isListed[index])
        {
            return false;
        }

        _indices[_count++] = index;
        return _isListed[index] = true;
    }

    public void Clear()
    {
        foreach (int index in Indices)
        {
            _values[index] = 0;
            _isListed[index] = false;
        }

        _count = 0;
    }
}

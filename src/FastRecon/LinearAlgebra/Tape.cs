using System.Runtime.InteropServices;

namespace FastRecon.LinearAlgebra;

/// <summary>Two slots to multiply.</summary>
internal readonly record struct Product(int A, int B);

/// <summary>
/// Records arithmetic on numbered slots as programs for <see cref="Kernels.LaneKernel{V}.Run"/>. It also carries the
/// arithmetic out on one sample problem, so that the recorder can choose pivots. What is constant is worked out here,
/// and what nothing uses is dropped.
/// </summary>
internal sealed class Tape
{
    private readonly List<double> _samples = [];
    private readonly List<bool> _isConstant = [];
    private readonly Dictionary<double, int> _constants = [];
    private readonly List<Instruction> _instructions = [];
    private readonly List<Product> _products = [];
    private int _stage;

    /// <param name="reserved">The number of slots, from 0, that the caller manages.</param>
    public Tape(int reserved)
    {
        Reserve(reserved);
        Zero = Constant(0);
        One = Constant(1);
    }

    public int Zero { get; }

    public int One { get; }

    public int Count => _samples.Count;

    /// <summary>A slot's value in the sample problem.</summary>
    public double this[int slot]
    {
        get => _samples[slot];
        set => _samples[slot] = value;
    }

    public bool IsConstant(int slot) => _isConstant[slot];

    /// <summary>Returns the first of so many new slots.</summary>
    public int Reserve(int count)
    {
        CollectionsMarshal.SetCount(_samples, _samples.Count + count);
        CollectionsMarshal.SetCount(_isConstant, _samples.Count);
        return _samples.Count - count;
    }

    public int Constant(double value)
    {
        if (!_constants.TryGetValue(value, out int slot))
        {
            slot = _constants[value] = Reserve(1);
            _samples[slot] = value;
            _isConstant[slot] = true;
        }

        return slot;
    }

    /// <summary>What follows goes into the next program.</summary>
    public void NextStage() => _stage++;

    public int Times(int a, int b) => a == One ? b : b == One ? a : Add(Zero, [new(a, b)]);

    public int Divide(int a, int b) => Record(-1, a, [], subtract: false, b);

    /// <summary>start + Σ a·b, in a new slot or in the one given.</summary>
    public int Add(int start, ReadOnlySpan<Product> products, int into = -1) =>
        Record(into, start, products, subtract: false, One);

    /// <summary>(start − Σ a·b) / divisor, in a new slot or in the one given.</summary>
    public int Subtract(int start, ReadOnlySpan<Product> products, int into = -1, int? divisor = null) =>
        Record(into, start, products, subtract: true, divisor ?? One);

    /// <summary>
    /// The program of each stage, and the constants that they or the <paramref name="watched"/> slots need.
    /// </summary>
    public (int[][] Programs, (int Slot, double Value)[] Constants) Compile(IEnumerable<int> watched)
    {
        bool[] isUsed = new bool[Count];
        foreach (int slot in watched)
        {
            isUsed[slot] = true;
        }

        List<Instruction> live = [];
        foreach (Instruction instruction in Enumerable.Reverse(_instructions)
            .Where(instruction => instruction.IsOutput || isUsed[instruction.Result]))
        {
            live.Add(instruction);
            isUsed[instruction.Start] = isUsed[instruction.Divisor] = true;
            foreach (Product product in ProductsOf(instruction))
            {
                isUsed[product.A] = isUsed[product.B] = true;
            }
        }

        List<int>[] programs = [.. Enumerable.Range(0, _stage + 1).Select(_ => new List<int>())];
        foreach (Instruction each in Enumerable.Reverse(live))
        {
            programs[each.Stage].AddRange(
                each.Result,
                each.Start,
                each.Divisor == One ? -1 : each.Divisor,
                each.Subtracts ? -each.Count : each.Count);
            programs[each.Stage].AddRange(MemoryMarshal.Cast<Product, int>(ProductsOf(each)));
        }

        return ([.. programs.Select(program => program.ToArray())],
            [.. _constants.Where(entry => isUsed[entry.Value]).Select(entry => (entry.Value, entry.Key))]);
    }

    private ReadOnlySpan<Product> ProductsOf(Instruction instruction) =>
        CollectionsMarshal.AsSpan(_products).Slice(instruction.First, instruction.Count);

    private int Record(int into, int start, ReadOnlySpan<Product> products, bool subtract, int divisor)
    {
        int first = _products.Count;
        double sum = 0;
        bool isConstant = IsConstant(start) && IsConstant(divisor);
        foreach (Product product in products)
        {
            if (product.A != Zero && product.B != Zero)
            {
                _products.Add(product);
                sum += this[product.A] * this[product.B];
                isConstant = isConstant && IsConstant(product.A) && IsConstant(product.B);
            }
        }

        double sample = (subtract ? this[start] - sum : this[start] + sum) / this[divisor];
        if (into < 0 && (isConstant || (_products.Count == first && divisor == One)))
        {
            CollectionsMarshal.SetCount(_products, first);
            return isConstant ? Constant(sample) : start;
        }

        int result = into < 0 ? Reserve(1) : into;
        _instructions.Add(new(_stage, result, start, divisor, first, _products.Count - first, subtract, into >= 0));
        this[result] = sample;
        return result;
    }

    private readonly record struct Instruction(
        int Stage, int Result, int Start, int Divisor, int First, int Count, bool Subtracts, bool IsOutput);
}

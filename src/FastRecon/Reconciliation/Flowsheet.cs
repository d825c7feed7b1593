namespace FastRecon.Reconciliation;

/// <summary>
/// Turns streams into variables and balances. With s streams, flow i is variable i and its k-th assay is variable (k +
/// 1)·s + i.
/// </summary>
internal sealed class Flowsheet
{
    private readonly List<(PlantVariable Flow, string? From, string? To)> _streams = [];
    private readonly OrderedDictionary<string, Dictionary<string, PlantVariable>> _assays = [];
    private readonly OrderedDictionary<string, (string Place, List<Term> Flows)> _nodes = [];
    private readonly OrderedDictionary<string, (PlantVariable Stock, TimeSpan? Per, string Place)> _stocks = [];

    public IEnumerable<PlantVariable> Stocks => _stocks.Values.Select(each => each.Stock);

    public void AddStock(string node, PlantVariable stock, TimeSpan? per, string place) =>
        _stocks[node] = (stock, per, place);

    public void Add(PlantVariable flow, string? from, string? to, string place)
    {
        foreach ((string? node, int sign) in new[] { (from, -1), (to, 1) })
        {
            if (node is not null)
            {
                _nodes.TryAdd(node, (place, []));
                _nodes[node].Flows.Add(new(sign, _streams.Count));
            }
        }

        _streams.Add((flow, from, to));
    }

    public void AddAssay(string stream, string component, PlantVariable assay)
    {
        _assays.TryAdd(component, []);
        _assays[component][stream] = assay;
    }

    public PlantFlow[] Flows() => [.. _streams.Select((stream, i) => new PlantFlow(i, stream.From, stream.To))];

    public IEnumerable<PlantVariable> Variables() => _streams.Select(stream => stream.Flow with { Kind = 0 }).Concat(
        from assay in _assays.Index()
        from name in _streams.Select(stream => stream.Flow.Name)
        let own = assay.Item.Value.GetValueOrDefault(name) ?? new($"{name}.{assay.Item.Key}")
        select own with { Kind = assay.Index + 1 });

    public void RequireStocksAtNodes()
    {
        foreach ((string node, (_, _, string place)) in _stocks.Where(stock => !_nodes.ContainsKey(stock.Key)))
        {
            string hint = new NameIndex(_nodes.Keys).Suggestion(node);
            throw new InputException($"{place}No stream enters or leaves the node '{node}'.{hint}");
        }
    }

    /// <param name="firstStock">The position of the first of the <see cref="Stocks"/> among the plant's
    /// variables.</param>
    /// <param name="count">The number of those variables.</param>
    public IEnumerable<Equation> Balances(int firstStock, int count) => _nodes
        .Select(node => new Equation(node.Key, [.. node.Value.Flows]) { Node = node.Key, Place = node.Value.Place })
        .Select(balance =>
            _stocks.IndexOf(balance.Name) is >= 0 and int k ? WithStock(balance, firstStock + k, count) : balance)
        .Concat(
            from assay in _assays.Keys.Index()
            from node in _nodes
            where !_stocks.ContainsKey(node.Key)
            let terms = node.Value.Flows.Select(
                flow => flow with { Other = ((assay.Index + 1) * _streams.Count) + flow.Variable })
            select new Equation($"{node.Key}.{assay.Item}", [.. terms]) { Node = node.Key, Place = node.Value.Place });

    public IEnumerable<string> Warnings() => OneSidedNodes().Concat(
        from stock in _stocks
        where _nodes[stock.Key].Flows.Any(
            flow => _assays.Values.Any(assay => assay.ContainsKey(_streams[flow.Variable].Flow.Name)))
        select $"{stock.Value.Place}The node '{stock.Key}' holds a stock of unknown composition, "
            + "so its assays are not balanced.");

    private Equation WithStock(Equation balance, int stock, int count) => balance with
    {
        Terms = [.. balance.Terms, new(-1, stock), new(1, stock - count)],
        HasStock = true,
        Per = _stocks[balance.Name].Per,
    };

    private IEnumerable<string> OneSidedNodes() =>
        from node in _nodes
        where !_stocks.ContainsKey(node.Key) && node.Value.Flows.DistinctBy(flow => flow.Coefficient).Count() == 1
        let suggestion = new NameIndex(_nodes.Keys.Where(name => name != node.Key).Take(500)).Suggestion(node.Key)
        let flows = node.Value.Flows[0].Coefficient > 0 ? "inflows" : "outflows"
        select $"{node.Value.Place}The node '{node.Key}' has only {flows}, so they must sum to zero.{suggestion}";
}

namespace Cqcqp.Power.Grid;

/// <summary>The parts of a network that branches connect, each with a spanning tree from its reference bus.</summary>
internal sealed class Islands
{
    private const int Unvisited = -1;

    private readonly Network _network;

    public Islands(Network network)
    {
        _network = network;
        int count = network.Buses.Count;
        var neighbours = new List<int>[count];
        for (int bus = 0; bus < count; bus++)
        {
            neighbours[bus] = [];
        }

        foreach (var branch in network.Branches)
        {
            neighbours[branch.From].Add(branch.To);
            neighbours[branch.To].Add(branch.From);
        }

        Parent = new int[count];
        Reference = new int[count];
        Array.Fill(Parent, Unvisited);

        // An island is rooted at a reference bus, else at its first generator, else at its first bus.
        for (int bus = 0; bus < count; bus++)
        {
            if (network.Buses[bus].IsReference)
            {
                Grow(bus, neighbours);
            }
        }

        network.Generators.ForEach(generator => Grow(generator.Bus, neighbours));
        for (int bus = 0; bus < count; bus++)
        {
            Grow(bus, neighbours);
        }
    }

    /// <summary>The buses of each island: the reference first, and every other after its parent.</summary>
    public List<List<int>> Members { get; } = [];

    /// <summary>For each bus, the one before it in its tree; a reference is its own parent.</summary>
    public int[] Parent { get; }

    /// <summary>For each bus, the reference of its island.</summary>
    public int[] Reference { get; }

    public void Describe(List<DcLine> dcLines, List<string> notes)
    {
        var buses = _network.Buses;
        var supplied = _network.Generators.Select(generator => Reference[generator.Bus]).ToHashSet();
        supplied.UnionWith(dcLines.SelectMany(line => new[] { Reference[line.From], Reference[line.To] }));
        var chosen = new List<long>();
        var further = new List<long>();
        var starved = new List<string>();
        var idle = new List<string>();
        foreach (var island in Members)
        {
            if (!buses[island[0]].IsReference)
            {
                chosen.Add(buses[island[0]].Id);
            }

            further.AddRange(island.Skip(1).Where(bus => buses[bus].IsReference).Select(bus => buses[bus].Id));
            if (!supplied.Contains(island[0]))
            {
                string name = $"({Wording.List("bus", "buses", island.Order().Select(bus => buses[bus].Id).ToList())})";
                (island.Exists(bus => buses[bus].Load != 0) ? starved : idle).Add(name);
            }
        }

        if (Members.Count > 1)
        {
            notes.Add($"The network has {Members.Count} islands, which are solved together.");
        }

        if (chosen.Count > 0)
        {
            notes.Add($"Chose {Wording.List("bus", "buses", chosen)} as the angle reference, where an island had none.");
        }

        if (further.Count > 0)
        {
            notes.Add(
                $"An island has several references, so the angle is also fixed at {Wording.List("bus", "buses", further)}.");
        }

        if (starved.Count > 0)
        {
            notes.Add($"There is load but no generator in {Wording.List("the island", "the islands", starved)}.");
        }

        if (idle.Count > 0)
        {
            notes.Add(
                $"There is neither load nor generator in {Wording.List("the island", "the islands", idle)}; "
                    + "voltage limits still apply there, unless the buses are given type 4.");
        }
    }

    private void Grow(int root, List<int>[] neighbours)
    {
        if (Parent[root] != Unvisited)
        {
            return;
        }

        List<int> island = [root];
        Parent[root] = root;
        for (int next = 0; next < island.Count; next++)
        {
            int bus = island[next];
            Reference[bus] = root;
            foreach (int neighbour in neighbours[bus])
            {
                if (Parent[neighbour] == Unvisited)
                {
                    Parent[neighbour] = bus;
                    island.Add(neighbour);
                }
            }
        }

        Members.Add(island);
    }
}

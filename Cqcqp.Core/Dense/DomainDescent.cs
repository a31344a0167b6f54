using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.Dense;

/// <summary>
/// Finds cheap points: random hyperplanes round a relaxation, and descent in one domain at a time finishes them.
/// </summary>
internal sealed class DomainDescent(DenseModel model)
{
    private const int MostSweeps = 300;

    /// <summary>A descent ends when this many more sweeps like the last would not reach the cost to beat.</summary>
    private const int Patience = 15;

    /// <summary>A sweep that gains less than this share of the costs' size ends any descent.</summary>
    private const double LeastGain = 1e-12;

    private readonly double[] _halfGradient = new double[model.Order];

    /// <summary>The best of several roundings. The first is that of the mean.</summary>
    /// <param name="vectors">One for each coordinate; their inner products are the relaxation's moments.</param>
    /// <param name="count">How many roundings.</param>
    /// <param name="cutoff">The cost to beat.</param>
    /// <param name="random">Draws the hyperplanes.</param>
    /// <param name="token">Ends the roundings after the first.</param>
    public (double[] Coordinates, double Cost) Round(
        double[] vectors, int count, double cutoff, Random random, CancellationToken token)
    {
        int rank = vectors.Length / model.Order;
        double[] normal = vectors[..rank];
        (double[] Coordinates, double Cost) best = ([], double.PositiveInfinity);
        for (int trial = 0; trial < count && (trial == 0 || !token.IsCancellationRequested); trial++)
        {
            double[] coordinates = new double[model.Order];
            for (int coordinate = 0; coordinate < model.Order; coordinate++)
            {
                coordinates[coordinate] = Vectors.Dot<double>(normal, vectors.AsSpan(coordinate * rank, rank));
            }

            Snap(coordinates, scale: 1 / coordinates[0]);
            double cost = Descend(coordinates, model.Domains, MostSweeps, Math.Min(cutoff, best.Cost));
            best = cost < best.Cost ? (coordinates, cost) : best;
            for (int column = 0; column < rank; column++)
            {
                normal[column] = random.NextDouble() + random.NextDouble() - 1;
            }
        }

        return best;
    }

    /// <summary>Moves scaled coordinates to the nearest point of their domains.</summary>
    public void Snap(double[] coordinates, double scale = 1)
    {
        coordinates[0] = 1;
        foreach (var domain in model.Domains)
        {
            var place = (double.IsFinite(scale) ? scale : 0) * domain.Read(coordinates);
            domain.Write(domain.PlaceOf(domain.Nearest(domain.Range, place)), coordinates);
        }
    }

    /// <summary>Lowers the cost by moves in the given domains, and returns it.</summary>
    public double Descend(double[] coordinates, Domain[] domains, int sweeps, double cutoff)
    {
        for (int row = 0; row < model.Order; row++)
        {
            _halfGradient[row] = Vectors.Dot<double>(model.Row(row), coordinates);
        }

        double cost = Vectors.Dot<double>(_halfGradient, coordinates);
        double gain = double.PositiveInfinity;
        for (int sweep = 0; sweep < sweeps && gain > Math.Max(LeastGain * model.Size, (cost - cutoff) / Patience); sweep++)
        {
            gain = 0;
            foreach (var domain in domains)
            {
                gain += Move(domain, coordinates);
            }

            cost -= gain;
        }

        return cost;
    }

    private double Move(Domain domain, double[] coordinates)
    {
        var from = domain.Read(coordinates);
        var first = model.Row(domain.Start);
        var last = model.Row(domain.Start + domain.Width - 1);
        var function = domain.Width == 1
            ? new PlaceFunction(default, first[domain.Start], 0, 0)
            : new PlaceFunction(default, first[domain.Start], first[domain.Start + 1], last[domain.Start + 1]);
        function = function with { Slope = 2 * (domain.Read(_halfGradient) - function.Curvature(from)) };
        var to = domain.PlaceOf(domain.Descend(domain.Range, function, from));
        if (to == from)
        {
            return 0;
        }

        domain.Write(to, coordinates);
        for (int axis = 0; axis < domain.Width; axis++)
        {
            Vectors.Axpy<double>(to[axis] - from[axis], model.Row(domain.Start + axis), _halfGradient);
        }

        return function.At(from) - function.At(to);
    }
}

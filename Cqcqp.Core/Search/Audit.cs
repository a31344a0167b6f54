using System.Numerics;

namespace Cqcqp.Core.Search;

/// <summary>Collects whatever wrongly excludes a known feasible point. Any thread may report.</summary>
internal sealed class Audit(Complex[] point, double cost)
{
    /// <summary>The point is feasible only to rounding, so a smaller relative miss is no finding.</summary>
    public const double Tolerance = 1e-6;

    private const int MostFindings = 100;

    private readonly List<string> _findings = [];

    public Complex[] Point { get; } = point;

    public double Cost { get; } = cost;

    /// <summary>The most that the exactly feasible point next to <see cref="Point"/> is taken to cost.</summary>
    public double CostLimit => Cost + (Tolerance * (1 + Math.Abs(Cost)));

    public IReadOnlyList<string> Findings => _findings;

    public void Report(string finding)
    {
        lock (_findings)
        {
            if (_findings.Count < MostFindings)
            {
                _findings.Add(finding);
            }
        }
    }
}

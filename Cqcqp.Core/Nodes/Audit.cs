using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cqcqp.Core.Nodes;

/// <summary>
/// Counts the steps that were tested on a known feasible point, and collects those that exclude it. Thread-safe.
/// </summary>
internal sealed record Audit(Complex[] Point, double Cost, double Violation = 0)
{
    private const int MostFindings = 100;

    // The point stands for an exactly feasible one nearby. Rows and ranges may magnify its violation this much on the way.
    private const double Magnification = 100;
    private const double FinestTolerance = 1e-9;
    private const double FinestCostTolerance = 1e-6;

    // Shared with the copies that restate the point for another form of the model.
    private readonly List<string> _findings = [];
    private readonly StrongBox<long> _checks = new();

    /// <summary>A smaller miss, relative to the size of a row's terms, is no finding.</summary>
    public double Tolerance => Math.Max(FinestTolerance, Magnification * Violation);

    /// <summary>The most that the exactly feasible point is taken to cost.</summary>
    public double CostLimit => Cost + (Math.Max(FinestCostTolerance, Tolerance / 10) * (1 + Math.Abs(Cost)));

    /// <summary>The least cutoff under which no step has the right to discard the point.</summary>
    public double Cutoff => CostLimit + (CostLimit - Cost);

    public IReadOnlyList<string> Findings => _findings;

    public long Checks => Interlocked.Read(ref _checks.Value);

    /// <summary>Counts one test, and tells whether it failed. The caller then reports it.</summary>
    public bool Fails(bool holds)
    {
        Interlocked.Increment(ref _checks.Value);
        return !holds;
    }

    public void Report(FormattableString finding)
    {
        lock (_findings)
        {
            if (_findings.Count < MostFindings)
            {
                _findings.Add(FormattableString.Invariant(finding));
            }
        }
    }
}

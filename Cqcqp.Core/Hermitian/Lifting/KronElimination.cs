using System.Numerics;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>A flow whose real part is bounded by a constraint, and whose imaginary part, or its negative, by the next.</summary>
internal readonly record struct Balance(Flow Flow, int Row, bool IsConjugated);

/// <summary>One Kron reduction, as a proof needs it.</summary>
/// <param name="Balance">What was solved for its hub.</param>
/// <param name="Limits">On the absolute value of each part of the flow.</param>
/// <param name="Pivot">The hub's coefficient in the current, after the earlier reductions.</param>
/// <param name="Vertex">The current over its unit, or −1 if the current is zero.</param>
/// <param name="Unit">A power of two.</param>
internal sealed record Elimination(Balance Balance, Complex Limits, Complex Pivot, int Vertex, double Unit);

/// <summary>
/// Solves a flow's current t = Σ c·v for its hub (Kron reduction), in two cases where the relaxation would otherwise have no
/// interior to speak of. A flow of zero at a hub that cannot be zero has t = 0. Beside a huge coefficient, as of a switch, t is
/// as good as zero, and takes the hub's place as a vertex. Each definition carries a bound on its error.
/// </summary>
internal sealed class KronElimination(PolarModel model, bool writesProof, InjectedFault fault)
{
    // A definition joins its vertices into a clique, and the cost of a clique grows with the sixth power of its order.
    private const int LongestDefinition = 5;

    // Beside a switch there is no other way to an answer, so more is paid.
    private const int LongestStiffDefinition = 12;

    // Of the largest coefficient. A small pivot would magnify errors.
    private const double SmallestPivot = 0.25;

    // Terms and errors can multiply along a chain. A definition may not sum to more than this many times its phasor's magnitude,
    // or its rows would cancel in the relaxation; and its error, for which every row is charged, stays below the share here.
    private const double LargestGrowth = 16;
    private const double LargestError = 1e-12;

    // A proof's checker eliminates in intervals, whose widths grow along a chain even where the errors cancel. The allowances for
    // its rounding cover this much growth.
    private const double LargestWidening = 64;

    private readonly Dictionary<int, List<int>> _usersOf = [];
    private readonly Dictionary<int, double> _widenings = [];

    /// <summary>Eliminates the hub of a flow that is zero but for an error.</summary>
    public bool TryNull(Balance balance, double error) => TryEliminate(balance, error, hasVertex: false);

    /// <summary>Puts the current of a flow, whose parts are limited, in its hub's place.</summary>
    public bool TryStiff(Balance balance, Complex limits) => TryEliminate(balance, limits, hasVertex: true);

    private bool TryEliminate(Balance balance, Complex limits, bool hasVertex)
    {
        var flow = balance.Flow;
        double mostCurrent = Rounded.Up(limits.Magnitude) / LeastMagnitude(flow.Hub);
        var (current, error) = model.InVertices(flow.Current, LargestMagnitude);
        var pivot = Array.Find(current, term => term.Phasor == flow.Hub).Coefficient;
        if (!model.IsVertex(flow.Hub) || !double.IsFinite(mostCurrent) || current.Length == 1
            || pivot.Magnitude < SmallestPivot * flow.Current.Max(term => term.Coefficient.Magnitude))
        {
            return false;
        }

        // The current's vertex is t / unit, with a power of two that makes its magnitude at most one.
        double unit = Math.ScaleB(1, Math.ILogB(Math.Max(mostCurrent, 1e-100)) + 1);
        int vertex = model.PhasorCount;
        pivot *= 1 + fault.At(FaultSite.Kron);
        var others = current.Where(term => term.Phasor != flow.Hub).Concat(hasVertex ? [new(vertex, -unit)] : []);
        PhasorTerm[] definition = [.. others.Select(term => term with { Coefficient = -term.Coefficient / pivot })];
        error = ((error + (hasVertex ? 0 : mostCurrent)) / pivot.Magnitude) + (2 * Rounded.ComplexProduct * Size(definition));
        var widenings = writesProof && fault.Site != FaultSite.Kron ? Widenings(flow, definition, pivot) : [];
        if (widenings.Exists(next => next.Widening > LargestWidening)
            || !TryDefine(flow.Hub, definition, error, hasVertex ? LongestStiffDefinition : LongestDefinition))
        {
            return false;
        }

        widenings.ForEach(next => _widenings[next.Phasor] = next.Widening);
        model.Eliminations.Add(new(balance, limits, pivot, hasVertex ? vertex : -1, hasVertex ? unit : 1));
        if (hasVertex)
        {
            model.AddPhasor(-1, new Interval(0, Math.Pow(mostCurrent / unit, 2)).Widen().Intersect(Interval.AtLeast(0)));
            model.CurrentVertices[vertex] = [.. flow.Current.Select(term => term with { Coefficient = term.Coefficient / unit })];
        }

        return true;
    }

    /// <summary>
    /// By how much the intervals of the hub, and of the phasors that use it, would have grown. Real and imaginary parts count
    /// apart there, so a coefficient weighs the sum of both.
    /// </summary>
    private List<(int Phasor, double Widening)> Widenings(Flow flow, PhasorTerm[] definition, Complex pivot)
    {
        static double Weight(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary);
        double factor =
            Math.Max(1, definition.Sum(term => Weight(term.Coefficient))) * Math.Pow(Weight(pivot) / pivot.Magnitude, 2);
        double before = flow.Current.Max(term => _widenings.GetValueOrDefault(term.Phasor, 1));
        var users = _usersOf.GetValueOrDefault(flow.Hub, []).Append(flow.Hub);
        return [.. users.Select(user => (user, factor * Math.Max(before, _widenings.GetValueOrDefault(user, 1))))];
    }

    /// <summary>Defines a vertex in others, also in all definitions that use it; or changes nothing.</summary>
    private bool TryDefine(int hub, PhasorTerm[] definition, double error, int longest)
    {
        int[] users = [.. _usersOf.GetValueOrDefault(hub, []).Distinct()];
        var own = model.Definitions[hub];
        (model.Definitions[hub], model.DefinitionErrors[hub]) = (definition, error);
        var updated = users.Select(user =>
        {
            var (terms, added) = model.InVertices(model.Definitions[user], LargestMagnitude);
            return (Phasor: user, Terms: terms, Error: model.DefinitionErrors[user] + added);
        }).Append((Phasor: hub, Terms: definition, Error: error)).ToList();
        bool isCareless = fault.Site == FaultSite.Kron;
        updated = isCareless ? updated.ConvertAll(next => next with { Error = 0 }) : updated;
        bool IsUsable((int Phasor, PhasorTerm[] Terms, double Error) next) => next.Terms.Length <= longest
            && (isCareless || Size(next.Terms) < LargestGrowth * LargestMagnitude(next.Phasor))
            && next.Error < LargestError * LargestMagnitude(next.Phasor);
        if (!updated.TrueForAll(IsUsable))
        {
            (model.Definitions[hub], model.DefinitionErrors[hub]) = (own, 0);
            return false;
        }

        updated.ForEach(next => (model.Definitions[next.Phasor], model.DefinitionErrors[next.Phasor]) = (next.Terms, next.Error));
        foreach (var term in definition)
        {
            _usersOf.TryAdd(term.Phasor, []);
            _usersOf[term.Phasor].AddRange([hub, .. users]);
        }

        return true;
    }

    private double Size(PhasorTerm[] terms) => terms.Sum(term => term.Coefficient.Magnitude * LargestMagnitude(term.Phasor));

    private double LeastMagnitude(int phasor) => Rounded.Down(Math.Sqrt(model.SquareRanges[phasor].Lower));

    /// <summary>The vertex that is about to be added has at most one.</summary>
    private double LargestMagnitude(int phasor) => phasor < model.PhasorCount ? Math.Sqrt(model.SquareRanges[phasor].Upper) : 1;
}

using System.Numerics;
using Cqcqp.Tests.Core.Search;

namespace Cqcqp.Tests.Core.Proofs;

/// <summary>Small models whose proofs between them use every rule.</summary>
internal static class ProofCases
{
    public static string[] Names => ["network", "ring", "spread", "beam", "box", "pool", "mixed"];

    public static (Model Model, SolveOptions Options) Named(string name) => name switch
    {
        "network" => (SearchCases.Network(), new() { Threads = 1 }),
        "ring" => (Ring(), new() { Threads = 1 }),
        "spread" => (SearchCases.Spread(), SearchCases.Plain with { Gap = 1e-2 }),
        "box" => (Box(), new() { Threads = 1 }),
        "pool" => (Pool(), new() { Threads = 1 }),
        "mixed" => (Mixed(), new() { Threads = 1 }),
        _ => (Beam(), new() { Threads = 1 }),
    };

    /// <summary>Five buses in a ring with rated lines. One has no injection, and the units are paid for what they burn.</summary>
    public static Model Ring()
    {
        var builder = new ModelBuilder();
        var v = builder.AddComplexVector("v", 5, magnitude: (0.9, 1.1));
        var admittance = 1 / new Complex(0.03, 0.12);
        Expression Line(int from, int to) => v[from] * (admittance * (v[from] - v[to])).Conjugate();
        Complex[] loads = [0, new(0.9, 0.3), 0, 0, new(0.6, 0.2)];
        Expression cost = 0.0;
        for (int bus = 0; bus < v.Count; bus++)
        {
            var sent = Line(bus, (bus + 1) % 5) + Line(bus, (bus + 4) % 5);
            if (bus is 0 or 3)
            {
                var (p, q) = (builder.AddReal($"p{bus}", (0, 2)), builder.AddReal($"q{bus}", (-1, 1)));
                sent -= p + (Complex.ImaginaryOne * q);
                cost += (p * p) - ((4 + bus) * p);
            }

            builder.AddEquality($"balance{bus}", sent, -loads[bus]);
            builder.AddDisc($"rating{bus}", Line(bus, (bus + 1) % 5), 1);
            builder.AddPhaseDifference($"angle{bus}", v[bus], v[(bus + 1) % 5], (-0.5, 0.5));
        }

        builder.Minimize(cost);
        return builder.Build();
    }

    /// <summary>The largest cut of an odd cycle, which needs triangles, with a little cost on each variable.</summary>
    public static Model Box()
    {
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", 7, (-1, 1));
        builder.Minimize(Expression.Sum(Enumerable.Range(0, 7).Select(k => (x[k] * x[(k + 1) % 7]) + (0.01 * k * x[k]))));
        return builder.Build();
    }

    /// <summary>Haverly's pooling problem, in units of a hundred.</summary>
    public static Model Pool()
    {
        var builder = new ModelBuilder();
        var f = builder.AddRealVector("f", 6, (0, 3));
        var quality = builder.AddReal("quality", (1, 3));
        builder.AddConstraint("pool", f[0] + f[1] - f[2] - f[3], (0, 0));
        builder.AddConstraint("blend", (3 * f[0]) + f[1] - (quality * (f[2] + f[3])), (0, 0));
        builder.AddConstraint("first", ((quality - 2.5) * f[2]) - (0.5 * f[4]), Interval.AtMost(0));
        builder.AddConstraint("second", ((quality - 1.5) * f[3]) + (0.5 * f[5]), Interval.AtMost(0));
        builder.AddConstraint("first demand", f[2] + f[4], Interval.AtMost(1));
        builder.AddConstraint("second demand", f[3] + f[5], Interval.AtMost(2));
        builder.Minimize((6 * f[0]) + (13 * f[1]) - (9 * f[2]) - (15 * f[3]) + f[4] - (5 * f[5]));
        return builder.Build();
    }

    /// <summary>
    /// A maximum over a boxed phasor with an arc, a disc, a binary, and a convex term in a variable without bounds.
    /// </summary>
    public static Model Mixed()
    {
        var builder = new ModelBuilder();
        var z = builder.AddComplex("z", real: (-1, 2), imaginary: (-2, 2), phase: (0.3, 2.5));
        var (x, free, on) = (builder.AddReal("x", (-1, 2)), builder.AddReal("free"), builder.AddBinary("on"));
        builder.AddDisc("near", z - x, 1.5);
        builder.AddConstraint("switch", x - (1.5 * on) + (0.3 * free), Interval.AtMost(0.2));
        builder.Maximize((z * z).Imaginary + (x * z.Imaginary) - (free * free) - (3 * on));
        return builder.Build();
    }

    /// <summary>The least power with which two antennas reach six users.</summary>
    public static Model Beam()
    {
        var builder = new ModelBuilder();
        var x = builder.AddComplexVector("x", 2, magnitude: (0, 3));
        for (int user = 0; user < 6; user++)
        {
            var channel = Complex.FromPolarCoordinates(0.3 + (0.4 * user), 2.3 * user);
            builder.AddConstraint($"user{user}", (x[0] + (channel * x[1]))
                .AbsSquared(), Interval.AtLeast(1 + (channel * Complex.Conjugate(channel)).Real));
        }

        builder.Minimize(x[0].AbsSquared() + x[1].AbsSquared());
        return builder.Build();
    }
}

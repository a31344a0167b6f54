using System.Numerics;
using Cqcqp.Tests.Core.Search;

namespace Cqcqp.Tests.Core.Proofs;

/// <summary>Small models whose proofs between them use every rule.</summary>
internal static class ProofCases
{
    public static string[] Names => ["network", "ring", "spread", "beam"];

    public static (Model Model, SolveOptions Options) Named(string name) => name switch
    {
        "network" => (SearchCases.Network(), new() { Threads = 1 }),
        "ring" => (Ring(), new() { Threads = 1 }),
        "spread" => (SearchCases.Spread(), SearchCases.Plain with { Gap = 1e-2 }),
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

using System.Numerics;

namespace Cqcqp.Tests.Formats;

/// <summary>Models that use every kind of variable, constraint and term, under awkward names.</summary>
internal static class RandomModels
{
    public static Model Complex(Random random)
    {
        var builder = new ModelBuilder("a \"name\"\nEnd");
        Variable[] variables =
        [
            builder.AddReal("t\\θ", Range(random)),
            builder.AddComplex("u[0]", Range(random), Range(random)),
            builder.AddBinary("end"),
            builder.AddComplex("u(0)", magnitude: (random.NextDouble(), 2), phase: Arc(random)),
            builder.AddReal("1 + 1"),
        ];
        builder.AddConstraint("range", Polynomial(random, variables).Real, Range(random));
        builder.AddBox("box", Polynomial(random, variables), Range(random), Range(random));
        builder.AddEquality("value", Polynomial(random, variables), Number(random));
        builder.AddDisc("disc", Polynomial(random, variables), random.NextDouble());
        builder.AddPhaseDifference("angle", variables[3], variables[1], Arc(random));
        Action<Expression> setObjective = random.Next(2) == 0 ? builder.Minimize : builder.Maximize;
        setObjective(Polynomial(random, variables).Imaginary);
        return builder.Build();
    }

    /// <summary>A polynomial with every product of the variables and their conjugates.</summary>
    public static Expression Polynomial(Random random, params Variable[] variables)
    {
        Expression[] factors = [1, .. variables, .. variables.Select(variable => variable.Conjugate())];
        return Expression.Sum(factors.SelectMany(first => factors.Select(second => Number(random) * first * second)));
    }

    public static Complex Number(Random random) => new((4 * random.NextDouble()) - 2, (4 * random.NextDouble()) - 2);

    public static Complex Value(Random random, Variable variable) => variable.IsComplex ? Number(random) : Number(random).Real;

    public static Interval Arc(Random random)
    {
        double start = 5 * Number(random).Real;
        return (start, start + (7 * random.NextDouble()));
    }

    public static Interval Range(Random random) => random.Next(4) switch
    {
        0 => Interval.AtLeast(Number(random).Real),
        1 => Interval.AtMost(Number(random).Real),
        2 => Interval.All,
        _ => (-3 * random.NextDouble(), 3 * random.NextDouble()),
    };
}

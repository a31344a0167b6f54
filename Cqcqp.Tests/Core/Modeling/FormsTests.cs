using System.Numerics;
using Cqcqp.Tests.Formats;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Tests.Core.Modeling;

public sealed class FormsTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void FormsAgreeWithMathNet(bool isSparse)
    {
        var random = new Random(2);
        var x = new ModelBuilder().AddComplexVector("x", 4);
        var value = CreateVector.Dense(4, _ => RandomModels.Number(random));
        var dense = CreateMatrix.Dense(4, 4, (_, _) => random.Next(3) == 0 ? 0 : RandomModels.Number(random));
        var a = isSparse ? CreateMatrix.SparseOfMatrix(dense) : dense;
        AssertValue(a.Row(1).ConjugateDotProduct(value), Forms.Inner(a.Row(1), x));
        AssertValue(a.Real().Row(1).ToComplex() * value, Forms.Inner(a.Real().Row(1), x));
        AssertValue(value.ConjugateDotProduct(a * value), Forms.Quadratic(a, x));
        AssertValue(value.ConjugateDotProduct(a.Real().ToComplex() * value), Forms.Quadratic(a.Real(), x));
        AssertValue(Math.Pow((a.RemoveRow(0) * value).L2Norm(), 2), Forms.NormSquared(Forms.Multiply(a.RemoveRow(0), x)));
        Assert.Equal(value, Forms.Evaluate(x, [.. value]));

        void AssertValue(Complex expected, Expression form) =>
            Assert.Equal(0, (form.Evaluate([.. value]) - expected).Magnitude, 1e-11);
    }

    [Fact]
    public void VectorsNumberTheirEntriesFromZero()
    {
        var builder = new ModelBuilder();
        builder.AddRealVector("r", 2, (0, 1));
        builder.AddBinaryVector("b", 1);
        var z = builder.AddComplexVector("z", 1, (1, 2), (3, 4), (5, 6), (7, 8))[0];
        Assert.Equal("r[0] r[1] b[0] z[0]", builder.Build().Names());
        Assert.Equal<Interval>([(1, 2), (3, 4), (5, 6), (7, 8)], [z.RealRange, z.ImaginaryRange, z.MagnitudeRange, z.PhaseRange]);
    }

    [Fact]
    public void SizesThatDoNotMatchAreNamed()
    {
        var x = new ModelBuilder().AddRealVector("x", 3);
        var error = Assert.Throws<ModelException>(() => Forms.Quadratic(CreateMatrix.Dense<double>(2, 3), x));
        Assert.Equal("The vector that starts with 'x[0]' has 3 entries, but its coefficients have 2 rows.", error.Message);
    }
}

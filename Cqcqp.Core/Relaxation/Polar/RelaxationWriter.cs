using Cqcqp.Core.Cuts;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Relaxation.Polar;

/// <summary>Writes the rows of a node's relaxation: the lifted constraints, its ranges, and the cuts that they allow.</summary>
internal sealed class RelaxationWriter(PolarFormulation formulation, LiftedProgram program)
{
    private readonly PolarModel _model = formulation.Model;
    private readonly LiftedSpace _space = formulation.Space;

    public void Write(Ranges ranges, CutSet cuts, CliquePattern pattern)
    {
        WriteConstraints();
        for (int range = 0; range < _model.SectorRange(0); range++)
        {
            WriteRange(_space.Values[range], ranges[range], range);
        }

        for (int product = 0; product < _model.Products.Count; product++)
        {
            WriteProduct(product, ranges);
        }

        for (int pair = 0; pair < _model.Pairs.Count; pair++)
        {
            if (cuts.HasPair(pair) && PairHull.IsConvex(ranges[_model.SectorRange(pair)]))
            {
                WritePair(pair, _model.Bounds(pair, ranges));
            }
        }

        for (int flow = 0; flow < _model.Flows.Count; flow++)
        {
            if (cuts.HasFlow(flow) && program.Holds(_space.Currents[flow]) && pattern.Covers(_space.Currents[flow]))
            {
                WriteFlow(flow, ranges);
            }
        }
    }

    private void WriteConstraints()
    {
        for (int index = 0; index < _space.Constraints.Length; index++)
        {
            if (_space.Constraints[index] is LiftedRow row)
            {
                WriteRange(row, _model.Constraints[index].Range, -1);
            }
        }

        for (int index = 0; index < _space.Discs.Length; index++)
        {
            var (real, imaginary) = _space.Discs[index];
            double radius = _model.Discs[index].Radius;

            // A disc that no point can leave would only spoil the scaling.
            if (radius < real.Size + imaginary.Size && program.Holds(real) && program.Holds(imaginary))
            {
                int cone = program.AddCone(real.Size + imaginary.Size);
                program.Plus(radius).IsConeEntry(cone, 0);
                program.Plus(1, real).IsConeEntry(cone, 1);
                program.Plus(1, imaginary).IsConeEntry(cone, 2);
            }
        }
    }

    private void WriteRange(LiftedRow row, Interval range, int index)
    {
        if (!program.Holds(row) || (row.Terms.Length == 0 && range.Distance(row.Constant) == 0))
        {
            return;
        }

        if (range.Width == 0)
        {
            program.Plus(1, row).Plus(-range.Lower).IsZero();
            return;
        }

        if (double.IsFinite(range.Lower))
        {
            program.Plus(1, row).Plus(-range.Lower).IsNonnegative(index < 0 ? default : new(RowSource.LowerEnd, index));
        }

        if (double.IsFinite(range.Upper))
        {
            program.Plus(-1, row).Plus(range.Upper).IsNonnegative(index < 0 ? default : new(RowSource.UpperEnd, index));
        }
    }

    private void WriteProduct(int index, Ranges ranges)
    {
        var (first, second) = _model.Products[index];
        var (product, x, y) = (_space.Products[index], _space.Values[first], _space.Values[second]);
        void WriteBoundProduct(double xEnd, double yEnd, int sign) =>
            program.Plus(sign, product).Plus(-sign * yEnd, x).Plus(-sign * xEnd, y).Plus(sign * xEnd * yEnd).IsNonnegative();
        if (!program.Holds(product) || !program.Holds(x) || !program.Holds(y))
        {
            return;
        }

        if (first != second)
        {
            WriteBoundProduct(ranges[first].Lower, ranges[second].Lower, 1);
            WriteBoundProduct(ranges[first].Upper, ranges[second].Upper, 1);
            WriteBoundProduct(ranges[first].Upper, ranges[second].Lower, -1);
        }

        if (first == second && ranges[first].Width == 0)
        {
            program.Plus(1, product).Plus(-ranges[first].Lower * ranges[first].Lower).IsZero();
            return;
        }

        WriteBoundProduct(ranges[first].Lower, ranges[second].Upper, -1);
        if (first == second)
        {
            // (x − middle)² ≤ s as a cone whose entries all have the size of the range's half width.
            double middle = ranges[first].Middle;
            double unit = ranges[first].Width / 2;
            int cone = program.AddCone((4 * product.Size / unit) + (4 * x.Size));
            program.Plus(1 / unit, product).Plus(-2 * middle / unit, x).Plus((middle * middle / unit) + unit).IsConeEntry(cone, 0);
            program.Plus(1 / unit, product).Plus(-2 * middle / unit, x).Plus((middle * middle / unit) - unit).IsConeEntry(cone, 1);
            program.Plus(2, x).Plus(-2 * middle).IsConeEntry(cone, 2);
        }
    }

    private void WritePair(int pair, PairBounds bounds)
    {
        var (real, imaginary) = _space.Pairs[pair];
        var first = _space.Square(_model.Pairs[pair].First);
        var second = _space.Square(_model.Pairs[pair].Second);
        LiftedProgram Add(PairCut cut) =>
            program.Plus(cut.Constant).Plus(cut.First, first).Plus(cut.Second, second).Plus(cut.Real, real).Plus(cut.Imaginary, imaginary);
        if (!program.Holds(real) || !program.Holds(imaginary) || !program.Holds(first) || !program.Holds(second))
        {
            return;
        }

        int range = _model.SectorRange(pair);
        bool isFirstFixed = bounds.First.Width <= 1e-12 * bounds.First.Upper;
        bool isSecondFixed = bounds.Second.Width <= 1e-12 * bounds.Second.Upper;
        if (bounds.Sector.Width == 0)
        {
            // An equality that only rounding keeps from 0 = 0 would make the relaxation infeasible.
            if (!_space.IsAlwaysAlong(pair, bounds.Sector.Lower))
            {
                Add(PairHull.AboveLowerSide(bounds.Sector)).IsZero();
            }

            Add(new(0, 0, 0, Math.Cos(bounds.Sector.Lower), Math.Sin(bounds.Sector.Lower))).IsNonnegative();
        }
        else if (!formulation.HasPairCuts || !isFirstFixed || !isSecondFixed)
        {
            // Between two fixed magnitudes the cut is a chord, which implies the sides.
            Add(PairHull.AboveLowerSide(bounds.Sector)).IsNonnegative(new(RowSource.LowerEnd, range));
            Add(PairHull.BelowUpperSide(bounds.Sector)).IsNonnegative(new(RowSource.UpperEnd, range));
        }

        if (formulation.HasPairCuts)
        {
            double scale = (bounds.First.Lower + bounds.First.Upper) * (bounds.Second.Lower + bounds.Second.Upper);
            var origin = new RowOrigin(RowSource.PairCut, pair, scale);
            Add(PairHull.AtLowerBounds(bounds)).IsNonnegative(origin);

            // With a fixed magnitude the two cuts are one.
            if (!isFirstFixed && !isSecondFixed)
            {
                Add(PairHull.AtUpperBounds(bounds)).IsNonnegative(origin);
            }
        }
    }

    private void WriteFlow(int index, Ranges ranges)
    {
        var flow = _model.Flows[index];
        int realRange = _model.FlowRange(index, false);
        int imaginaryRange = _model.FlowRange(index, true);
        var (real, imaginary) = (_space.Values[realRange], _space.Values[imaginaryRange]);
        var square = ranges[_model.SquareRange(flow.Hub)];
        if (!program.Holds(real) || !program.Holds(imaginary) || !program.Holds(_space.Square(flow.Hub)))
        {
            return;
        }

        var realSquared = _space.RealSquares[index] is LiftedRow lifted && program.Holds(lifted) ? lifted : null;

        // The constant is given in parts, since what cancels between them still counts towards the rounding.
        double corner = (Math.Pow(ranges[realRange].LargestMagnitude, 2) + Math.Pow(ranges[imaginaryRange].LargestMagnitude, 2)) / square.Lower;
        void Write(CurrentCut cut) => program.Plus(cut.Constant + (formulation.VarianceFloor * flow.Stiffness) - corner).Plus(corner).Plus(cut.Square, _space.Square(flow.Hub))
            .Plus(cut.Real, real).Plus(cut.Imaginary, imaginary).Plus(cut.RealSquared, realSquared ?? real).Plus(-1, _space.Currents[index])
            .IsNonnegative(new(RowSource.CurrentCut, index));

        if (flow.Radius * flow.Radius < corner * square.Lower)
        {
            Write(CurrentCuts.OnDisc(flow.Radius, square));
        }

        if (!flow.HasBox)
        {
            return;
        }

        // A fixed part restates a constraint of the model, and repeating it would make the equalities dependent.
        bool isRealFixed = formulation.IsFixed(realRange);
        bool isImaginaryFixed = formulation.IsFixed(imaginaryRange);
        WriteRange(real, isRealFixed ? Interval.All : ranges[realRange], realRange);
        WriteRange(imaginary, isImaginaryFixed ? Interval.All : ranges[imaginaryRange], imaginaryRange);
        for (int plane = 0; plane < CurrentCuts.BoxPlanes; plane++)
        {
            if (!(isRealFixed && (plane & 1) != 0) && !(isImaginaryFixed && (plane & 2) != 0))
            {
                Write(realSquared is null
                    ? CurrentCuts.OnBox(plane, ranges[realRange], ranges[imaginaryRange], square)
                    : CurrentCuts.OnBoxWithSquare(plane, ranges[realRange], ranges[imaginaryRange], square));
            }
        }
    }
}

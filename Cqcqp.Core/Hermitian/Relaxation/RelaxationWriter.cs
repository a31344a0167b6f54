using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Writes the rows of a node's relaxation: the lifted constraints, its ranges, and the cuts that they allow.</summary>
internal sealed class RelaxationWriter(HermitianFormulation formulation, LiftedProgram program)
{
    // A magnitude within this relative width counts as fixed.
    private const double FixedWidth = 1e-12;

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
                WritePair(pair, _model.Bounds(pair, ranges), formulation.HasPairCuts && cuts.HasPairCuts(pair));
            }
        }

        for (int flow = 0; flow < _model.Flows.Count; flow++)
        {
            if (cuts.HasFlow(flow) && pattern.Covers(_space.Currents[flow]))
            {
                WriteFlow(flow, ranges);
            }
        }

        if (cuts.Stars is [_, ..] hubs)
        {
            new MomentWriter(formulation, program, pattern, ranges).Write(hubs);
        }
    }

    private void WriteConstraints()
    {
        for (int index = 0; index < _space.Constraints.Length; index++)
        {
            if (_space.Constraints[index] is LiftedRow row)
            {
                WriteRange(row, _model.Constraints[index].Range, -1, program.Proof?.Quantities.Constraints[index]);
            }
        }

        for (int index = 0; index < _space.Discs.Length; index++)
        {
            var (real, imaginary) = _space.Discs[index];
            double radius = _model.Discs[index].Radius;

            // A disc that no point can leave would only spoil the scaling.
            if (radius < real.Size + imaginary.Size)
            {
                int cone = program.AddCone(real.Allowance + imaginary.Allowance, _model.Discs[index].Stated);
                program.Plus(radius).IsConeEntry(cone, 0);
                program.Plus(1, real).IsConeEntry(cone, 1);
                program.Plus(1, imaginary).IsConeEntry(cone, 2);
            }
        }
    }

    private void WriteRange(LiftedRow row, Interval range, int index, int? quantity = null)
    {
        if (row.Terms.Length == 0 && range.Distance(row.Constant) <= row.Error)
        {
            return;
        }

        quantity ??= program.Proof?.Quantities.Ranges[index];
        LiftedProgram From(int sign, double end) =>
            program.Plus(sign, row).Plus(-sign * end).ProvenAs(quantity is int known ? new(new Multiple(known, sign)) : null);
        if (range.Width == 0)
        {
            From(1, range.Lower).IsZero();
            return;
        }

        if (double.IsFinite(range.Lower))
        {
            From(1, range.Lower).IsNonnegative(index < 0 ? default : new(RowSource.LowerEnd, index));
        }

        if (double.IsFinite(range.Upper))
        {
            From(-1, range.Upper).IsNonnegative(index < 0 ? default : new(RowSource.UpperEnd, index));
        }
    }

    private void WriteProduct(int index, Ranges ranges)
    {
        var (first, second) = _model.Products[index];
        var (product, x, y) = (_space.Products[index], _space.Values[first], _space.Values[second]);
        void WriteMcCormick(Side firstSide, Side secondSide)
        {
            var row = McCormick.Of(ranges[first], firstSide, ranges[second], secondSide);
            program.ProvenAs(first == second ? null : program.Proof?.Product(index, row, ranges[first], ranges[second]));
            program.Plus(row.Product, product).Plus(row.First, x).Plus(row.Second, y).Plus(row.Constant).IsNonnegative();
        }

        var xRange = ranges[first];
        if (first != second)
        {
            foreach (var (firstSide, secondSide) in McCormick.Corners)
            {
                WriteMcCormick(firstSide, secondSide);
            }
        }
        else if (xRange.Width == 0)
        {
            program.Plus(1, product).Plus(-xRange.Lower * xRange.Lower).IsZero();
        }
        else
        {
            WriteMcCormick(Side.Lower, Side.Upper);
            WriteSquareCone(product, x, xRange);
        }
    }

    /// <summary>Writes x² ≤ square, as a cone around the range's middle whose entries have the size of its half width.</summary>
    private void WriteSquareCone(LiftedRow square, LiftedRow x, Interval range)
    {
        double middle = range.Middle;
        double unit = range.Width / 2;
        double offset = middle * middle / unit;
        int cone = program.AddCone((4 * square.Allowance / unit) + (4 * x.Allowance));
        program.Plus(1 / unit, square).Plus(-2 * middle / unit, x).Plus(offset + unit).IsConeEntry(cone, 0);
        program.Plus(1 / unit, square).Plus(-2 * middle / unit, x).Plus(offset - unit).IsConeEntry(cone, 1);
        program.Plus(2, x).Plus(-2 * middle).IsConeEntry(cone, 2);
    }

    private void WritePair(int pair, PairBounds bounds, bool hasCuts)
    {
        var (real, imaginary) = _space.Pairs[pair];
        var first = _space.Square(_model.Pairs[pair].First);
        var second = _space.Square(_model.Pairs[pair].Second);
        LiftedProgram Add(PairCut cut, bool isEquality = false) => program.Plus(cut.Constant)
            .Plus(cut.First, first)
            .Plus(cut.Second, second)
            .Plus(cut.Real, real)
            .Plus(cut.Imaginary, imaginary)
            .ProvenAs(program.Proof?.Pair(pair, cut, bounds, isEquality));

        int range = _model.SectorRange(pair);
        bool isFirstFixed = bounds.First.Width <= FixedWidth * bounds.First.Upper;
        bool isSecondFixed = bounds.Second.Width <= FixedWidth * bounds.Second.Upper;
        if (bounds.Sector.Width == 0)
        {
            // An equality that only rounding keeps from 0 = 0 would make the relaxation infeasible.
            if (!_space.IsAlwaysAlong(pair, bounds.Sector.Lower))
            {
                Add(PairHull.AboveLowerSide(bounds.Sector), isEquality: true).IsZero();
            }

            Add(new(0, 0, 0, Math.Cos(bounds.Sector.Lower), Math.Sin(bounds.Sector.Lower))).IsNonnegative();
        }
        else if (!hasCuts || !isFirstFixed || !isSecondFixed)
        {
            // Between two fixed magnitudes the cut is a chord, which implies the sides.
            Add(PairHull.AboveLowerSide(bounds.Sector)).IsNonnegative(new(RowSource.LowerEnd, range));
            Add(PairHull.BelowUpperSide(bounds.Sector)).IsNonnegative(new(RowSource.UpperEnd, range));
        }

        if (hasCuts)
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
        int realIndex = _model.FlowRange(index, false);
        int imaginaryIndex = _model.FlowRange(index, true);
        var (real, imaginary, hub) = (_space.Values[realIndex], _space.Values[imaginaryIndex], _space.Square(flow.Hub));
        var (realRange, imaginaryRange) = (ranges[realIndex], ranges[imaginaryIndex]);
        var hubRange = ranges[_model.SquareRange(flow.Hub)];
        var realSquared = _space.RealSquares[index];
        double corner = (Math.Pow(realRange.LargestMagnitude, 2) + Math.Pow(imaginaryRange.LargestMagnitude, 2)) / hubRange.Lower;

        double floor = formulation.VarianceFloor * flow.Stiffness;
        double weight = -1 - formulation.Fault.At(FaultSite.CurrentCut);
        double Size(CurrentCut cut) => Math.Abs(cut.Constant) + floor + Math.Abs(cut.Square * hubRange.Upper) + (4 * corner);

        // The constant is given in parts, since what cancels between them still counts towards the rounding.
        void Write(CurrentCut cut) => program.Plus(cut.Constant + floor - corner)
            .Plus(corner)
            .Plus(cut.Square, hub)
            .Plus(cut.Real, real)
            .Plus(cut.Imaginary, imaginary)
            .Plus(cut.RealSquared, realSquared ?? real)
            .Plus(weight, _space.Currents[index])
            .ProvenAs(program.Proof?.Current(index, cut with { Constant = cut.Constant + floor }, weight, Size(cut)))
            .IsNonnegative(new(RowSource.CurrentCut, index));

        bool hasCuts = CurrentCuts.Apply(hubRange);
        if (hasCuts && flow.Radius * flow.Radius < corner * hubRange.Lower)
        {
            Write(CurrentCuts.OnDisc(flow.Radius, hubRange));
        }

        if (!flow.HasBox)
        {
            return;
        }

        // A fixed part restates a constraint of the model, and repeating it would make the equalities dependent.
        bool isRealFixed = formulation.IsFixed(realIndex);
        bool isImaginaryFixed = formulation.IsFixed(imaginaryIndex);
        WriteRange(real, isRealFixed ? Interval.All : realRange, realIndex);
        WriteRange(imaginary, isImaginaryFixed ? Interval.All : imaginaryRange, imaginaryIndex);
        for (int plane = 0; hasCuts && plane < CurrentCuts.BoxPlanes; plane++)
        {
            // The two planes over a fixed part are one.
            bool isRepeated = (isRealFixed && (plane & 1) != 0) || (isImaginaryFixed && (plane & 2) != 0);
            if (!isRepeated)
            {
                Write(realSquared is null
                    ? CurrentCuts.OnBox(plane, realRange, imaginaryRange, hubRange)
                    : CurrentCuts.OnBoxWithSquare(plane, realRange, imaginaryRange, hubRange));
            }
        }
    }
}

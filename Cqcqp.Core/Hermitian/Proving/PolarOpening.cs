using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The opening of a proof in the Hermitian lifting. It defines what a <see cref="PolarModel"/> consists of, and derives the
/// declared ranges from the model as given.
/// </summary>
internal sealed class PolarOpening
{
    private readonly PolarModel _model;
    private readonly ProofLog _log;
    private readonly List<(int Entering, int Leaving)> _exchanges = [];

    public PolarOpening(PolarModel model, ProofSetting setting)
    {
        _model = model;
        _log = setting.Opening;
        Quantities = new(model, setting);
        DefineVariables(setting.Statement);
        for (int pair = 0; pair < model.Pairs.Count; pair++)
        {
            var (first, second) = model.Pairs[pair];
            Quantities.Ranges[model.SectorRange(pair)] = _log.Pair(Quantities.Phasor(first), Quantities.Phasor(second)) + 2;
        }

        RestateConstraints(setting);
        model.Eliminations.ForEach(Eliminate);
        model.RankOneForms.ForEach(BoundRankOneForm);
        DefineFlows();
        DeriveSectors();
    }

    public PolarQuantities Quantities { get; }

    /// <summary>Whether two of the model's arcs leave no point.</summary>
    public bool IsInfeasible { get; private set; }

    public PolarLog Log => new(Quantities, _log, null);

    /// <summary>
    /// Goes over to the vertices. Equal terms no longer cancel exactly after that, so every range must be finite.
    /// </summary>
    public void End() => _log.Basis(_exchanges);

    private void DefineVariables(ModelStatement statement)
    {
        for (int real = 0; real < _model.RealVariables.Count; real++)
        {
            Quantities.Ranges[real] = ModelStatement.Real(_model.RealVariables[real]);
        }

        for (int phasor = 0; phasor < _model.PhasorCount; phasor++)
        {
            int variable = _model.PhasorVariables[phasor];
            var (square, parts) =
                phasor == _model.Anchor ? (ModelStatement.Anchor, (ModelStatement.One, ModelStatement.Zero))
                : variable < 0 ? DefinePhasor(_model.CurrentVertices.GetValueOrDefault(phasor, _model.Definitions[phasor]))
                : (ModelStatement.Phasor(variable), (ModelStatement.Real(variable), statement.Imaginary(variable)));
            Quantities.Ranges[_model.SquareRange(phasor)] = square;
            Quantities.Parts[phasor] = parts;

            // A box limits the magnitude too. A fixed magnitude's square is only rounded, which its users allow for.
            if (variable >= 0 && _model.SquareRanges[phasor].Width > 0)
            {
                _log.Evaluate(square, _model.SquareRanges[phasor]);
            }
        }
    }

    private (int Square, (int Real, int Imaginary) Parts) DefinePhasor(PhasorTerm[] combination)
    {
        int real = _log.Sum(Quantities.Terms(combination, Complex.One));
        int imaginary = _log.Sum(Quantities.Terms(combination, -Complex.ImaginaryOne));
        return (_log.Phasor(real, imaginary), (real, imaginary));
    }

    private void RestateConstraints(ProofSetting setting)
    {
        for (int row = 0; row < _model.Constraints.Count; row++)
        {
            var constraint = _model.Constraints[row];
            var range = constraint.Range.Plus(new(-constraint.Function.Error, constraint.Function.Error));
            Quantities.Constraints[row] = _log.Sum(Quantities.Terms(constraint.Function));
            _log.Derive(Quantities.Constraints[row], range, 1, constraint.Stated);
        }

        int excess = _log.Sum([.. Quantities.Terms(_model.Cost), new(-setting.Cost.Factor, setting.Cost.Quantity)]);
        Quantities.CostExcess = _log.Derive(excess, default, 0, ModelStatement.One);
    }

    /// <summary>The current is zero, or a small vertex; either way its parts take the places of the hub's.</summary>
    private void Eliminate(Elimination elimination)
    {
        var (flow, row, isConjugated) = elimination.Balance;
        var (current, parts) = elimination.Vertex < 0
            ? DefinePhasor(flow.Current)
            : (Quantities.Phasor(elimination.Vertex), Quantities.Parts[elimination.Vertex]);
        double scale = 1 / elimination.Unit;
        int Part(PolarFunction part, int sign, int source, double most)
        {
            int scaled = _log.Sum(Quantities.Terms(part, scale));
            return _log.Derive(scaled, new Interval(-most, most).Times(scale), sign * scale, Quantities.Constraints[source]);
        }

        int real = Part(flow.Real, 1, row, elimination.Limits.Real);
        int imaginary = Part(flow.Imaginary, isConjugated ? -1 : 1, row + 1, elimination.Limits.Imaginary);
        var claim = elimination.Vertex < 0 ? default : _model.SquareRanges[elimination.Vertex];
        _log.Flow(Quantities.Phasor(flow.Hub), current, (real, imaginary), 0, default, claim);

        var hub = Quantities.Parts[flow.Hub];
        bool isNearlyReal = Math.Abs(elimination.Pivot.Real) >= Math.Abs(elimination.Pivot.Imaginary);
        _exchanges.Add((parts.Real, isNearlyReal ? hub.Real : hub.Imaginary));
        _exchanges.Add((parts.Imaginary, isNearlyReal ? hub.Imaginary : hub.Real));
    }

    /// <summary>Bounds |t|² in polar terms, and by a constraint that differs little from those.</summary>
    private void BoundRankOneForm(RankOneForm form)
    {
        var function = _model.Constraints[form.Row].Function;
        var factors = _model.Definitions[form.Phasor].ToDictionary(term => term.Phasor, term => term.Coefficient);
        Complex Product(Pair pair) => factors[pair.First] * Complex.Conjugate(factors[pair.Second]);
        var expanded = PolarFunction.Zero with
        {
            Squares = [.. factors.Keys.Select(phasor => new ScalarTerm(phasor, Product(new(phasor, phasor)).Real))],
            Pairs = [.. function.Pairs.Select(term => term with { Coefficient = 2 * Product(_model.Pairs[term.Pair]) })],
        };
        double size = factors.Count * (form.Greatest + Math.Abs(function.Constant));
        int kept = _log.Count;
        int square = _log.Sum(Quantities.Terms(expanded));
        _log.Evaluate(square, ProofLog.WithMargin(Interval.AtMost(form.Greatest), size));
        int remainder =
            _log.Sum([.. Quantities.Terms(function with { Constant = 0 }, form.Sign), .. Quantities.Terms(expanded, -1)]);
        _log.Evaluate(remainder, ProofLog.WithMargin(new(-form.Remainder, form.Remainder), size));
        _log.Derive(Quantities.Phasor(form.Phasor), ProofLog.WithMargin(Interval.AtMost(form.Greatest), 2 * size), 1, square);

        var range = ProofLog.WithMargin(_model.SquareRanges[form.Phasor], 2 * size).Intersect(Interval.AtLeast(0));
        foreach (var side in Sides.Both)
        {
            var combination = new Combination().Add(Quantities.Phasor(form.Phasor), -side.Sign())
                .Add(Quantities.Constraints[form.Row], side.Sign() * form.Sign)
                .Add(remainder, -side.Sign());
            _log.Combine(combination, (Quantities.Phasor(form.Phasor), ProofLog.Half(range, side)));
        }

        _model.SquareRanges[form.Phasor] = range;
        _log.Forget(kept);
    }

    private void DefineFlows()
    {
        for (int index = 0; index < _model.Flows.Count; index++)
        {
            var flow = _model.Flows[index];
            int real = Quantities.Ranges[_model.FlowRange(index, false)] = _log.Sum(Quantities.Terms(flow.Real));
            int imaginary = Quantities.Ranges[_model.FlowRange(index, true)] = _log.Sum(Quantities.Terms(flow.Imaginary));
            int current = DefinePhasor(flow.Current).Square;
            var linear = flow.RealSquared is null ? default : LinearReal(flow.RealRow);
            int fact = _log.Flow(Quantities.Phasor(flow.Hub), current, (real, imaginary), flow.StatedDisc, linear, Interval.All);
            Quantities.Flows[index] = new(fact, current, linear.Real);
            if (flow.StatedDisc > 0)
            {
                BoundByDisc(real, flow, Complex.One);
                BoundByDisc(imaginary, flow, flow.IsDiscConjugated ? -Complex.ImaginaryOne : Complex.ImaginaryOne);
            }
        }

        for (int index = 0; index < _model.FlowLinks.Count; index++)
        {
            var link = _model.FlowLinks[index];
            int part = Quantities.Ranges[_model.FlowRange(link.Flow, link.IsImaginary)];
            int sum = _log.Sum([new(1, part), .. Quantities.Terms(link.Rest)]);
            Quantities.Links[index] = _log.Derive(sum, link.Range, link.Sign, Quantities.Constraints[link.Row]);
        }
    }

    private (int Real, int Equation) LinearReal(int row)
    {
        var (function, range, _) = _model.Constraints[row];
        var (real, factor) = function.Reals[0];
        return (_log.Sum(new(range.Lower), new(-factor, Quantities.Ranges[real])), Quantities.Constraints[row]);
    }

    private void BoundByDisc(int part, Flow flow, Complex direction)
    {
        foreach (var side in Sides.Both)
        {
            var combination = new Combination().Add(part, -side.Sign());
            combination.Discs[flow.StatedDisc] = side.Sign() * direction;
            _log.Combine(combination, (part, ProofLog.Half(new Interval(-flow.Radius, flow.Radius).Widen(), side)));
        }
    }

    /// <summary>Each sector starts as its narrowest arc, exactly, so that a fixed phase stays an equation.</summary>
    private void DeriveSectors()
    {
        // The double nearest to π lies below it.
        var circle = new Interval(-Math.BitIncrement(Math.PI), Math.BitIncrement(Math.PI));
        var ranges = _model.DeclaredRanges();
        for (int pair = 0; pair < _model.Pairs.Count; pair++)
        {
            ranges[_model.SectorRange(pair)] = circle;
        }

        var editor = new RangeEditor(_model, ranges, Log);
        foreach (var (pair, arc, stated) in _model.StatedArcs.OrderBy(stated => stated.Arc.Width))
        {
            int index = _model.SectorRange(pair);
            if (ranges[index] == circle && Arc.Reduce(arc) == arc && arc.Width < PolarLog.WidestFirstArc)
            {
                Log.Narrow(index, circle, arc, Reason.Arc(stated));
                ranges[index] = arc;
            }
            else
            {
                editor.Tighten(index, Arc.Reduce(arc).Widen(arc.LargestMagnitude), Reason.Arc(stated));
            }
        }

        for (int pair = 0; pair < _model.Pairs.Count; pair++)
        {
            _model.Sectors[pair] = ranges[_model.SectorRange(pair)];
        }

        IsInfeasible = editor.IsEmpty;
    }
}

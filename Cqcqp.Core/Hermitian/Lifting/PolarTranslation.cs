using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Restates a model's variables and constraints as a <see cref="PolarModel"/>.</summary>
internal sealed class PolarTranslation
{
    private readonly Model _model;
    private readonly ModelStatement? _statement;
    private readonly int[] _indexOf;
    private readonly int[] _rowsOfConstraint;

    /// <param name="model">The model.</param>
    /// <param name="statement">The same in a proof, if one is written.</param>
    public PolarTranslation(Model model, ModelStatement? statement = null)
    {
        _model = model;
        _statement = statement;
        _indexOf = [.. model.Variables.Select(AddVariable)];
        Polar.Cost = Translate(model.Cost);
        _rowsOfConstraint = [.. model.Constraints.Select(AddConstraint)];
        foreach (var variable in model.Variables.Where(variable => variable.IsComplex))
        {
            AddPartBounds(variable, variable.RealRange, Complex.One, ModelStatement.Real(variable.Index));
            AddPartBounds(variable, variable.ImaginaryRange, -Complex.ImaginaryOne, statement?.Imaginary(variable.Index) ?? 0);
        }

        Rotations = new PhaseReferences(model, Polar);
        foreach (var variable in Rotations.BoundToAnchor)
        {
            AddSector(_indexOf[variable.Index], Anchor(), variable.PhaseRange, statement?.Phase(variable.Index) ?? 0);
        }
    }

    public PolarModel Polar { get; } = new();

    public PhaseReferences Rotations { get; }

    public bool WritesProof => _statement is not null;

    /// <summary>Whether the Hermitian lifting sees every product of the model.</summary>
    public static bool CanLift(Model model)
    {
        bool AreAlike(ProductTerm term) => model.Variables[term.First].IsComplex == model.Variables[term.Second].IsComplex;
        bool SeesFunction(QuadraticFunction function) => function.Bilinear.Length == 0 && function.Hermitian.All(AreAlike);
        bool SeesConstraint(Constraint constraint) => constraint switch
        {
            RangeConstraint range => SeesFunction(range.Function),
            BoxConstraint box => box.Function.Terms.All(IsSeen),
            DiscConstraint disc => disc.Function.Terms.All(IsSeen),
            _ => true,
        };

        return model.Variables.Any(variable => variable.IsComplex)
            && SeesFunction(model.Cost)
            && model.Constraints.All(SeesConstraint);
    }

    /// <summary>The phasor or the real variable that stands for a model variable.</summary>
    public int IndexOf(int variable) => _indexOf[variable];

    /// <summary>The first polar constraint of a model constraint; a box has its imaginary part in the next.</summary>
    public int RowOf(int constraint) => _rowsOfConstraint[constraint];

    /// <summary>A model constraint's first quantity in the proof.</summary>
    public int StatedOf(int constraint) => _statement?.Constraint(constraint) ?? 0;

    public int Anchor()
    {
        Polar.Anchor = Polar.Anchor >= 0 ? Polar.Anchor : Polar.AddPhasor(-1, Interval.Exactly(1));
        return Polar.Anchor;
    }

    /// <summary>The lifting has products of two real variables, and of one phasor and the conjugate of another.</summary>
    private static bool IsSeen(Monomial term) => term.Degree < 2 || (term.First.IsComplex, term.Second.IsComplex) switch
    {
        (false, false) => true,
        (true, true) => term.First.IsConjugated != term.Second.IsConjugated,
        _ => false,
    };

    private static bool IsCombinationOfPhasors(Polynomial function) =>
        function.Terms.All(term => term is { Degree: 1, Second: { IsComplex: true, IsConjugated: false } });

    /// <summary>Whether taking a function's parts adds two of its coefficients, and so rounds.</summary>
    private static bool HasConjugateTerms(Polynomial function) => function.Terms
        .GroupBy(term => (term.First.Variable, term.Second.Variable))
        .Any(terms => terms.Count() > 1);

    private static QuadraticFunction SquaredMagnitude(Polynomial combination) => QuadraticFunction.RealPartOf(
        from a in combination.Terms
        from b in combination.Terms
        select Monomial.Of(a.Second, b.Second.Conjugate(), a.Coefficient * Complex.Conjugate(b.Coefficient)));

    private int AddVariable(Variable variable)
    {
        if (variable.IsComplex)
        {
            var ofBox = variable.RealRange.Squared().Plus(variable.ImaginaryRange.Squared()).Widen();
            var declared = variable.MagnitudeRange.Squared();
            var squares = (declared.Width == 0 ? declared : declared.Widen()).Intersect(ofBox);
            return Polar.AddPhasor(variable.Index, squares);
        }

        int index = Polar.RealRanges.Count;
        Polar.RealVariables.Add(variable.Index);
        Polar.RealRanges.Add(variable.RealRange);
        if (variable.IsInteger)
        {
            Polar.Integers.Add(index);
        }

        return index;
    }

    private int AddConstraint(Constraint constraint, int index)
    {
        int row = Polar.Constraints.Count;
        int stated = StatedOf(index);
        switch (constraint)
        {
            case RangeConstraint range:
                Polar.Constraints.Add(new(Translate(range.Function, range.Error), range.Range) { Stated = stated });
                break;
            case BoxConstraint box:
                double error = WritesProof && HasConjugateTerms(box.Function) ? Rounded.Chain * Size(box.Function) : box.Error;
                AddRow(box.Function.RealPart(), box.Real, error, stated);
                AddRow(box.Function.ImaginaryPart(), box.Imaginary, error, stated + 1);
                break;
            case DiscConstraint disc when CanSquare(disc.Function):
                // Squared, the disc is linear in the lifted matrix, stronger, and needs no anchor.
                double limit = Math.Pow(disc.Radius + disc.Error, 2);
                double rounding = WritesProof ? Certifier.Rounding * (Math.Pow(Size(disc.Function), 2) + limit) : 0;
                AddRow(SquaredMagnitude(disc.Function), Interval.AtMost(limit), rounding, stated + 2);
                break;
            case DiscConstraint disc:
                var real = Translate(disc.Function.RealPart());
                Polar.Discs.Add(new(real, Translate(disc.Function.ImaginaryPart()), disc.Radius + disc.Error, stated + 2));
                break;
            case PhaseDifferenceConstraint difference when !Arc.IsCircle(difference.Phase):
                AddSector(_indexOf[difference.First], _indexOf[difference.Second], difference.Phase, stated);
                break;
        }

        return row;
    }

    /// <summary>Squaring rounds, and a proof must be able to bound by how much.</summary>
    private bool CanSquare(Polynomial function) =>
        IsCombinationOfPhasors(function) && (!WritesProof || double.IsFinite(Size(function)));

    /// <summary>A row whose error has no limit says nothing.</summary>
    private void AddRow(QuadraticFunction function, Interval range, double error, int stated) => Polar.Constraints.Add(
        double.IsFinite(error)
            ? new(Translate(function, error), range) { Stated = stated }
            : new(Translate(function), Interval.All));

    /// <summary>The most that the sizes of a function's terms can add up to.</summary>
    private double Size(Polynomial function)
    {
        double Reach(Factor factor) => factor.IsOne ? 1 : _model.Variables[factor.Variable].LargestMagnitude;
        return function.Terms.Sum(term => term.Coefficient.Magnitude * Reach(term.First) * Reach(term.Second));
    }

    private void AddPartBounds(Variable variable, Interval range, Complex factor, int stated)
    {
        if (range != Interval.All)
        {
            AddRow(new(0, [new(variable.Index, factor)], [], []), range, 0, stated);
        }
    }

    private void AddSector(int first, int second, Interval arc, int stated)
    {
        int pair = Polar.PairOf(first, second);
        arc = first < second ? arc : Intervals.Negate(arc);
        Polar.StatedArcs.Add(new(pair, arc, stated + 2));
        var before = Polar.Sectors[pair];
        var (narrower, wider) = before.Width <= arc.Width ? (before, arc) : (arc, before);

        // An overlap in two pieces is covered from within the narrower arc. Only the wider one, which is beyond a half circle,
        // is then left unstated.
        var common = Arcs.Intersect(narrower, wider);

        // Arcs that were meant to touch may miss each other by rounding.
        common = common.IsEmpty ? Arcs.Intersect(narrower, wider.Widen(Math.Tau)) : common;
        if (arc.Width > Math.PI)
        {
            Polar.WideArcs.Add(new(pair, arc.Widen(Math.Tau), stated + 2));
        }

        // Arcs that do not meet leave only a zero product. Keeping one of them is weaker, and the product is held to zero.
        Polar.Sectors[pair] = common.IsEmpty ? arc : common;
        if (common.IsEmpty && !WritesProof)
        {
            foreach (var part in (ReadOnlySpan<Complex>)[Complex.One, Complex.ImaginaryOne])
            {
                Polar.Constraints.Add(new(PolarFunction.Zero with { Pairs = [new(pair, part)] }, Interval.Exactly(0)));
            }
        }
    }

    private PolarFunction Translate(QuadraticFunction function, double error = 0)
    {
        List<ScalarTerm> reals = [];
        List<ScalarTerm> products = [];
        List<ScalarTerm> squares = [];
        List<PairTerm> pairs = [];
        foreach (var (variable, coefficient) in function.Linear)
        {
            if (_model.Variables[variable].IsComplex)
            {
                PolarFunction.AddProduct(Polar, _indexOf[variable], Anchor(), coefficient, squares, pairs);
            }
            else
            {
                reals.Add(new(_indexOf[variable], coefficient.Real));
            }
        }

        foreach (var (first, second, coefficient) in function.Hermitian)
        {
            if (_model.Variables[first].IsComplex)
            {
                PolarFunction.AddProduct(Polar, _indexOf[second], _indexOf[first], coefficient, squares, pairs);
            }
            else
            {
                products.Add(new(Polar.ProductOf(_indexOf[first], _indexOf[second]), coefficient.Real));
            }
        }

        return new(function.Constant, [.. reals], [.. products], [.. squares], [.. pairs]) { Error = error };
    }
}

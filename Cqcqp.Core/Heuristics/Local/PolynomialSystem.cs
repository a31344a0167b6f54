using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>
/// Values and derivatives, by the real coordinates, of a list of complex quadratic polynomials. Each is first differentiated
/// by its variables and their conjugates as if they were independent; the chain rule then brings in the coordinates.
/// </summary>
/// <remarks>Factor 2v is variable v and factor 2v + 1 its conjugate. A slot is one variable of one polynomial.</remarks>
internal sealed class PolynomialSystem
{
    private readonly Coordinates _coordinates;
    private readonly Term[] _terms;
    private readonly int[] _termStarts;
    private readonly int[] _slotStarts;
    private readonly int[] _slotVariables;
    private readonly (int First, int Second)[] _products;
    private readonly Complex[] _factors;
    private readonly Complex[] _tangents;
    private readonly Complex[] _partials;
    private readonly Complex[] _productWeights;
    private readonly Complex[] _variableWeights;
    private readonly double[] _point;
    private bool _isEvaluated;
    private bool _isDifferentiated;

    public PolynomialSystem(Coordinates coordinates, List<Monomial[]> polynomials)
    {
        _coordinates = coordinates;
        int one = coordinates.VariableCount;
        _termStarts = new int[polynomials.Count + 1];
        _slotStarts = new int[polynomials.Count + 1];
        for (int p = 0; p < polynomials.Count; p++)
        {
            _termStarts[p + 1] = _termStarts[p] + polynomials[p].Length;
        }

        // Slot 0 collects the derivatives by the constant factor, which nothing reads.
        List<int> slotVariables = [one];
        int[] latestSlot = new int[one];
        var pairs = new (int, int)[_termStarts[^1]];
        _terms = new Term[pairs.Length];
        for (int p = 0, t = 0; p < polynomials.Count; p++)
        {
            int start = _slotStarts[p] = slotVariables.Count;
            foreach (var (first, second, coefficient) in polynomials[p])
            {
                _terms[t] = new(coefficient, Index(first), Index(second), Partial(first, start), Partial(second, start), 0);
                pairs[t++] = (Index(first), Index(second));
            }
        }

        _slotStarts[^1] = slotVariables.Count;
        _slotVariables = [.. slotVariables];
        var merged = new MergedPattern(2 * (one + 1), pairs);
        _products = new (int, int)[merged.Rows.Length];
        for (int t = 0; t < _terms.Length; t++)
        {
            _terms[t].Product = merged.Slots[t];
            _products[merged.Slots[t]] = pairs[t];
        }

        _factors = new Complex[2 * (one + 1)];
        _factors[2 * one] = 1;
        _tangents = new Complex[2 * _factors.Length];
        _partials = new Complex[2 * _slotVariables.Length];
        _productWeights = new Complex[_products.Length];
        _variableWeights = new Complex[one];
        _point = new double[coordinates.Count];
        Values = new Complex[polynomials.Count];
        Derivatives = new Complex[_partials.Length];

        int Index(Factor factor) => factor.IsOne ? 2 * one : (2 * factor.Variable) + (factor.IsConjugated ? 1 : 0);

        int Partial(Factor factor, int start)
        {
            if (!factor.IsOne && latestSlot[factor.Variable] < start)
            {
                latestSlot[factor.Variable] = slotVariables.Count;
                slotVariables.Add(factor.Variable);
            }

            return factor.IsOne ? 0 : (2 * latestSlot[factor.Variable]) + (factor.IsConjugated ? 1 : 0);
        }
    }

    public Complex[] Values { get; }

    /// <summary>Indexed as <see cref="ListDerivatives"/> says.</summary>
    public Complex[] Derivatives { get; }

    /// <summary>Appends the coordinates on which a polynomial depends, and where the derivative by each stands.</summary>
    public void ListDerivatives(int polynomial, List<(int Coordinate, int Derivative)> list)
    {
        for (int slot = _slotStarts[polynomial]; slot < _slotStarts[polynomial + 1]; slot++)
        {
            for (int a = 0; a < _coordinates.Dimension(_slotVariables[slot]); a++)
            {
                list.Add((_coordinates.First(_slotVariables[slot]) + a, (2 * slot) + a));
            }
        }
    }

    /// <summary>Appends the Hessian's entries, in the order in which <see cref="AddHessian"/> visits them.</summary>
    public void ListHessian(List<(int Row, int Column)> entries)
    {
        foreach (var (first, second) in _products)
        {
            for (int a = 0; a < _coordinates.Dimension(first / 2); a++)
            {
                for (int b = 0; b < _coordinates.Dimension(second / 2); b++)
                {
                    entries.Add((_coordinates.First(first / 2) + a, _coordinates.First(second / 2) + b));
                }
            }
        }

        for (int v = 0; v < _variableWeights.Length; v++)
        {
            if (_coordinates.IsPolar(v))
            {
                int magnitude = _coordinates.First(v);
                entries.Add((magnitude + 1, magnitude));
                entries.Add((magnitude + 1, magnitude + 1));
            }
        }
    }

    public void Evaluate(ReadOnlySpan<double> x)
    {
        if (_isEvaluated && x.SequenceEqual(_point))
        {
            return;
        }

        x.CopyTo(_point);
        _isEvaluated = true;
        _isDifferentiated = false;
        for (int v = 0; v < _variableWeights.Length; v++)
        {
            SetFactor(v, x.Slice(_coordinates.First(v), _coordinates.Dimension(v)));
        }

        var factors = _factors;
        for (int p = 0; p < Values.Length; p++)
        {
            var sum = Complex.Zero;
            foreach (ref readonly var term in TermsOf(p))
            {
                sum += term.Coefficient * factors[term.First] * factors[term.Second];
            }

            Values[p] = sum;
        }
    }

    public void Differentiate(ReadOnlySpan<double> x)
    {
        Evaluate(x);
        if (_isDifferentiated)
        {
            return;
        }

        _isDifferentiated = true;
        var partials = _partials;
        var factors = _factors;
        Array.Clear(partials);
        foreach (ref readonly var term in _terms.AsSpan())
        {
            partials[term.FirstPartial] += term.Coefficient * factors[term.Second];
            partials[term.SecondPartial] += term.Coefficient * factors[term.First];
        }

        for (int slot = 1; slot < _slotVariables.Length; slot++)
        {
            var tangents = _tangents.AsSpan(4 * _slotVariables[slot], 4);
            var (plain, conjugated) = (partials[2 * slot], partials[(2 * slot) + 1]);
            Derivatives[2 * slot] = (plain * tangents[0]) + (conjugated * tangents[2]);
            Derivatives[(2 * slot) + 1] = (plain * tangents[1]) + (conjugated * tangents[3]);
        }
    }

    /// <summary>
    /// Adds the Hessian of Re Σ weight · polynomial, at the point last differentiated. Returns the entries visited.
    /// </summary>
    public int AddHessian(ReadOnlySpan<Complex> weights, ReadOnlySpan<int> places, Span<double> hessian)
    {
        SumWeights(weights);
        int next = 0;
        for (int k = 0; k < _products.Length; k++)
        {
            var (first, second) = _products[k];
            int columns = _coordinates.Dimension(second / 2);
            for (int a = 0; a < _coordinates.Dimension(first / 2); a++)
            {
                var partial = _productWeights[k] * _tangents[(2 * first) + a];
                for (int b = 0; b < columns; b++)
                {
                    double value = (partial * _tangents[(2 * second) + b]).Real;
                    hessian[places[next++]] += first / 2 == second / 2 && a == b ? 2 * value : value;
                }
            }
        }

        // The curvature of r e^(iθ) itself.
        for (int v = 0; v < _variableWeights.Length; v++)
        {
            if (_coordinates.IsPolar(v))
            {
                hessian[places[next++]] -= (_variableWeights[v] * _tangents[4 * v]).Imaginary;
                hessian[places[next++]] -= (_variableWeights[v] * _factors[2 * v]).Real;
            }
        }

        return next;
    }

    private ReadOnlySpan<Term> TermsOf(int polynomial) => _terms.AsSpan(_termStarts[polynomial].._termStarts[polynomial + 1]);

    private void SetFactor(int v, ReadOnlySpan<double> own)
    {
        Complex value = new(own[0], own.Length == 2 ? own[1] : 0);
        Complex along = 1;
        Complex across = Complex.ImaginaryOne;
        if (_coordinates.IsPolar(v))
        {
            var (sine, cosine) = Math.SinCos(own[1]);
            along = new(cosine, sine);
            value = own[0] * along;
            across = new(-value.Imaginary, value.Real);
        }

        _factors[2 * v] = value;
        _factors[(2 * v) + 1] = Complex.Conjugate(value);
        _tangents[4 * v] = along;
        _tangents[(4 * v) + 1] = across;
        _tangents[(4 * v) + 2] = Complex.Conjugate(along);
        _tangents[(4 * v) + 3] = Complex.Conjugate(across);
    }

    private void SumWeights(ReadOnlySpan<Complex> weights)
    {
        Array.Clear(_productWeights);
        Array.Clear(_variableWeights);
        for (int p = 0; p < weights.Length; p++)
        {
            var weight = weights[p];
            foreach (ref readonly var term in TermsOf(p))
            {
                _productWeights[term.Product] += weight * term.Coefficient;
            }

            for (int slot = _slotStarts[p]; slot < _slotStarts[p + 1]; slot++)
            {
                _variableWeights[_slotVariables[slot]] +=
                    (weight * _partials[2 * slot]) + Complex.Conjugate(weight * _partials[(2 * slot) + 1]);
            }
        }
    }

    private record struct Term(Complex Coefficient, int First, int Second, int FirstPartial, int SecondPartial, int Product);
}

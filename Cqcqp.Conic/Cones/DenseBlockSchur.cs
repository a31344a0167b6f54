using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The Schur complement tr(F_a Z F_b W) of one block, with W = S⁻¹, column by column. Each column takes the cheapest formula:
/// Gram matrices between members of rank one; the image Z F_a W + W F_a Z as a product over the rows that F_a touches; or, for
/// very sparse members, only those entries of that image that later members need.
/// </summary>
internal sealed class DenseBlockSchur<T>(BlockCoefficients<T> coefficients, DenseWorkspace workspace)
    where T : unmanaged
{
    private readonly List<int> _support = [];
    private int[] _placeInSupport = [];
    private bool[] _formsImage = [];
    private double[] _column = [];
    private double[] _denseMembers = [];
    private double[] _packedImage = [];
    private int[] _imagePlaces = [];
    private double[] _imageWeights = [];
    private T[] _panels = [];
    private T[] _local = [];
    private T[] _dualImages = [];
    private T[] _inverseImages = [];
    private T[] _dualGram = [];
    private T[] _inverseGram = [];
    private int _order;
    private int _group;

    private static int Parts => Scalar.IsComplex<T>() ? 2 : 1;

    private int PackedLength => BlockShape.Triangle(_order) * Parts;

    /// <summary>Chooses the formulas, and returns the estimated operations of one assembly.</summary>
    public double Load(BlockShape block, Coupling coupling)
    {
        _order = block.Order;
        _group = coupling.GroupCount;
        coupling.Add(coefficients.Variables, GroupKind.Columns);
        int rankOnes = coefficients.RankOneCount;
        int denseCount = coefficients.FirstSparse - rankOnes;
        Buffers.Grow(ref _placeInSupport, _order).Fill(-1);
        _support.Clear();
        Buffers.Grow(ref _formsImage, coefficients.Count);
        Buffers.Grow(ref _column, coefficients.Count);
        Buffers.Grow(ref _dualImages, rankOnes * _order);
        Buffers.Grow(ref _inverseImages, rankOnes * _order);
        Buffers.Grow(ref _dualGram, rankOnes * rankOnes);
        Buffers.Grow(ref _inverseGram, rankOnes * rankOnes);
        Buffers.Grow(ref _packedImage, denseCount > 0 ? PackedLength : 0);
        LoadWeights(denseCount);

        // Costs are in operations of the blocked kernels; a gathered operand is worth about twenty of those.
        double work = 0;
        int widest = 1;
        for (int member = 0; member < coefficients.Count; member++)
        {
            double length = coefficients.Terms(member).Length;
            double later = coefficients.AllTerms.Length - coefficients.Starts[Math.Max(member, coefficients.FirstSparse)];
            int width = member < rankOnes ? 1 : FindSupport(member);
            double byImage = (Parts * Parts * (2.0 * width + 6) * _order * _order) + (30 * later) + 10000;
            double byEntries = 100.0 * Parts * length * later;
            _formsImage[member] = member < coefficients.FirstSparse || byImage < byEntries;
            widest = _formsImage[member] ? Math.Max(widest, width) : widest;
            work += _formsImage[member] ? byImage : byEntries;
        }

        Buffers.Grow(ref _panels, 3 * widest * _order);
        Buffers.Grow(ref _local, widest * widest);
        return work + (4.0 * denseCount * denseCount * PackedLength);
    }

    public void Add(T[] dual, T[] inverse, T[] image, NewtonSystem system, CancellationToken cancellation)
    {
        int rankOnes = coefficients.RankOneCount;
        if (rankOnes > 0)
        {
            FormGram(dual, _dualImages, _dualGram);
            FormGram(inverse, _inverseImages, _inverseGram);
        }

        for (int member = 0; member < coefficients.Count; member++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int other = member; other < rankOnes; other++)
            {
                int place = other + (member * rankOnes);
                double product = Scalar.Real(Scalar.TimesConjugate(_dualGram[place], _inverseGram[place]));
                _column[other] = coefficients.Signs[member] * coefficients.Signs[other] * product;
            }

            if (!_formsImage[member])
            {
                ColumnByEntries(member, dual, inverse);
            }
            else if (rankOnes < coefficients.Count)
            {
                FormImage(member, dual, inverse, image);
                ColumnFromImage(Math.Max(member, rankOnes), image);
            }

            system.AddColumn(_group, member, _column.AsSpan(member, coefficients.Count - member));
        }
    }

    /// <summary>
    /// Lays out the members for inner products with an image: dense ones as packed columns, sparse ones as lists.
    /// </summary>
    private void LoadWeights(int denseCount)
    {
        Buffers.Zeroed(ref _denseMembers, checked(denseCount * PackedLength));
        Buffers.Grow(ref _imagePlaces, coefficients.AllTerms.Length);
        Buffers.Grow(ref _imageWeights, coefficients.AllTerms.Length);
        for (int member = coefficients.RankOneCount; member < coefficients.Count; member++)
        {
            int term = coefficients.Starts[member];
            foreach ((int i, int j, T value) in coefficients.Terms(member))
            {
                int part = Scalar.Imaginary(value) == 0 ? 0 : 1;
                _imageWeights[term] = Scalar.Real(value) + Scalar.Imaginary(value);
                _imagePlaces[term] = ((i + (j * _order)) * Parts) + part;
                if (member < coefficients.FirstSparse)
                {
                    int start = (member - coefficients.RankOneCount) * PackedLength;
                    _denseMembers[start + (Coupling.PairPlace(_order, i, j) * Parts) + part] = _imageWeights[term];
                }

                term++;
            }
        }
    }

    private int FindSupport(int member)
    {
        foreach (int index in _support)
        {
            _placeInSupport[index] = -1;
        }

        _support.Clear();
        foreach ((int i, int j, _) in coefficients.Terms(member))
        {
            Include(i);
            Include(j);
        }

        return _support.Count;
    }

    private void Include(int index)
    {
        if (_placeInSupport[index] < 0)
        {
            _placeInSupport[index] = _support.Count;
            _support.Add(index);
        }
    }

    private void FormGram(T[] matrix, T[] images, T[] gram)
    {
        int count = coefficients.RankOneCount;
        ReadOnlySpan<T> factors = coefficients.Factors;
        Products.Multiply<T>(
            Op.None, Op.None, _order, count, _order, 1, matrix, _order, factors, _order, 0, images, _order, workspace);
        Products.MultiplyLower<T>(
            Op.Adjoint, Op.None, count, count, _order, 1, factors, _order, images, _order, 0, gram, count, workspace);
    }

    /// <summary>
    /// The lower triangle of P Q* + Q P* = [P Q][Q P]*, where P is the touched columns of Z and Q those of W F.
    /// </summary>
    private void FormImage(int member, T[] dual, T[] inverse, T[] image)
    {
        bool rankOne = member < coefficients.RankOneCount;
        int width = rankOne ? 1 : FindSupport(member);
        Span<T> left = _panels.AsSpan(0, width * _order);
        Span<T> middle = _panels.AsSpan(width * _order, width * _order);
        Span<T> right = _panels.AsSpan(2 * width * _order, width * _order);
        if (rankOne)
        {
            _dualImages.AsSpan(member * _order, _order).CopyTo(left);
            _inverseImages.AsSpan(member * _order, _order).CopyTo(middle);
        }
        else
        {
            CopySupport(dual, left);
            MultiplyInverse(coefficients.Terms(member), inverse, right, middle);
        }

        left.CopyTo(right);
        double sign = rankOne ? coefficients.Signs[member] : 1;
        ReadOnlySpan<T> shifted = _panels.AsSpan(width * _order);
        Products.MultiplyLower<T>(
            Op.None, Op.Adjoint, _order, _order, 2 * width, sign, _panels, _order, shifted, _order, 0, image, _order, workspace);
    }

    private void CopySupport(T[] matrix, Span<T> panel)
    {
        for (int place = 0; place < _support.Count; place++)
        {
            matrix.AsSpan(_support[place] * _order, _order).CopyTo(panel[(place * _order)..]);
        }
    }

    private void MultiplyInverse(ReadOnlySpan<MatrixTerm<T>> terms, T[] inverse, Span<T> spare, Span<T> result)
    {
        int width = _support.Count;
        if (terms.Length * 24 > width * width && terms.Length > 12)
        {
            Array.Clear(_local, 0, width * width);
            foreach ((int i, int j, T value) in terms)
            {
                ref T entry = ref _local[_placeInSupport[i] + (_placeInSupport[j] * width)];
                ref T mirror = ref _local[_placeInSupport[j] + (_placeInSupport[i] * width)];
                entry = Scalar.Add(entry, value);
                mirror = Scalar.Add(mirror, Scalar.Conjugate(value));
            }

            CopySupport(inverse, spare);
            Products.Multiply<T>(
                Op.None, Op.None, _order, width, width, 1, spare, _order, _local, width, 0, result, _order, workspace);
            return;
        }

        result.Clear();
        foreach ((int i, int j, T value) in terms)
        {
            Vectors.Axpy<T>(value, inverse.AsSpan(i * _order, _order), result.Slice(_placeInSupport[j] * _order, _order));
            Vectors.Axpy<T>(
                Scalar.Conjugate(value), inverse.AsSpan(j * _order, _order), result.Slice(_placeInSupport[i] * _order, _order));
        }
    }

    private void ColumnFromImage(int first, T[] image)
    {
        ReadOnlySpan<double> numbers = Vectors.AsReal<T>(image);
        int denseCount = coefficients.FirstSparse - first;
        if (denseCount > 0)
        {
            for (int j = 0; j < _order; j++)
            {
                Span<double> target = _packedImage.AsSpan(Coupling.PairPlace(_order, j, j) * Parts);
                numbers.Slice(j * (_order + 1) * Parts, (_order - j) * Parts).CopyTo(target);
            }

            ReadOnlySpan<double> members = _denseMembers.AsSpan((first - coefficients.RankOneCount) * PackedLength);
            Products.MultiplyVector<double>(
                Op.Transpose, PackedLength, denseCount, 1, members, PackedLength, _packedImage, 0,
                _column.AsSpan(first, denseCount));
        }

        ReadOnlySpan<int> starts = coefficients.Starts;
        int[] places = _imagePlaces;
        double[] weights = _imageWeights;
        for (int other = Math.Max(first, coefficients.FirstSparse); other < starts.Length - 1; other++)
        {
            // Two sums, because the latency of one would bound the loop.
            double even = 0;
            double odd = 0;
            int term = starts[other];
            int end = starts[other + 1];
            for (; term + 1 < end; term += 2)
            {
                even += weights[term] * numbers[places[term]];
                odd += weights[term + 1] * numbers[places[term + 1]];
            }

            _column[other] = even + odd + (term < end ? weights[term] * numbers[places[term]] : 0);
        }
    }

    private void ColumnByEntries(int member, T[] dual, T[] inverse)
    {
        ReadOnlySpan<int> starts = coefficients.Starts;
        ReadOnlySpan<MatrixTerm<T>> all = coefficients.AllTerms;
        Span<double> result = _column.AsSpan(0, coefficients.Count);
        result[member..].Clear();
        foreach ((int i, int j, T value) in coefficients.Terms(member))
        {
            ReadOnlySpan<T> zi = dual.AsSpan(i * _order, _order);
            ReadOnlySpan<T> zj = dual.AsSpan(j * _order, zi.Length);
            ReadOnlySpan<T> wi = inverse.AsSpan(i * _order, zi.Length);
            ReadOnlySpan<T> wj = inverse.AsSpan(j * _order, zi.Length);
            for (int other = member, term = starts[member]; other < result.Length; other++)
            {
                double sum = 0;
                for (int end = starts[other + 1]; term < end; term++)
                {
                    (int r, int c, T weight) = all[term];
                    T forward = Scalar.Add(Scalar.TimesConjugate(zi[r], wj[c]), Scalar.TimesConjugate(wi[r], zj[c]));
                    T backward = Scalar.Add(Scalar.TimesConjugate(zj[r], wi[c]), Scalar.TimesConjugate(wj[r], zi[c]));
                    T image = Scalar.Add(
                        Scalar.TimesConjugate(forward, Scalar.Conjugate(value)), Scalar.TimesConjugate(backward, value));
                    sum += Scalar.Real(Scalar.TimesConjugate(image, weight));
                }

                result[other] += sum;
            }
        }
    }
}

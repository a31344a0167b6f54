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
    private readonly List<int> support = [];
    private int[] placeInSupport = [];
    private bool[] formsImage = [];
    private double[] column = [];
    private double[] denseMembers = [];
    private double[] packedImage = [];
    private int[] imagePlaces = [];
    private double[] imageWeights = [];
    private T[] panels = [];
    private T[] local = [];
    private T[] dualImages = [];
    private T[] inverseImages = [];
    private T[] dualGram = [];
    private T[] inverseGram = [];
    private int order;
    private int group;

    private static int Parts => Scalar.IsComplex<T>() ? 2 : 1;

    private int PackedLength => BlockShape.Triangle(order) * Parts;

    /// <summary>Chooses the formulas, and returns the estimated operations of one assembly.</summary>
    public double Load(BlockShape block, Coupling coupling)
    {
        order = block.Order;
        group = coupling.GroupCount;
        coupling.Add(coefficients.Variables, GroupKind.Columns);
        int rankOnes = coefficients.RankOneCount;
        int denseCount = coefficients.FirstSparse - rankOnes;
        Buffers.Grow(ref placeInSupport, order).Fill(-1);
        support.Clear();
        Buffers.Grow(ref formsImage, coefficients.Count);
        Buffers.Grow(ref column, coefficients.Count);
        Buffers.Grow(ref dualImages, rankOnes * order);
        Buffers.Grow(ref inverseImages, rankOnes * order);
        Buffers.Grow(ref dualGram, rankOnes * rankOnes);
        Buffers.Grow(ref inverseGram, rankOnes * rankOnes);
        Buffers.Grow(ref packedImage, denseCount > 0 ? PackedLength : 0);
        LoadWeights(denseCount);

        // Costs are in operations of the blocked kernels; a gathered operand is worth about twenty of those.
        double work = 0;
        int widest = 1;
        for (int member = 0; member < coefficients.Count; member++)
        {
            double length = coefficients.Terms(member).Length;
            double later = coefficients.AllTerms.Length - coefficients.Starts[Math.Max(member, coefficients.FirstSparse)];
            int width = member < rankOnes ? 1 : FindSupport(member);
            double byImage = (Parts * Parts * (2.0 * width + 6) * order * order) + (30 * later) + 10000;
            double byEntries = 100.0 * Parts * length * later;
            formsImage[member] = member < coefficients.FirstSparse || byImage < byEntries;
            widest = formsImage[member] ? Math.Max(widest, width) : widest;
            work += formsImage[member] ? byImage : byEntries;
        }

        Buffers.Grow(ref panels, 3 * widest * order);
        Buffers.Grow(ref local, widest * widest);
        return work + (4.0 * denseCount * denseCount * PackedLength);
    }

    public void Add(T[] dual, T[] inverse, T[] image, NewtonSystem system, CancellationToken cancellation)
    {
        int rankOnes = coefficients.RankOneCount;
        if (rankOnes > 0)
        {
            FormGram(dual, dualImages, dualGram);
            FormGram(inverse, inverseImages, inverseGram);
        }

        for (int member = 0; member < coefficients.Count; member++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int other = member; other < rankOnes; other++)
            {
                int place = other + (member * rankOnes);
                double product = Scalar.Real(Scalar.TimesConjugate(dualGram[place], inverseGram[place]));
                column[other] = coefficients.Signs[member] * coefficients.Signs[other] * product;
            }

            if (!formsImage[member])
            {
                ColumnByEntries(member, dual, inverse);
            }
            else if (rankOnes < coefficients.Count)
            {
                FormImage(member, dual, inverse, image);
                ColumnFromImage(Math.Max(member, rankOnes), image);
            }

            system.AddColumn(group, member, column.AsSpan(member, coefficients.Count - member));
        }
    }

    /// <summary>
    /// Lays out the members for inner products with an image: dense ones as packed columns, sparse ones as lists.
    /// </summary>
    private void LoadWeights(int denseCount)
    {
        Buffers.Zeroed(ref denseMembers, checked(denseCount * PackedLength));
        Buffers.Grow(ref imagePlaces, coefficients.AllTerms.Length);
        Buffers.Grow(ref imageWeights, coefficients.AllTerms.Length);
        for (int member = coefficients.RankOneCount; member < coefficients.Count; member++)
        {
            int term = coefficients.Starts[member];
            foreach ((int i, int j, T value) in coefficients.Terms(member))
            {
                int part = Scalar.Imaginary(value) == 0 ? 0 : 1;
                imageWeights[term] = Scalar.Real(value) + Scalar.Imaginary(value);
                imagePlaces[term] = ((i + (j * order)) * Parts) + part;
                if (member < coefficients.FirstSparse)
                {
                    int start = (member - coefficients.RankOneCount) * PackedLength;
                    denseMembers[start + (Coupling.PairPlace(order, i, j) * Parts) + part] = imageWeights[term];
                }

                term++;
            }
        }
    }

    private int FindSupport(int member)
    {
        foreach (int index in support)
        {
            placeInSupport[index] = -1;
        }

        support.Clear();
        foreach ((int i, int j, _) in coefficients.Terms(member))
        {
            Include(i);
            Include(j);
        }

        return support.Count;
    }

    private void Include(int index)
    {
        if (placeInSupport[index] < 0)
        {
            placeInSupport[index] = support.Count;
            support.Add(index);
        }
    }

    private void FormGram(T[] matrix, T[] images, T[] gram)
    {
        int count = coefficients.RankOneCount;
        ReadOnlySpan<T> factors = coefficients.Factors;
        Products.Multiply<T>(
            Op.None, Op.None, order, count, order, 1, matrix, order, factors, order, 0, images, order, workspace);
        Products.MultiplyLower<T>(
            Op.Adjoint, Op.None, count, count, order, 1, factors, order, images, order, 0, gram, count, workspace);
    }

    /// <summary>
    /// The lower triangle of P Q* + Q P* = [P Q][Q P]*, where P is the touched columns of Z and Q those of W F.
    /// </summary>
    private void FormImage(int member, T[] dual, T[] inverse, T[] image)
    {
        bool rankOne = member < coefficients.RankOneCount;
        int width = rankOne ? 1 : FindSupport(member);
        Span<T> left = panels.AsSpan(0, width * order);
        Span<T> middle = panels.AsSpan(width * order, width * order);
        Span<T> right = panels.AsSpan(2 * width * order, width * order);
        if (rankOne)
        {
            dualImages.AsSpan(member * order, order).CopyTo(left);
            inverseImages.AsSpan(member * order, order).CopyTo(middle);
        }
        else
        {
            CopySupport(dual, left);
            MultiplyInverse(coefficients.Terms(member), inverse, right, middle);
        }

        left.CopyTo(right);
        double sign = rankOne ? coefficients.Signs[member] : 1;
        ReadOnlySpan<T> shifted = panels.AsSpan(width * order);
        Products.MultiplyLower<T>(
            Op.None, Op.Adjoint, order, order, 2 * width, sign, panels, order, shifted, order, 0, image, order, workspace);
    }

    private void CopySupport(T[] matrix, Span<T> panel)
    {
        for (int place = 0; place < support.Count; place++)
        {
            matrix.AsSpan(support[place] * order, order).CopyTo(panel[(place * order)..]);
        }
    }

    private void MultiplyInverse(ReadOnlySpan<MatrixTerm<T>> terms, T[] inverse, Span<T> spare, Span<T> result)
    {
        int width = support.Count;
        if (terms.Length * 24 > width * width && terms.Length > 12)
        {
            Array.Clear(local, 0, width * width);
            foreach ((int i, int j, T value) in terms)
            {
                ref T entry = ref local[placeInSupport[i] + (placeInSupport[j] * width)];
                ref T mirror = ref local[placeInSupport[j] + (placeInSupport[i] * width)];
                entry = Scalar.Add(entry, value);
                mirror = Scalar.Add(mirror, Scalar.Conjugate(value));
            }

            CopySupport(inverse, spare);
            Products.Multiply<T>(
                Op.None, Op.None, order, width, width, 1, spare, order, local, width, 0, result, order, workspace);
            return;
        }

        result.Clear();
        foreach ((int i, int j, T value) in terms)
        {
            Vectors.Axpy<T>(value, inverse.AsSpan(i * order, order), result.Slice(placeInSupport[j] * order, order));
            Vectors.Axpy<T>(
                Scalar.Conjugate(value), inverse.AsSpan(j * order, order), result.Slice(placeInSupport[i] * order, order));
        }
    }

    private void ColumnFromImage(int first, T[] image)
    {
        ReadOnlySpan<double> numbers = Vectors.AsReal<T>(image);
        int denseCount = coefficients.FirstSparse - first;
        if (denseCount > 0)
        {
            for (int j = 0; j < order; j++)
            {
                Span<double> target = packedImage.AsSpan(Coupling.PairPlace(order, j, j) * Parts);
                numbers.Slice(j * (order + 1) * Parts, (order - j) * Parts).CopyTo(target);
            }

            ReadOnlySpan<double> members = denseMembers.AsSpan((first - coefficients.RankOneCount) * PackedLength);
            Products.MultiplyVector<double>(
                Op.Transpose, PackedLength, denseCount, 1, members, PackedLength, packedImage, 0,
                column.AsSpan(first, denseCount));
        }

        ReadOnlySpan<int> starts = coefficients.Starts;
        int[] places = imagePlaces;
        double[] weights = imageWeights;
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

            column[other] = even + odd + (term < end ? weights[term] * numbers[places[term]] : 0);
        }
    }

    private void ColumnByEntries(int member, T[] dual, T[] inverse)
    {
        ReadOnlySpan<int> starts = coefficients.Starts;
        ReadOnlySpan<MatrixTerm<T>> all = coefficients.AllTerms;
        Span<double> result = column.AsSpan(0, coefficients.Count);
        result[member..].Clear();
        foreach ((int i, int j, T value) in coefficients.Terms(member))
        {
            ReadOnlySpan<T> zi = dual.AsSpan(i * order, order);
            ReadOnlySpan<T> zj = dual.AsSpan(j * order, zi.Length);
            ReadOnlySpan<T> wi = inverse.AsSpan(i * order, zi.Length);
            ReadOnlySpan<T> wj = inverse.AsSpan(j * order, zi.Length);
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

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// The eigenvalues of a real symmetric tridiagonal matrix, scaled so that its squares neither overflow nor vanish. Coupling j
/// joins rows j and j + 1.
/// </summary>
internal readonly unsafe struct Tridiagonal(int order, double* diagonal, double* coupling)
{
    public const double Epsilon = 2.220446049250313e-16;

    private const double TinySquare = 1e-280;

    // Added to squared couplings of a matrix of norm one, this moves no eigenvalue by as much as a rounding error.
    private const double CouplingFloor = 1e-33;

    public readonly int Order = order;
    public readonly double* Diagonal = diagonal;
    public readonly double* Coupling = coupling;

    /// <summary>The largest absolute row sum, which bounds every eigenvalue.</summary>
    public double Norm()
    {
        double norm = 0, previous = 0;
        for (int j = 0; j < Order; j++)
        {
            double next = j + 1 < Order ? Math.Abs(Coupling[j]) : 0;
            double sum = previous + Math.Abs(Diagonal[j]) + next;
            norm = sum > norm ? sum : norm;
            previous = next;
        }

        return norm;
    }

    public void Negate()
    {
        Kernels.Best.Axpby(Order, -1, Diagonal, 0, Diagonal);
        Kernels.Best.Axpby(Order - 1, -1, Coupling, 0, Coupling);
    }

    /// <summary>The number of eigenvalues below the shift: that of the negative pivots of the shifted matrix.</summary>
    public int CountBelow(double shift)
    {
        int count = 0;
        double pivot = 1;
        for (int j = 0; j < Order; j++)
        {
            pivot = Diagonal[j] - shift - (j == 0 ? 0 : Coupling[j - 1] * Coupling[j - 1] / pivot);
            pivot = pivot == 0 ? TinySquare : pivot;
            count += pivot < 0 ? 1 : 0;
        }

        return count;
    }

    /// <summary>
    /// Finds the lowest eigenvalues, ascending, by cutting their intervals at as many points as the registers hold.
    /// </summary>
    public void FindLowest(int count, double* values, DenseWorkspace workspace)
    {
        Kernels kernels = Kernels.Best;
        int lanes = kernels.Band;
        using DenseWorkspace.Loan loan = workspace.Borrow((3 * lanes) + (2 * Order));
        double* shifts = loan.Data, lower = shifts + (2 * lanes), diagonal = lower + lanes, products = diagonal + Order;
        long* counts = (long*)(shifts + lanes);
        new Span<double>(shifts, lanes).Clear();
        double norm = Norm(), scale = norm > 0 ? 1 / norm : 0;
        for (int j = 0; j < Order; j++)
        {
            double link = j == 0 ? 0 : scale * Coupling[j - 1];
            diagonal[j] = scale * Diagonal[j];
            products[j] = -(link * link) - CouplingFloor;
        }

        for (int first = 0; first < count; first += lanes)
        {
            int group = Math.Min(lanes, count - first), points = lanes / group;
            for (int member = 0; member < group; member++)
            {
                lower[member] = -1;
            }

            double width = 2, shrink = 1.0 / (points + 1);
            while (width > Epsilon)
            {
                width *= shrink;
                double offset = 0;
                for (int lane = 0; lane < points * group; lane += group)
                {
                    offset += width;
                    for (int member = 0; member < group; member++)
                    {
                        shifts[lane + member] = lower[member] + offset;
                    }
                }

                kernels.CountBelow(Order, diagonal, products, shifts, counts);
                for (int member = 0; member < group; member++)
                {
                    // The sign bit counts the points with the eigenvalue above them; a branch would be mispredicted half the
                    // time.
                    long passed = 0;
                    for (int lane = member; lane < points * group; lane += group)
                    {
                        passed += (counts[lane] - first - member - 1) >>> 63;
                    }

                    lower[member] += passed * width;
                }
            }

            for (int member = 0; member < group; member++)
            {
                // Equal eigenvalues may come out a rounding error apart, in either order.
                int index = first + member;
                double value = norm * (lower[member] + (0.5 * width));
                values[index] = index > 0 && value < values[index - 1] ? values[index - 1] : value;
            }
        }
    }

    /// <summary>
    /// Leaves the eigenvalues on the diagonal, unsorted, by QR steps with Wilkinson's shift. Unless null, the banded matrix is
    /// multiplied by the eigenvectors, and the rotations need room for twice the order.
    /// </summary>
    public void Diagonalize(double* bands, double* rotations)
    {
        Kernels kernels = Kernels.Best;
        double floor = 1e-3 * Epsilon * Norm();
        int stepsLeft = 60 * Order;
        for (int last = Order - 1; last > 0;)
        {
            int first = last;
            while (first > 0 && Math.Abs(Coupling[first - 1]) >
                floor + (0.5 * Epsilon * (Math.Abs(Diagonal[first - 1]) + Math.Abs(Diagonal[first]))))
            {
                first--;
            }

            if (first == last)
            {
                last--;
                continue;
            }

            if (stepsLeft-- == 0)
            {
                new Span<double>(Diagonal, Order).Fill(double.NaN);
                return;
            }

            ChaseBulge(first, last, rotations);
            for (int row = 0; bands != null && row < Order; row += kernels.Band)
            {
                kernels.RotateBand(bands + ((nint)row * Order) + (first * kernels.Band), last - first, rotations);
            }
        }
    }

    private void ChaseBulge(int first, int last, double* rotations)
    {
        double* d = Diagonal, e = Coupling;
        double half = 0.5 * (d[last - 1] - d[last]), square = e[last - 1] * e[last - 1];
        double radius = Math.Sqrt((half * half) + square);
        double shift = d[last] - (square / (half < 0 ? half - radius : half + radius));
        double top = d[first], link = e[first], kept = top - shift, bulge = link;
        for (int j = first; j < last; j++)
        {
            // The root and the reciprocal do not wait for each other, which shortens the chain from one rotation to the next.
            double squared = (kept * kept) + (bulge * bulge);
            if (squared < TinySquare)
            {
                kept = 1e-140;
                bulge = 0;
                squared = kept * kept;
            }

            double length = Math.Sqrt(squared), reciprocal = 1 / squared;
            double cosine = kept * reciprocal * length, sine = bulge * reciprocal * length;
            if (j > first)
            {
                e[j - 1] = length;
            }

            if (rotations != null)
            {
                *rotations++ = cosine;
                *rotations++ = sine;
            }

            double mixed = ((d[j + 1] - top) * sine) + (2 * link * cosine);
            d[j] = top + (sine * mixed);
            top = d[j + 1] - (sine * mixed);
            kept = (cosine * mixed) - link;
            double next = j + 1 < last ? e[j + 1] : 0;
            bulge = sine * next;
            link = cosine * next;
        }

        d[last] = top;
        e[last - 1] = kept;
    }
}

using Cqcqp.Conic.Simplex;

namespace Cqcqp.Core.Real;

/// <summary>
/// Finds sums of rows to round: short chains of tight rows that cancel real variables, which give cover and flow cover cuts among
/// others, and rows of the simplex tableau, which give Gomory's.
/// </summary>
internal sealed class MirCuts(NodeProgram program)
{
    private const int MostChainRows = 6;
    private const int MostStarts = 400;
    private const int MostTableauRows = 100;
    private const int MostCuts = 60;

    /// <summary>A row with more slack than this is in no violated cut, as a rule.</summary>
    private const double MostSlack = 0.05;

    private readonly Aggregation _sum = new(program.Simplex.Program);
    private readonly MirFormula _formula = new(program);

    private SimplexSolver Simplex => program.Simplex;

    private LinearProgram Linear => program.Simplex.Program;

    /// <summary>The deepest cuts of the present vertex. Each round starts its chains from other rows.</summary>
    public List<StoredCut> Separate(int round)
    {
        var found = new List<FoundCut>();
        int count = Linear.VariableCount;
        var tightRows = new List<int>?[count];
        var starts = new List<int>();
        for (int row = count; row < count + program.Relaxation.FixedRows.Count; row++)
        {
            if (Simplex.Slack(row) < MostSlack && IsUsable(row))
            {
                starts.Add(row);
                foreach (int column in Linear.Matrix.Columns(row))
                {
                    (tightRows[column] ??= []).Add(row);
                }
            }
        }

        for (int start = 0; start < Math.Min(starts.Count, MostStarts); start++)
        {
            FollowChain(starts[(start + (round * MostStarts)) % starts.Count], tightRows, found);
        }

        var fractional = Enumerable.Range(0, program.Frame.FreeVariables.Count).Where(column => Fraction(column) > 0.05);
        foreach (int column in fractional.OrderByDescending(Fraction).Take(MostTableauRows))
        {
            if (LoadTableauRow(column))
            {
                TryBothSigns(found, mostTerms: 20 + (count / 20));
            }
        }

        return [.. found.OrderByDescending(cut => cut.Efficacy).Select(cut => cut.Cut).DistinctBy(cut => cut.Key).Take(MostCuts)];
    }

    private double Fraction(int column)
    {
        var frame = program.Frame;
        int variable = frame.FreeVariables[column];
        double value = frame.Centre[variable] + (frame.Scale[variable] * Simplex.Point[column]);
        return _formula.IsInteger(column) ? Math.Abs(value - Math.Round(value)) : 0;
    }

    private bool IsUsable(int row)
    {
        foreach (int column in Linear.Matrix.Columns(row))
        {
            if (program.Frame.IsOpen(column) || column >= program.OuterStart)
            {
                return false;
            }
        }

        return program.Frame.HiddenColumns.Count == 0;
    }

    private bool LoadTableauRow(int column)
    {
        var weights = Simplex.TableauRow(column);
        var basis = Simplex.Basis;
        _sum.Clear();
        for (int position = 0; position < basis.Length; position++)
        {
            int row = basis[position].Constraint;
            if (row >= basis.Length && Math.Abs(weights[position]) > 1e-9)
            {
                if (!IsUsable(row) || _sum.Rows.Count > 200)
                {
                    return false;
                }

                _sum.Add(row, weights[position]);
            }
        }

        return true;
    }

    private void FollowChain(int start, List<int>?[] tightRows, List<FoundCut> found)
    {
        _sum.Clear();
        _sum.Add(start, 1);
        for (int length = 1; ; length++)
        {
            // A variable bound, x ≤ u·y, takes the place of a plain one.
            for (int place = 0; place < _sum.Columns.Count; place++)
            {
                int column = _sum.Columns[place];
                if (Inside(column) > 1e-6 && BestRow(column, tightRows, onlyBounds: true) is >= 0 and int bound)
                {
                    Cancel(column, bound);
                }
            }

            if (TryBothSigns(found, mostTerms: 100 + (Linear.VariableCount / 10)) || length == MostChainRows)
            {
                return;
            }

            var (next, row, deepest) = (-1, -1, 1e-6);
            foreach (int column in _sum.Columns)
            {
                if (Inside(column) > deepest && BestRow(column, tightRows, onlyBounds: false) is >= 0 and int other)
                {
                    (next, row, deepest) = (column, other, Inside(column));
                }
            }

            if (next < 0)
            {
                return;
            }

            Cancel(next, row);
        }
    }

    /// <summary>How far a real column of the sum is from its sides.</summary>
    private double Inside(int column) => _formula.IsInteger(column) || Math.Abs(_sum[column]) < 1e-9
        ? 0
        : Math.Min(Simplex.Point[column] - Linear.Lower[column], Linear.Upper[column] - Simplex.Point[column]);

    /// <summary>The tightest and shortest row with a column that is not yet in the sum, or -1.</summary>
    private int BestRow(int column, List<int>?[] tightRows, bool onlyBounds)
    {
        var (best, least) = (-1, double.PositiveInfinity);
        foreach (int row in tightRows[column] ?? [])
        {
            var columns = Linear.Matrix.Columns(row);
            bool isBound = columns is [int first, int second] && _formula.IsInteger(first + second - column);
            double score = Simplex.Slack(row) + (1e-6 * columns.Length);
            if (score < least && (isBound || !onlyBounds) && Math.Abs(Coefficient(row, column)) > 1e-4
                && Simplex.Slack(row) < Inside(column) && !_sum.Rows.Exists(member => member.Row == row))
            {
                (best, least) = (row, score);
            }
        }

        return best;
    }

    private double Coefficient(int row, int column) => Linear.Matrix.Values(row)[Linear.Matrix.Columns(row).IndexOf(column)];

    private void Cancel(int column, int row) => _sum.Add(row, -_sum[column] / Coefficient(row, column));

    private bool TryBothSigns(List<FoundCut> found, int mostTerms)
    {
        if (!_sum.Columns.Exists(column => _formula.IsInteger(column) && Fraction(column) > 1e-4))
        {
            return false;
        }

        var (first, second) = (_formula.Round(_sum, -1, mostTerms), _formula.Round(_sum, 1, mostTerms));
        var best = first is null || second?.Efficacy > first.Value.Efficacy ? second : first;
        found.AddRange(best is { } cut ? [cut] : []);
        return best is not null;
    }
}

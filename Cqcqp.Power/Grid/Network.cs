using System.Numerics;
using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Grid;

/// <summary>The checked elements of a case that are in service.</summary>
internal sealed class Network
{
    private const int Isolated = -1;
    private const double Unrated = 1e10;

    private readonly Dictionary<long, int> _positions = [];
    private readonly CaseData _data;

    public Network(CaseData data, List<string> notes)
    {
        _data = data;
        ReadBuses(data.Table("bus"), notes);
        ReadGenerators(data.Table("gen"));
        ReadBranches(data.Table("branch"), notes);
    }

    public List<Bus> Buses { get; } = [];

    public List<Generator> Generators { get; } = [];

    public List<Branch> Branches { get; } = [];

    /// <summary>Read on demand, because a table that is ignored need not be valid.</summary>
    public List<DcLine> ReadDcLines()
    {
        var lines = new List<DcLine>();
        var table = _data.OptionalTable("dcline");
        table?.RequireColumns(DcLineColumn.Loss1 + 1, "loss1");
        for (int row = 0; row < table?.Rows; row++)
        {
            int from = FindBus(table, row, DcLineColumn.From, "the from bus");
            int to = FindBus(table, row, DcLineColumn.To, "the to bus");
            if (table.Limit(row, DcLineColumn.Status, "the status") > 0 && from != Isolated && to != Isolated)
            {
                lines.Add(ReadDcLine(table, row, from, to));
            }
        }

        return lines;
    }

    private static Interval? ReadAngleLimit(Table table, int row, List<int> oneSided)
    {
        if (table.Columns <= BranchColumn.AngleMin)
        {
            return null;
        }

        var range = table.Columns > BranchColumn.AngleMax
            ? table.Range(row, BranchColumn.AngleMin, BranchColumn.AngleMax, "ang")
            : throw table.Error("has a column for angmin but none for angmax.");
        if (range is (0, 0) or ( <= -180, >= 180))
        {
            return null;
        }

        if (range.Upper - range.Lower < 360)
        {
            return range;
        }

        // Such as (-360, 10), which MATPOWER enforces on one side. Differences are taken between -180 and 180 degrees.
        if (range.Lower >= 180 || range.Upper <= -180)
        {
            return null;
        }

        oneSided.Add(row + 1);
        return new(Math.Max(range.Lower, -180), Math.Min(range.Upper, 180));
    }

    private void ReadBuses(Table table, List<string> notes)
    {
        table.RequireColumns(BusColumn.Vmin + 1, "Vmin");
        if (table.Rows > InputLimits.Dimension)
        {
            throw table.Error($"has more rows than the limit of {InputLimits.Dimension}.");
        }

        var untyped = new List<long>();
        var isolated = new List<long>();
        for (int row = 0; row < table.Rows; row++)
        {
            long id = table.Id(row, BusColumn.Id, "the bus number");
            double type = table.Limit(row, BusColumn.Type, "the type");
            if (type is not (0 or 1 or 2 or 3 or 4))
            {
                throw table.Error(row, $"the type is {Wording.Number(type)}, but must be 1, 2, 3 or 4.");
            }

            if (!_positions.TryAdd(id, type == 4 ? Isolated : Buses.Count))
            {
                throw table.Error(row, $"bus {Wording.Number(id)} is defined twice.");
            }

            if (type == 4)
            {
                isolated.Add(id);
                continue;
            }

            Buses.Add(ReadBus(table, row, id, isReference: type == 3));
            if (type == 0)
            {
                untyped.Add(id);
            }
        }

        if (Buses.Count == 0)
        {
            throw table.Error("has no bus in service.");
        }

        if (untyped.Count > 0)
        {
            notes.Add($"Type 0 is not a bus type; it is read as an ordinary bus at {Wording.List("bus", "buses", untyped)}.");
        }

        if (isolated.Count > 0)
        {
            notes.Add($"Isolated (type 4), and left out with all that is attached: {Wording.List("bus", "buses", isolated)}.");
        }
    }

    private Bus ReadBus(Table table, int row, long id, bool isReference)
    {
        var magnitude = table.Range(row, BusColumn.Vmin, BusColumn.Vmax, "V");
        if (magnitude.Upper <= 0)
        {
            throw table.Error(row, $"Vmax is {Wording.Number(magnitude.Upper)}, but must be above 0.");
        }

        var load = new Complex(table.Finite(row, BusColumn.Pd, "Pd"), table.Finite(row, BusColumn.Qd, "Qd"));
        var shunt = new Complex(table.Finite(row, BusColumn.Gs, "Gs"), table.Finite(row, BusColumn.Bs, "Bs"));
        double angle = table.Finite(row, BusColumn.Va, "Va");
        return new(row, id, isReference, load / _data.BaseMva, shunt / _data.BaseMva, magnitude, angle);
    }

    private void ReadGenerators(Table table)
    {
        table.RequireColumns(GeneratorColumn.Pmin + 1, "Pmin");
        for (int row = 0; row < table.Rows; row++)
        {
            int bus = FindBus(table, row, GeneratorColumn.Bus, "the bus");
            if (table.Limit(row, GeneratorColumn.Status, "the status") > 0 && bus != Isolated)
            {
                var p = table.Range(row, GeneratorColumn.Pmin, GeneratorColumn.Pmax, "P", _data.BaseMva);
                var q = table.Range(row, GeneratorColumn.Qmin, GeneratorColumn.Qmax, "Q", _data.BaseMva);
                var floor = ReadCapability(table, row, GeneratorColumn.Qc1Min, GeneratorColumn.Qc2Min, q.Lower);
                var ceiling = ReadCapability(table, row, GeneratorColumn.Qc1Max, GeneratorColumn.Qc2Max, q.Upper);
                Generators.Add(new(row, bus, p, q, floor, ceiling));
            }
        }
    }

    /// <summary>One line of a capability curve; null when there is none, or it only repeats the Q limit.</summary>
    private Line? ReadCapability(Table table, int row, int firstColumn, int secondColumn, double limit)
    {
        double p1 = table.Finite(row, GeneratorColumn.Pc1, "Pc1") / _data.BaseMva;
        double p2 = table.Finite(row, GeneratorColumn.Pc2, "Pc2") / _data.BaseMva;
        if (p1 == 0 && p2 == 0)
        {
            return null;
        }

        table.RequireColumns(GeneratorColumn.Qc2Max + 1, "Qc2max, for its capability curves");
        double q1 = table.Finite(row, firstColumn, "a Q of the capability curve") / _data.BaseMva;
        double q2 = table.Finite(row, secondColumn, "a Q of the capability curve") / _data.BaseMva;
        if (q1 == limit && q2 == limit)
        {
            return null;
        }

        var line = Line.Through(p1, q1, p2, q2);
        return double.IsFinite(line.Intercept)
            ? line
            : throw table.Error(row, "Pc1 equals Pc2, so they define no capability curve.");
    }

    private void ReadBranches(Table table, List<string> notes)
    {
        table.RequireColumns(BranchColumn.Status + 1, "the status");
        var oneSided = new List<int>();
        for (int row = 0; row < table.Rows; row++)
        {
            int from = FindBus(table, row, BranchColumn.From, "the from bus");
            int to = FindBus(table, row, BranchColumn.To, "the to bus");
            double status = table.Limit(row, BranchColumn.Status, "the status");
            if (status is not (0 or 1))
            {
                throw table.Error(row, $"the status is {Wording.Number(status)}, but must be 0 or 1.");
            }

            if (status == 1 && from != Isolated && to != Isolated)
            {
                Branches.Add(ReadBranch(table, row, from, to, ReadAngleLimit(table, row, oneSided)));
            }
        }

        if (oneSided.Count > 0)
        {
            notes.Add(
                $"The angle limit is one-sided in branch {Wording.List("row", "rows", oneSided)}; "
                    + "it applies to the difference taken between -180 and 180 degrees.");
        }
    }

    private Branch ReadBranch(Table table, int row, int from, int to, Interval? angle)
    {
        var impedance = new Complex(table.Finite(row, BranchColumn.R, "r"), table.Finite(row, BranchColumn.X, "x"));
        if (impedance.Magnitude < 1e-30)
        {
            throw table.Error(row, "r and x are both 0. Merge the two buses, or give the branch an impedance.");
        }

        double tap = table.Finite(row, BranchColumn.Tap, "the tap ratio");
        if (tap != 0 && Math.Abs(tap) < 1e-30)
        {
            throw table.Error(row, "the tap ratio is too close to 0.");
        }

        double rating = table.Limit(row, BranchColumn.RateA, "rateA");
        if (rating < 0)
        {
            throw table.Error(row, $"rateA is {Wording.Number(rating)}, but must be at least 0.");
        }

        if (from == to && angle is { Lower: > 0 } or { Upper: < 0 })
        {
            throw table.Error(row, "the branch joins a bus to itself, but its angle limit excludes 0.");
        }

        tap = tap == 0 ? 1 : tap;
        double shift = double.DegreesToRadians(table.Finite(row, BranchColumn.Shift, "the shift"));
        var ratio = Complex.FromPolarCoordinates(tap, shift);
        var series = 1 / impedance;
        var ytt = series + new Complex(0, table.Finite(row, BranchColumn.B, "b") / 2);
        double? limit = rating is 0 or >= Unrated ? null : rating / _data.BaseMva;
        return new(row, from, to, ytt / (tap * tap), -series / Complex.Conjugate(ratio), -series / ratio, ytt, limit, angle);
    }

    private DcLine ReadDcLine(Table table, int row, int from, int to)
    {
        double unit = _data.BaseMva;
        double fixedLoss = table.Finite(row, DcLineColumn.Loss0, "loss0") / unit;
        var delivery = new Line(-fixedLoss, 1 - table.Finite(row, DcLineColumn.Loss1, "loss1"));
        if (delivery.Slope <= 0)
        {
            throw table.Error(row, "loss1 is the fraction of the power that is lost, and must be below 1.");
        }

        var limits = table.Range(row, DcLineColumn.Pmin, DcLineColumn.Pmax, "P", unit);
        var sent = new Interval(SentAt(limits.Lower), SentAt(limits.Upper));
        if (sent.Lower > sent.Upper)
        {
            throw table.Error(row, "with these losses no flow meets both Pmin and Pmax.");
        }

        var atFrom = table.Range(row, DcLineColumn.QminFrom, DcLineColumn.QmaxFrom, "the from end's Q", unit);
        var atTo = table.Range(row, DcLineColumn.QminTo, DcLineColumn.QmaxTo, "the to end's Q", unit);
        return new(row, from, to, sent, delivery, atFrom, atTo);

        // A negative limit bounds the power at the to end.
        double SentAt(double limit) => limit >= 0 ? limit : (limit - delivery.Intercept) / delivery.Slope;
    }

    private int FindBus(Table table, int row, int column, string label)
    {
        long id = table.Id(row, column, label);
        return _positions.TryGetValue(id, out int position)
            ? position
            : throw table.Error(row, $"{label} is {Wording.Number(id)}, which is not in the bus table.");
    }
}

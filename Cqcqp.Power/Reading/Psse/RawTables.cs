using System.Numerics;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Reading.Psse;

/// <summary>A row of a MATPOWER table, and the line of the record that it comes from.</summary>
internal sealed record RawRow(int Line, double[] Values, string Name = "");

/// <summary>The MATPOWER tables that a PSS/E file fills, and the notes on what they cannot hold.</summary>
internal sealed class RawTables
{
    /// <summary>The voltage limits of a bus that has none, as in psse2mpc.</summary>
    public const double DefaultVmax = 1.1;

    public const double DefaultVmin = 0.9;

    private readonly Dictionary<string, List<int>> _remarks = [];

    public SortedDictionary<double, RawRow> Buses { get; } = [];

    public List<RawRow> Generators { get; } = [];

    public List<RawRow> Branches { get; } = [];

    public List<RawRow> DcLines { get; } = [];

    public IEnumerable<string> Notes =>
        _remarks.Select(remark => $"{remark.Key} ({Wording.List("line", "lines", remark.Value)}).");

    /// <summary>The row of the bus that a field names. A minus sign only marks the metered end.</summary>
    public double[] Bus(RawRecord record, int field) =>
        Buses.GetValueOrDefault(Math.Abs(record.Number(field, "a bus number")))?.Values
            ?? throw record.Error($"Bus {record.Text(field)} is not in the bus data.");

    public void AddBranch(RawRecord record, double[] from, double[] to, BranchData data) => Branches.Add(new(
        record.Line,
        [
            from[BusColumn.Id], to[BusColumn.Id], data.Impedance.Real, data.Impedance.Imaginary, data.Charging, .. data.Ratings,
            data.Tap, data.Shift, data.IsOn ? 1 : 0, -360, 360,
        ]));

    /// <summary>Gives a note, once for all the records that it applies to.</summary>
    public void Remark(bool applies, RawRecord record, string text)
    {
        if (applies)
        {
            _remarks.TryAdd(text, []);
            _remarks[text].Add(record.Line);
        }
    }

    public Dictionary<string, Binding> ToFields(RawFile file)
    {
        int line = file.Header.Line;
        var names = new CellArray(isCharacterMatrix: false);
        names.Rows.AddRange(Buses.Values.Select(bus => (0, new Value[] { new TextValue(bus.Name) })));
        var fields = new Dictionary<string, Binding>
        {
            ["version"] = new(new TextValue("2"), line),
            ["baseMVA"] = new(new Matrix(file.BaseMva), line),
            ["bus"] = Table([.. Buses.Values]),
            ["gen"] = Table(Generators),
            ["branch"] = Table(Branches),
            ["bus_name"] = new(names, line),
        };
        if (DcLines.Count > 0)
        {
            fields["dcline"] = Table(DcLines);
        }

        return fields;

        Binding Table(List<RawRow> rows)
        {
            double[] values = [.. rows.SelectMany(row => row.Values)];
            int columns = rows.Count == 0 ? 0 : rows[0].Values.Length;
            return new(new Matrix(rows.Count, columns, values) { RowLines = [.. rows.Select(row => row.Line)] }, line);
        }
    }
}

/// <summary>A branch in per unit, with its first three ratings.</summary>
internal sealed record BranchData(Complex Impedance, double[] Ratings, bool IsOn)
{
    public double Charging { get; init; }

    public double Tap { get; init; }

    public double Shift { get; init; }

    public static double[] ReadRatings(RawRecord record, int first) =>
        [.. Enumerable.Range(first, 3).Select(field => record.Number(field, "a rating", 0))];
}

using System.Globalization;
using System.Numerics;
using System.Text;
using Cqcqp.Power;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>Draws power networks, as MATPOWER text, whose loads and limits are fitted to a planted operating point.</summary>
internal sealed class Networks
{
    private const double BaseMva = 100;

    private readonly Draw _draw;
    private readonly bool _isLarge;
    private readonly List<Line> _lines = [];
    private readonly Role[] _roles;
    private readonly Complex[] _shunts;
    private readonly Complex[] _voltages;
    private readonly Matrix<Complex> _admittance;
    private readonly List<(int Bus, Complex Power, Interval Real, Interval Reactive)> _generators = [];

    private Networks(Draw draw, int busCount, bool mayBeUnlimited)
    {
        _draw = draw;
        _isLarge = busCount > 20;
        _roles = [Role.Generator, .. Enumerable.Range(1, busCount - 1).Select(_ => AnyRole())];
        _shunts = [.. _roles.Select(_ => draw.Chance(0.2) ? new Complex(0.02 * draw.Unit(), 0.1 * draw.Signed()) : 0)];
        _voltages = new Complex[busCount];
        _voltages[0] = Complex.FromPolarCoordinates(draw.Between(1, 1.05), draw.OneOf(0, 0, 3.1));
        _admittance = Matrix<Complex>.Build.DenseOfDiagonalArray(_shunts);
        for (int bus = 1; bus < busCount; bus++)
        {
            // Only near buses are joined, which keeps the cliques of a large network as small as those of a real one.
            int parent = bus - draw.Integer(1, Math.Min(bus, 3));
            _voltages[bus] =
                Complex.FromPolarCoordinates(draw.Between(0.96, 1.04), _voltages[parent].Phase + (0.15 * draw.Signed()));
            AddLine(parent, bus);
            if (draw.Chance(_isLarge ? 0.35 : 0.7))
            {
                AddLine(bus, bus - draw.Integer(1, Math.Min(bus, 5)));
            }
        }

        SolveForJunctions();
        foreach (int bus in Enumerable.Range(0, busCount).Where(bus => _roles[bus] == Role.Generator))
        {
            AddGenerators(bus, mayBeUnlimited);
        }
    }

    private enum Role
    {
        Load,
        Generator,
        Junction,
    }

    private bool IsConverted { get; init; }

    /// <summary>
    /// The model of a network, and its planted point. A converted one has voltage limits from zero, and 1e9 in place of no limit.
    /// </summary>
    public static (Model Model, Complex[] Point) Planted(Draw draw, int busCount, bool isConverted = false)
    {
        var network = new Networks(draw, busCount, mayBeUnlimited: true) { IsConverted = isConverted };
        var model = network.Build(extraLoad: 0);
        var values = network._voltages.Select((voltage, bus) => (Name: $"v{bus + 1}", Value: voltage))
            .Concat(network._generators.Select((unit, row) => (Name: $"pg{row + 1}", Value: (Complex)unit.Power.Real)))
            .Concat(network._generators.Select((unit, row) => (Name: $"qg{row + 1}", Value: (Complex)unit.Power.Imaginary)))
            .ToDictionary(entry => entry.Name, entry => entry.Value);
        Complex[] point = [.. model.Variables.Select(variable => values[variable.Name])];
        Require.AtMost(model.Check(point).MaxViolation, 0, 1e-11, "The planted point's violation");
        return (model, point);
    }

    /// <summary>A network whose load exceeds all that its generators can give, while no element has negative losses.</summary>
    public static Model Overloaded(Draw draw, int busCount)
    {
        var network = new Networks(draw, busCount, mayBeUnlimited: false);
        double load = Enumerable.Range(0, busCount).Sum(bus => network.Load(bus).Real);
        return network.Build(network._generators.Sum(unit => unit.Real.Upper) - load + draw.OneOf(1, 0.01));
    }

    private static void AddRow(StringBuilder text, params double[] cells) =>
        text.AppendJoin(
            ' ', cells.Select(cell => cell.ToString("R", CultureInfo.InvariantCulture).Replace("Infinity", "Inf"))).Append(";\n");

    /// <summary>Among a large network's many limits, a few without slack would leave little to tighten.</summary>
    private Interval Around(double value, double reach) => _isLarge
        ? new(value - (reach * _draw.Between(0.2, 1)), value + (reach * _draw.Between(0.2, 1)))
        : _draw.Around(value, reach);

    private Role AnyRole() => _draw.Chance(_isLarge ? 0.08 : 0.33) ? Role.Junction : _draw.OneOf(Role.Load, Role.Generator);

    private void AddLine(int from, int to)
    {
        double reactance = _draw.Between(0.1, 0.4) * (_draw.Chance(_isLarge ? 0.01 : 0.05) ? 0.003 : _draw.OneOf(1, 1, 1, 0.1));
        var impedance = new Complex(reactance * _draw.In((0, 0.6)), reactance);
        double ratio = _draw.Chance(0.2) ? _draw.Between(0.97, 1.03) : 1;
        var line = new Line(from, to, impedance, _draw.In((0, 0.2)), ratio, _draw.Chance(0.15) ? 5 * _draw.Signed() : 0);
        _draw.Label("tap", line.Ratio != 1);
        _draw.Label("shift", line.Shift != 0);
        _lines.Add(line);
        _admittance[from, from] += line.FromCurrent(1, 0);
        _admittance[from, to] += line.FromCurrent(0, 1);
        _admittance[to, from] += line.ToCurrent(1, 0);
        _admittance[to, to] += line.ToCurrent(0, 1);
    }

    private void SolveForJunctions()
    {
        int[] junctions = [.. Enumerable.Range(0, _roles.Length).Where(bus => _roles[bus] == Role.Junction)];
        if (junctions.Length == 0)
        {
            return;
        }

        _draw.Label("zero injection");
        Array.ForEach(junctions, bus => _voltages[bus] = 0);
        var inner =
            Matrix<Complex>.Build.Dense(junctions.Length, junctions.Length, (i, j) => _admittance[junctions[i], junctions[j]]);
        var solved = inner.Solve(CreateVector.DenseOfEnumerable(junctions.Select(bus => -Current(bus))));
        foreach (var (bus, voltage) in junctions.Zip(solved))
        {
            _voltages[bus] = voltage;
        }
    }

    private void AddGenerators(int bus, bool mayBeUnlimited)
    {
        int count = _draw.OneOf(1, 1, 1, 2);
        bool isUnlimited = mayBeUnlimited && _draw.Chance(0.15);
        _draw.Label("unlimited generator", isUnlimited);
        for (int unit = 0; unit < count; unit++)
        {
            var power = new Complex((Math.Max(0, Injection(bus).Real) / count) + _draw.Between(0.1, 0.5), 0.3 * _draw.Signed());
            var real = new Interval(
                _draw.OneOf(0, 0, 0.8 * power.Real), isUnlimited ? double.PositiveInfinity : Around(power.Real, 3).Upper);
            _generators.Add((bus, power, real, isUnlimited ? Interval.All : Around(power.Imaginary, 1.5)));
        }
    }

    private Complex Current(int bus) =>
        _admittance.Row(bus).Zip(_voltages).Aggregate(Complex.Zero, (sum, term) => sum + (term.First * term.Second));

    private Complex Injection(int bus) => _voltages[bus] * Complex.Conjugate(Current(bus));

    private Complex Load(int bus) => _roles[bus] == Role.Junction
        ? 0
        : _generators.Where(unit => unit.Bus == bus).Aggregate(-Injection(bus), (sum, unit) => sum + unit.Power);

    private Model Build(double extraLoad)
    {
        var text = new StringBuilder("function mpc = drawn\nmpc.version = '2';\nmpc.baseMVA = 100;\nmpc.bus = [\n");
        for (int bus = 0; bus < _roles.Length; bus++)
        {
            var load = BaseMva * (Load(bus) + (bus == _roles.Length - 1 ? extraLoad : 0));
            var shunt = BaseMva * _shunts[bus];
            var limits = Around(_voltages[bus].Magnitude, 0.12 * Math.Min(1, _voltages[bus].Magnitude));
            limits = IsConverted && _draw.Chance(0.5) ? new(0, _draw.OneOf(limits.Upper, 2)) : limits;
            double angle = bus == 0 ? double.RadiansToDegrees(_voltages[0].Phase) : 0;
            AddRow(
                text, bus + 1, bus == 0 ? 3 : 1, load.Real, load.Imaginary, shunt.Real, shunt.Imaginary, 1, 1, angle, 230, 1,
                limits.Upper, limits.Lower);
        }

        text.Append("];\nmpc.gen = [\n");
        foreach (var (bus, _, real, reactive) in _generators)
        {
            double Limit(double perUnit) => IsConverted ? Math.Clamp(BaseMva * perUnit, -1e9, 1e9) : BaseMva * perUnit;
            AddRow(text, bus + 1, 0, 0, Limit(reactive.Upper), Limit(reactive.Lower), 1, BaseMva, 1, Limit(real.Upper),
                Limit(real.Lower));
        }

        text.Append("];\nmpc.gencost = [\n");
        foreach (var unit in _generators)
        {
            double curvature = _draw.OneOf(0, 0.05, 0.05, unit.Real.IsBounded ? -0.02 : 0) * _draw.Unit();
            _draw.Label("concave cost", curvature < 0);
            AddRow(text, 2, 0, 0, 3, curvature, _draw.Between(5, 40), 0);
        }

        text.Append("];\nmpc.branch = [\n");
        bool hasAngleLimits = _draw.Chance(0.6);
        _draw.Label(hasAngleLimits ? "angle limits" : "no angle limits");
        _lines.ForEach(line => AddBranch(text, line, hasAngleLimits));
        string source = _draw.Note("case", text.Append("];").ToString());
        var limit = _draw.Note(
            "flow limit", _draw.OneOf(FlowLimit.ApparentPower, FlowLimit.ApparentPower, FlowLimit.Current, FlowLimit.RealPower));
        return OptimalPowerFlow.Build(PowerCase.Parse(source, "drawn.m"), new PowerFlowOptions { FlowLimit = limit }).Model;
    }

    private void AddBranch(StringBuilder text, Line line, bool hasAngleLimits)
    {
        var (from, to) = (_voltages[line.From], _voltages[line.To]);
        double load = Math.Max(
            line.FromCurrent(from, to).Magnitude * Math.Max(1, from.Magnitude),
            line.ToCurrent(from, to).Magnitude * Math.Max(1, to.Magnitude));
        double rating = _draw.Chance(0.6) ? BaseMva * (0.001 + (load * _draw.In((1, 1.6)))) : 0;
        double angle = double.RadiansToDegrees((from / to).Phase);
        var limits = hasAngleLimits ? Around(angle, _draw.OneOf(30, 10, 120)) : new Interval(-360, 360);
        var (resistance, reactance) = (line.Impedance.Real, line.Impedance.Imaginary);
        AddRow(
            text, line.From + 1, line.To + 1, resistance, reactance, line.Charging, rating, 0, 0, line.Ratio, line.Shift, 1,
            limits.Lower, limits.Upper);
    }

    /// <summary>A π section behind an ideal transformer at its from end. The shift is in degrees.</summary>
    private sealed record Line(int From, int To, Complex Impedance, double Charging, double Ratio, double Shift)
    {
        private Complex Tap => Complex.FromPolarCoordinates(Ratio, double.DegreesToRadians(Shift));

        public Complex FromCurrent(Complex from, Complex to) => Into(from / Tap, to) / Complex.Conjugate(Tap);

        public Complex ToCurrent(Complex from, Complex to) => Into(to, from / Tap);

        private Complex Into(Complex near, Complex far) => ((near - far) / Impedance) + (new Complex(0, Charging / 2) * near);
    }
}

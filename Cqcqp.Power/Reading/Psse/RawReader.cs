using System.Numerics;
using Cqcqp.Formats.Files;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Reading.Psse;

/// <summary>
/// Reads a PSS/E network as MATPOWER's psse2mpc converts it. Fields are counted from 0, and have PSS/E's names.
/// </summary>
internal sealed class RawReader(RawFile file)
{
    private const int LargestBusNumber = 999_999_999;

    private readonly RawTables _tables = new();

    public static CaseSource Read(string text, string fileName, List<string> notes)
    {
        var file = new RawFile(text, fileName);
        var reader = new RawReader(file);
        reader.ReadSections();
        notes.AddRange(reader._tables.Notes);
        var remarks = file.Titles.Where(title => !string.IsNullOrWhiteSpace(title)).Concat(reader._tables.Notes);
        return new(fileName, Path.GetFileName(InputFile.Stub(fileName)), reader._tables.ToFields(file))
        {
            Comments = [.. remarks.Select(remark => new Comment(0, remark.AsMemory(), IsInBlock: true))],
        };
    }

    private static void AddShunt(double[] bus, Complex admittance)
    {
        bus[BusColumn.Gs] += admittance.Real;
        bus[BusColumn.Bs] += admittance.Imaginary;
    }

    private static Complex Pair(RawRecord record, int first, string real, string imaginary) =>
        new(record.Number(first, real, 0), record.Number(first + 1, imaginary, 0));

    private static bool IsOn(RawRecord record, int field) => record.Code(field, "the status", 0, 1, 1) == 1;

    private void ReadSections()
    {
        if (file.Revision >= 34 && file.Peek() is { } first && (first.EndsSection || first.Text(0) is [>= 'A', ..]))
        {
            Pass("system-wide");
        }

        Read("bus", ReadBus);
        Read("load", ReadLoad);
        Read("fixed shunt", ReadFixedShunt, when: file.Revision >= 31);
        Read("generator", ReadGenerator);
        Read("branch", ReadBranch);
        Read("system switching device", ReadSwitch, when: file.Revision >= 34);
        new RawTransformers(file, _tables).Read();
        Pass("area");
        Read("two-terminal dc line", ReadDcLine);
        Omit("VSC dc line");
        Read("switched shunt", ReadSwitchedShunt, when: file.Revision == 30);
        Omit("impedance correction");
        Omit("multi-terminal dc line");
        Pass("multi-section line");
        Pass("zone");
        Pass("inter-area transfer");
        Pass("owner");
        Omit("FACTS device");
        Read("switched shunt", ReadSwitchedShunt, when: file.Revision >= 31);
        Omit("GNE device", when: file.Revision >= 32 && file.Peek() is not null);
        Omit("induction machine", when: file.Revision >= 33 && file.Peek() is not null);
        bool ratesCurrent = file.Header.Number(3, "XFRRAT", 0) > 0 || file.Header.Number(4, "NXFRAT", 0) > 0;
        _tables.Remark(
            ratesCurrent && _tables.Branches.Exists(branch => branch.Values[BranchColumn.RateA] != 0),
            file.Header,
            "The header marks ratings as currents, but they bound apparent power unless --flow-limit i is given");
    }

    private void Read(string section, Action<RawRecord> read, bool when = true)
    {
        foreach (var record in when ? file.Section(section) : [])
        {
            read(record);
        }
    }

    /// <summary>Passes a section that has no bearing on the power flow.</summary>
    private void Pass(string section) => Read(section, _ => { });

    private void Omit(string section, bool when = true) =>
        Read(section, record => _tables.Remark(true, record, $"Not modelled: the {section} data"), when);

    private void ReadBus(RawRecord record)
    {
        // Revision 30 has the bus's shunt here, and no owner before the voltage.
        bool isOld = file.Revision == 30;
        int id = record.Code(0, "the bus number", 1, LargestBusNumber, 0);
        var shunt = isOld ? Pair(record, 4, "GL", "BL") : 0;
        var (area, voltage) = isOld ? (6, 8) : (4, 7);
        bool hasLimits = !isOld && record.Has(9) && record.Has(10);
        _tables.Remark(!hasLimits, record, "Buses without voltage limits get 0.9 and 1.1");
        double[] row =
        [
            id, record.Code(3, "IDE", 1, 4, 1), 0, 0, shunt.Real, shunt.Imaginary, record.Code(area, "AREA", 0, int.MaxValue, 1),
            record.Number(voltage, "VM", 1), record.Number(voltage + 1, "VA", 0), record.Number(2, "BASKV", 0),
            record.Code(area + 1, "ZONE", 0, int.MaxValue, 1),
            hasLimits ? record.Number(9, "NVHI") : RawTables.DefaultVmax,
            hasLimits ? record.Number(10, "NVLO") : RawTables.DefaultVmin,
        ];
        if (!_tables.Buses.TryAdd(id, new(record.Line, row, record.Text(1).Trim())))
        {
            throw record.Error($"Bus {id} is defined twice.");
        }
    }

    private void ReadLoad(RawRecord record)
    {
        double[] bus = _tables.Bus(record, 0);
        if (!IsOn(record, 2))
        {
            return;
        }

        // YQ is negative for an inductive load.
        double voltage = bus[BusColumn.Vm];
        var current = Pair(record, 7, "IP", "IQ");
        var admittance = Complex.Conjugate(Pair(record, 9, "YP", "YQ"));
        var load = Pair(record, 5, "PL", "QL") + (current * voltage) + (admittance * voltage * voltage);
        bus[BusColumn.Pd] += load.Real;
        bus[BusColumn.Qd] += load.Imaginary;
        _tables.Remark(
            current != 0 || admittance != 0, record, "Loads that depend on the voltage are fixed at the file's voltage");
        _tables.Remark(
            file.Revision >= 34 && record.Number(16, "DGENF", 0) != 0 && Pair(record, 14, "DGENP", "DGENQ") != 0,
            record,
            "Not modelled: distributed generation at loads");
    }

    private void ReadFixedShunt(RawRecord record) =>
        AddShunt(_tables.Bus(record, 0), IsOn(record, 2) ? Pair(record, 3, "GL", "BL") : 0);

    private void ReadSwitchedShunt(RawRecord record)
    {
        var (status, initial) = file.Revision switch { <= 31 => (-1, 7), <= 34 => (3, 9), _ => (4, 11) };
        bool isOn = status < 0 || IsOn(record, status);
        double susceptance = record.Number(initial, "BINIT", 0);
        AddShunt(_tables.Bus(record, 0), new(0, isOn ? susceptance : 0));
        _tables.Remark(isOn, record, "Switched shunts are fixed at BINIT");
        _tables.Remark(!isOn && susceptance != 0, record, "Switched shunts that are off are left out, unlike in psse2mpc");
    }

    private void ReadGenerator(RawRecord record)
    {
        const double unlimited = 9999;
        int shift = file.Revision >= 35 ? 1 : 0;
        double[] row =
        [
            _tables.Bus(record, 0)[BusColumn.Id], record.Number(2, "PG", 0), record.Number(3, "QG", 0),
            record.Number(4, "QT", unlimited), record.Number(5, "QB", -unlimited), record.Number(6, "VS", 1),
            record.Number(8 + shift, "MBASE", file.BaseMva), IsOn(record, 14 + shift) ? 1 : 0,
            record.Number(16 + shift, "PT", unlimited), record.Number(17 + shift, "PB", -unlimited),
            .. new double[GeneratorColumn.FirstMultiplier - GeneratorColumn.Pc1],
        ];
        _tables.Generators.Add(new(record.Line, row));
        bool isOn = row[GeneratorColumn.Status] == 1;
        _tables.Remark(
            isOn && Pair(record, 11 + shift, "RT", "XT") != 0, record, "Not modelled: step-up transformers in generator records");
        _tables.Remark(
            isOn && record.Number(26 + (2 * shift), "WMOD", 0) is 2 or 3,
            record,
            "Wind machines get the Q limits QT and QB, not those of their power factor");
    }

    private void ReadBranch(RawRecord record)
    {
        var (ratings, shunts) = file.Revision >= 34 ? (7, 19) : (6, 9);
        double[] from = _tables.Bus(record, 0);
        double[] to = _tables.Bus(record, 1);
        var impedance = new Complex(record.Number(3, "R", 0), record.Number(4, "X"));
        bool isOn = IsOn(record, shunts + 4);
        var line = new BranchData(impedance, BranchData.ReadRatings(record, ratings), isOn);
        _tables.AddBranch(record, from, to, line with { Charging = record.Number(5, "B", 0) });
        AddShunt(from, isOn ? file.BaseMva * Pair(record, shunts, "GI", "BI") : 0);
        AddShunt(to, isOn ? file.BaseMva * Pair(record, shunts + 2, "GJ", "BJ") : 0);
    }

    /// <summary>A status of 2 means stuck closed.</summary>
    private void ReadSwitch(RawRecord record) => _tables.AddBranch(
        record,
        _tables.Bus(record, 0),
        _tables.Bus(record, 1),
        new(new(0, record.Number(3, "X", 1e-4)), BranchData.ReadRatings(record, 4), record.Code(16, "STAT", 0, 2, 1) != 0));

    /// <summary>A lossless line within 15% of its schedule, whose Q limits follow from the firing angles.</summary>
    private void ReadDcLine(RawRecord record)
    {
        int mode = record.Code(1, "MDC", 0, 2, 0);
        double setting = Math.Abs(record.Number(3, "SETVL", 0));
        double power = mode switch { 1 => setting, 2 => setting * record.Number(4, "VSCHD") / 1000, _ => 0 };
        var rectifier = file.Take("the two-terminal dc line data");
        var inverter = file.Take("the two-terminal dc line data");
        double[] from = _tables.Bus(rectifier, 0);
        double[] to = _tables.Bus(inverter, 0);
        _tables.DcLines.Add(new(
            record.Line,
            [
                from[BusColumn.Id], to[BusColumn.Id], mode == 0 ? 0 : 1, power, power, 0, 0, from[BusColumn.Vm], to[BusColumn.Vm],
                0.85 * power, 1.15 * power, .. ReactiveRange(rectifier), .. ReactiveRange(inverter), 0, 0,
            ]));

        // Q is least without overlap, and greatest at an overlap of 60 degrees.
        double[] ReactiveRange(RawRecord converter)
        {
            double least = double.DegreesToRadians(converter.Number(3, "the least firing angle"));
            double most = double.DegreesToRadians(converter.Number(2, "the greatest firing angle"));
            return [Math.Abs(power * Math.Tan(least)), Math.Abs(power * Math.Tan(Math.Acos((Math.Cos(most) + 0.5) / 2)))];
        }
    }
}

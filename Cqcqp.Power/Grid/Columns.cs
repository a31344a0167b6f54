namespace Cqcqp.Power.Grid;

/// <summary>Columns of the bus table, counted from 0.</summary>
internal static class BusColumn
{
    public const int Id = 0;
    public const int Type = 1;
    public const int Pd = 2;
    public const int Qd = 3;
    public const int Gs = 4;
    public const int Bs = 5;
    public const int Area = 6;
    public const int Vm = 7;
    public const int Va = 8;
    public const int BaseKv = 9;
    public const int Zone = 10;
    public const int Vmax = 11;
    public const int Vmin = 12;
    public const int Price = 13;
    public const int ReactivePrice = 14;
    public const int LastMultiplier = 16;
}

/// <summary>Columns of the gen table, counted from 0.</summary>
internal static class GeneratorColumn
{
    public const int Bus = 0;
    public const int Pg = 1;
    public const int Qg = 2;
    public const int Qmax = 3;
    public const int Qmin = 4;
    public const int Vg = 5;
    public const int Status = 7;
    public const int Pmax = 8;
    public const int Pmin = 9;
    public const int Pc1 = 10;
    public const int Pc2 = 11;
    public const int Qc1Min = 12;
    public const int Qc1Max = 13;
    public const int Qc2Min = 14;
    public const int Qc2Max = 15;
    public const int FirstMultiplier = 21;
    public const int LastMultiplier = 24;
}

/// <summary>Columns of the branch table, counted from 0.</summary>
internal static class BranchColumn
{
    public const int From = 0;
    public const int To = 1;
    public const int R = 2;
    public const int X = 3;
    public const int B = 4;
    public const int RateA = 5;
    public const int Tap = 8;
    public const int Shift = 9;
    public const int Status = 10;
    public const int AngleMin = 11;
    public const int AngleMax = 12;
    public const int Pf = 13;
    public const int Qf = 14;
    public const int Pt = 15;
    public const int Qt = 16;
    public const int LastMultiplier = 20;
}

/// <summary>Columns of the dcline table, counted from 0.</summary>
internal static class DcLineColumn
{
    public const int From = 0;
    public const int To = 1;
    public const int Status = 2;
    public const int Pf = 3;
    public const int Pt = 4;
    public const int Qf = 5;
    public const int Qt = 6;
    public const int Vf = 7;
    public const int Vt = 8;
    public const int Pmin = 9;
    public const int Pmax = 10;
    public const int QminFrom = 11;
    public const int QmaxFrom = 12;
    public const int QminTo = 13;
    public const int QmaxTo = 14;
    public const int Loss0 = 15;
    public const int Loss1 = 16;
    public const int LastMultiplier = 22;
}

/// <summary>Columns of the gencost and dclinecost tables, counted from 0.</summary>
internal static class CostColumn
{
    public const int Model = 0;
    public const int Count = 3;
    public const int First = 4;
}

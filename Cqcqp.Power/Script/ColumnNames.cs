namespace Cqcqp.Power.Script;

/// <summary>What MATPOWER's index functions return, in the order of their outputs, which is not always column order.</summary>
internal static class ColumnNames
{
    /// <summary>The names and values that a function returns; null for any other function.</summary>
    public static (string Name, int Value)[]? Of(string function) => function switch
    {
        "idx_bus" =>
        [
            .. Run(1, "PQ PV REF NONE"),
            .. Run(1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
        ],
        "idx_brch" =>
        [
            .. Run(1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"),
            .. Run(14, "PF QF PT QT MU_SF MU_ST"),
            .. Run(12, "ANGMIN ANGMAX"),
            .. Run(20, "MU_ANGMIN MU_ANGMAX"),
        ],
        "idx_gen" =>
        [
            .. Run(1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"),
            .. Run(22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"),
            .. Run(11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
        ],
        "idx_cost" => [.. Run(1, "PW_LINEAR POLYNOMIAL"), .. Run(1, "MODEL STARTUP SHUTDOWN NCOST COST")],
        _ => null,
    };

    /// <summary>What <c>define_constants</c> sets.</summary>
    public static IEnumerable<(string Name, int Value)> All() =>
        [.. Of("idx_bus")!, .. Of("idx_brch")!, .. Of("idx_gen")!, .. Of("idx_cost")!];

    /// <summary>The fields of the struct that <c>idx_dcline</c> returns.</summary>
    public static IEnumerable<(string Name, int Value)> DcLine() => Run(
        1,
        "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1 "
            + "MU_PMIN MU_PMAX MU_QMINF MU_QMAXF MU_QMINT MU_QMAXT");

    private static IEnumerable<(string Name, int Value)> Run(int first, string names) =>
        names.Split(' ').Select((name, offset) => (name, first + offset));
}

namespace Cqcqp.Formats;

/// <summary>The kinds of model file. Each may be compressed with gzip.</summary>
public enum ModelFormat
{
    /// <summary>The JSON model (<c>.json</c>), which holds every model. Read and written.</summary>
    Json,

    /// <summary>A BoxQP (<c>.in</c>).</summary>
    BoxQp,

    /// <summary>The LP format of CPLEX, Gurobi and SCIP (<c>.lp</c>). Read and written.</summary>
    Lp,

    /// <summary>Fixed or free MPS with quadratic sections (<c>.mps</c>, <c>.qps</c>).</summary>
    Mps,

    /// <summary>QPLIB (<c>.qplib</c>).</summary>
    Qplib,

    /// <summary>AMPL's NL format, text or binary (<c>.nl</c>).</summary>
    Nl,
}

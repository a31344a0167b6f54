using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Cqcqp.Bench.Support;
using Cqcqp.NlpLocal;

namespace Cqcqp.Bench.Local;

/// <summary>Ipopt through its C interface, on the callbacks of our own problem interface.</summary>
internal sealed class Ipopt
{
    private const string Library = "ipopt";

    private readonly INonlinearProblem _problem;
    private readonly double[] _x;
    private readonly double[] _constraints;
    private readonly double[] _multipliers;
    private readonly double[] _gradient;
    private readonly double[] _jacobian;
    private readonly double[] _hessian;
    private readonly double[] _objective = new double[1];
    private bool _hasValues;
    private bool _hasDerivatives;
    private int _iterations;

    private Ipopt(INonlinearProblem problem, double[] start)
    {
        _problem = problem;
        _x = [.. start];
        _constraints = new double[problem.ConstraintCount];
        _multipliers = new double[problem.ConstraintCount];
        _gradient = new double[problem.VariableCount];
        _jacobian = new double[problem.JacobianPattern.Count];
        _hessian = new double[problem.HessianPattern.Count];
    }

    // Truth values are passed as bytes, which reads correctly whether the library was built with int or with bool.
    private delegate int VectorCallback(int n, nint x, byte isNew, nint result, nint data);

    private delegate int ConstraintCallback(int n, nint x, byte isNew, int m, nint result, nint data);

    private delegate int JacobianCallback(
        int n, nint x, byte isNew, int m, int count, nint rows, nint columns, nint values, nint data);

    private delegate int HessianCallback(
        int n, nint x, byte isNew, double weight, int m, nint y, byte isNewY, int count, nint rows, nint columns, nint values,
        nint data);

    private delegate int IterationCallback(
        int mode, int iteration, double f, double primal, double dual, double mu, double norm, double shift, double dualLength,
        double primalLength, int trials, nint data);

    /// <summary>False if the library is not installed.</summary>
    public static bool TryLoad()
    {
        OpenBlas.ApplySettings();
        return NativeLibrary.TryLoad(Library, typeof(Ipopt).Assembly, null, out _);
    }

    /// <summary>
    /// Solves with Ipopt's defaults, apart from the barrier strategy and bounds that are kept as tightly as ours.
    /// </summary>
    public static (bool Converged, double[] Point, int Iterations) Solve(
        INonlinearProblem problem, double[] start, bool adaptive, double seconds) =>
        new Ipopt(problem, start).Run(adaptive, seconds);

    private (bool Converged, double[] Point, int Iterations) Run(bool adaptive, double seconds)
    {
        int n = _x.Length;
        int m = _constraints.Length;
        double[] lower = Filled(n, double.NegativeInfinity);
        double[] upper = Filled(n, double.PositiveInfinity);
        double[] rowLower = Filled(m, double.NegativeInfinity);
        double[] rowUpper = Filled(m, double.PositiveInfinity);
        _problem.GetBounds(lower, upper, rowLower, rowUpper);
        var clock = Stopwatch.StartNew();
        VectorCallback f = (_, point, isNew, result, _) => Copy(Values(point, isNew)._objective, result);
        ConstraintCallback c = (_, point, isNew, _, result, _) => Copy(Values(point, isNew)._constraints, result);
        VectorCallback df = (_, point, isNew, result, _) => Copy(Derivatives(point, isNew)._gradient, result);
        JacobianCallback dc = (_, point, isNew, _, _, rows, columns, values, _) =>
            values == 0 ? Copy(_problem.JacobianPattern, rows, columns) : Copy(Derivatives(point, isNew)._jacobian, values);
        HessianCallback h = (_, point, isNew, weight, _, y, _, _, rows, columns, values, _) =>
            values == 0 ? Copy(_problem.HessianPattern, rows, columns) : Copy(Hessian(point, isNew, weight, y), values);
        IterationCallback monitor = (_, iteration, _, _, _, _, _, _, _, _, _, _) =>
        {
            _iterations = iteration;
            return clock.Elapsed.TotalSeconds < seconds ? 1 : 0;
        };
        double[] point = [.. _x];
        nint handle = CreateIpoptProblem(
            n, lower, upper, m, OrNull(rowLower), OrNull(rowUpper), _jacobian.Length, _hessian.Length, 0, f, c, df, dc, h);
        if (handle == 0)
        {
            return (false, point, 0);
        }

        // By default Ipopt widens the bounds and moves the answer back, which low impedances turn into large violations.
        bool accepted = SetIntermediateCallback(handle, monitor) != 0
            && AddIpoptIntOption(handle, Text("print_level"), 0) != 0
            && AddIpoptStrOption(handle, Text("sb"), Text("yes")) != 0
            && AddIpoptStrOption(handle, Text("honor_original_bounds"), Text("no")) != 0
            && AddIpoptNumOption(handle, Text("bound_relax_factor"), 1e-9) != 0
            && AddIpoptStrOption(handle, Text("mu_strategy"), Text(adaptive ? "adaptive" : "monotone")) != 0;
        int status = accepted ? IpoptSolve(handle, point, 0, 0, 0, 0, 0, 0) : 0;
        FreeIpoptProblem(handle);
        GC.KeepAlive(new Delegate[] { f, c, df, dc, h, monitor });
        return accepted ? (status is 0 or 1, point, _iterations) : throw new BenchException("Ipopt refused an option.");
    }

    private void Read(nint point, byte isNew)
    {
        Marshal.Copy(point, _x, 0, _x.Length);
        _hasValues &= isNew == 0;
        _hasDerivatives &= isNew == 0;
    }

    private Ipopt Values(nint point, byte isNew)
    {
        Read(point, isNew);
        if (!_hasValues)
        {
            _objective[0] = _problem.Evaluate(_x, _constraints);
            _hasValues = true;
        }

        return this;
    }

    private Ipopt Derivatives(nint point, byte isNew)
    {
        Read(point, isNew);
        if (!_hasDerivatives)
        {
            _problem.EvaluateDerivatives(_x, _gradient, _jacobian);
            _hasDerivatives = true;
        }

        return this;
    }

    private double[] Hessian(nint point, byte isNew, double weight, nint y)
    {
        Read(point, isNew);
        if (_multipliers.Length > 0)
        {
            Marshal.Copy(y, _multipliers, 0, _multipliers.Length);
        }

        _problem.EvaluateHessian(_x, weight, _multipliers, _hessian);
        return _hessian;
    }

    private static int Copy(double[] values, nint target)
    {
        if (values.Length > 0)
        {
            Marshal.Copy(values, 0, target, values.Length);
        }

        return 1;
    }

    private static int Copy(IReadOnlyList<(int Row, int Column)> pattern, nint rows, nint columns)
    {
        if (pattern.Count > 0)
        {
            Marshal.Copy(pattern.Select(entry => entry.Row).ToArray(), 0, rows, pattern.Count);
            Marshal.Copy(pattern.Select(entry => entry.Column).ToArray(), 0, columns, pattern.Count);
        }

        return 1;
    }

    // Ipopt wants null for the bounds of no constraints, which an empty array does not give.
    private static double[]? OrNull(double[] values) => values.Length > 0 ? values : null;

    private static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text + '\0');

    [DllImport(Library)]
    private static extern nint CreateIpoptProblem(
        int n, double[] lower, double[] upper, int m, double[]? rowLower, double[]? rowUpper, int jacobianCount, int hessianCount,
        int firstIndex, VectorCallback f, ConstraintCallback c, VectorCallback df, JacobianCallback dc, HessianCallback h);

    [DllImport(Library)]
    private static extern byte SetIntermediateCallback(nint handle, IterationCallback callback);

    [DllImport(Library)]
    private static extern byte AddIpoptIntOption(nint handle, byte[] name, int value);

    [DllImport(Library)]
    private static extern byte AddIpoptNumOption(nint handle, byte[] name, double value);

    [DllImport(Library)]
    private static extern byte AddIpoptStrOption(nint handle, byte[] name, byte[] value);

    [DllImport(Library)]
    private static extern int IpoptSolve(
        nint handle, [In, Out] double[] x, nint c, nint f, nint y, nint zLower, nint zUpper, nint data);

    [DllImport(Library)]
    private static extern void FreeIpoptProblem(nint handle);
}

namespace Cqcqp;

/// <summary>
/// An inequality, made by <c>&lt;=</c> or <c>&gt;=</c>: a real-valued expression, and the range that it must lie in.
/// </summary>
/// <param name="Function">The left side, less the right one unless that is a number.</param>
/// <param name="Range">The range.</param>
public sealed record Relation(Expression Function, Interval Range);

/// <summary>Lets constraints be written as inequalities, as in <c>builder.AddConstraint("budget", x + y &lt;= 4)</c>.</summary>
public static class Relations
{
    extension(Expression)
    {
        /// <summary>The left side is at most the right one.</summary>
        public static Relation operator <=(Expression left, Expression right) => new(left - right, Interval.AtMost(0));

        /// <summary>The left side is at least the right one.</summary>
        public static Relation operator >=(Expression left, Expression right) => new(left - right, Interval.AtLeast(0));

        /// <summary>The expression is at most the number.</summary>
        public static Relation operator <=(Expression left, double right) => new(left, Interval.AtMost(right));

        /// <summary>The expression is at least the number.</summary>
        public static Relation operator >=(Expression left, double right) => new(left, Interval.AtLeast(right));

        /// <summary>The expression is at least the number.</summary>
        public static Relation operator <=(double left, Expression right) => new(right, Interval.AtLeast(left));

        /// <summary>The expression is at most the number.</summary>
        public static Relation operator >=(double left, Expression right) => new(right, Interval.AtMost(left));
    }

    /// <summary>Adds an inequality between real-valued expressions.</summary>
    public static void AddConstraint(this ModelBuilder builder, string name, Relation relation)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(relation);
        builder.AddConstraint(name, relation.Function, relation.Range);
    }
}

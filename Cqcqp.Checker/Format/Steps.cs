using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Format;

/// <summary>One step as the file states it. Each whole number is the place of a quantity in the ledger.</summary>
internal abstract record Step;

/// <summary>Ends the present case.</summary>
internal sealed record CloseStep : Step;

/// <summary>Begins two cases, below and above a point.</summary>
internal sealed record SplitStep(int Quantity, double Point) : Step;

/// <summary>Drops all but the first so many quantities.</summary>
internal sealed record ForgetStep(int Kept) : Step;

/// <summary>Defines a sum of products.</summary>
internal sealed record SumStep((double Coefficient, int First, int Second)[] Terms) : Step;

/// <summary>Defines the squared magnitude of a complex number.</summary>
internal sealed record PhasorStep(int Real, int Imaginary) : Step;

/// <summary>Defines the parts and the angle of one phasor times the conjugate of another.</summary>
internal sealed record PairStep(int First, int Second) : Step;

/// <summary>Chooses the coordinates for later combinations.</summary>
internal sealed record BasisStep((int Entering, int Leaving)[] Exchanges) : Step;

/// <summary>Bounds a sum by the ranges of what it is made of.</summary>
internal sealed record EvaluateStep(int Quantity, Interval Claim, int[] Corners) : Step;

/// <summary>Narrows a range by showing that, beyond the claim, a sum could not stay in its own.</summary>
internal sealed record ShaveStep(int Quantity, Interval Claim, int Row) : Step;

/// <summary>Adds up multiples of quantities, and bounds any of them by the others.</summary>
internal sealed record CombineStep(
    (int Quantity, double Multiplier)[] Multiples,
    (int Phasor, double OfReal, double OfImaginary)[] Discs,
    int[] Squares,
    (int Multiple, Interval Claim)[] Claims) : Step;

/// <summary>Gives an angle a whole turn of the circle as its arc.</summary>
internal sealed record TurnStep(int Angle, Interval Arc) : Step;

/// <summary>Bounds an angle by the sum of those along a path between its phasors.</summary>
internal sealed record CycleStep(int Angle, Interval Claim, int[] Path) : Step;

/// <summary>Establishes a flow, and bounds its current. A place of 0 stands for none.</summary>
internal sealed record FlowStep(
    int Hub, int Current, int Real, int Imaginary, int Disc, int LinearReal, int Equation, Interval Claim)
    : Step;

/// <summary>Bounds from below a sum of a flow's quantities.</summary>
internal sealed record CurrentStep(int Quantity, Interval Claim, int Flow) : Step;

/// <summary>Keeps only the two ends of a coordinate along which the cost is concave.</summary>
internal sealed record EndsStep(int Coordinate) : Step;

namespace Cqcqp.Cli.Report;

/// <summary>An SVG chart with two axes. Marks are placed by value and styled by class.</summary>
internal sealed class Plot
{
    private const double Top = 10;
    private const double RightMargin = 24;
    private const double BottomMargin = 48;
    private const double CharacterWidth = 7.6;

    private readonly Axis _x;
    private readonly Axis _y;
    private readonly double _left;
    private readonly double _width;
    private readonly double _height;
    private readonly Markup _marks = Markup.Empty;

    /// <summary>Makes a chart of the given outer size. Without a height, the area inside the axes is square.</summary>
    public Plot(Axis x, Axis y, double width, double? height)
    {
        _x = x;
        _y = y;
        _left = Math.Max(64, 32 + (CharacterWidth * y.Ticks.Select(tick => tick.Label.Length).DefaultIfEmpty().Max()));
        _width = width - _left - RightMargin;
        _height = height - Top - BottomMargin ?? _width;
    }

    public void Dot(string kind, double x, double y, double radius, string? hint = null) => _marks.Add(
        $"<circle class=\"{kind}\" cx=\"{X(x)}\" cy=\"{Y(y)}\" r=\"{radius}\">{Hint(hint)}</circle>");

    /// <summary>A circle around the origin, on axes of equal scale.</summary>
    public void Ring(double radius) => Dot("guide", 0, 0, X(radius) - X(0));

    public void Label(double x, double y, string text) => _marks.Add(
        $"<text class=\"label\" x=\"{X(x)}\" y=\"{Y(y) - 9}\" text-anchor=\"middle\">{text}</text>");

    public void Line(string kind, double x1, double y1, double x2, double y2) => _marks.Add(
        $"<path class=\"{kind}\" d=\"M{X(x1)} {Y(y1)}L{X(x2)} {Y(y2)}\"/>");

    public void Level(string kind, double y) => Line(kind, _x.Low, y, _x.High, y);

    /// <summary>A value that holds from each point until the next, and from the last to the end of the axis.</summary>
    public void Steps(string kind, IReadOnlyList<(double X, double Y)> points)
    {
        if (points.Count > 0)
        {
            var path = Markup.Join(points.Skip(1).Select(point => Markup.Of($"H{X(point.X)}V{Y(point.Y)}")));
            _marks.Add($"<path class=\"{kind} line\" d=\"M{X(points[0].X)} {Y(points[0].Y)}{path}H{X(_x.High)}\"/>");
            Dot(kind, points[^1].X, points[^1].Y, 3.5);
        }
    }

    /// <summary>A bar at a place, which leaves room between itself and its neighbours.</summary>
    public void Bar(string kind, int place, double low, double high, string? hint = null)
    {
        double width = Math.Min(56, 0.7 * _width / (_x.High - _x.Low));
        double top = Y(Math.Max(low, high));
        double height = Math.Max(1, Math.Abs(Y(low) - Y(high)));
        double left = X(place) - (width / 2);
        _marks.Add($"<rect class=\"{kind}\" x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\">{Hint(hint)}</rect>");
    }

    /// <summary>Bars at all places as one outline, for when they are too many to tell apart.</summary>
    public void Area(string kind, IReadOnlyList<(double Low, double High)> spans)
    {
        var places = Enumerable.Range(0, spans.Count);
        var over = Markup.Join(places.Select(place => Markup.Of($"V{Y(spans[place].High)}H{X(place + 0.5)}")));
        var back = Markup.Join(places.Reverse().Select(place => Markup.Of($"V{Y(spans[place].Low)}H{X(place - 0.5)}")));
        _marks.Add($"<path class=\"{kind}\" d=\"M{X(-0.5)} {Y(spans[0].Low)}{over}{back}Z\"/>");
    }

    public Markup Render(string description)
    {
        double bottom = Top + _height;
        var rows = Markup.Join(_y.Ticks.Select(tick => Markup.Of($"""
            <path class="grid" d="M{_left} {Y(tick.Value)}h{_width}"/>
            <text x="{_left - 7}" y="{Y(tick.Value) + 4}" text-anchor="end">{tick.Label}</text>
            """)));
        var columns = Markup.Join(_x.Ticks.Select(tick => Markup.Of($"""
            <path class="axis" d="M{X(tick.Value)} {bottom}v4"/>
            <text x="{X(tick.Value)}" y="{bottom + 21}" text-anchor="middle">{tick.Label}</text>
            """)));
        return Markup.Of($"""
            <div class="chart"><svg viewBox="0 0 {_left + _width + RightMargin} {bottom + BottomMargin}" role="img"
            aria-label="{description}">{rows}{columns}<path class="axis" d="M{_left} {bottom}h{_width}"/>
            <text x="{_left + (_width / 2)}" y="{bottom + 42}" text-anchor="middle">{_x.Title}</text>
            <text transform="translate(13 {Top + (_height / 2)}) rotate(-90)" text-anchor="middle">{_y.Title}</text>
            {_marks}</svg></div>
            """);
    }

    private static Markup Hint(string? hint) => hint is null ? Markup.Empty : Markup.Of($"<title>{hint}</title>");

    private double X(double value) => _left + (_width * _x.Fraction(value));

    private double Y(double value) => Top + (_height * (1 - _y.Fraction(value)));
}

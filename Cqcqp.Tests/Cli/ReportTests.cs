using System.Net;
using System.Text.Json;
using Cqcqp.Cli.Report;
using Cqcqp.Cli.Results;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cli;

public sealed class ReportTests : IDisposable
{
    private const string HostileName = "</title></svg><img src=x onerror=alert(1)>\"'&amp;";

    /// <summary>Loads each report at the width of a desk and of a phone, and describes what the browser made of it.</summary>
    private const string Inspector = """
        <body><pre id="facts"></pre><script>
        const frames = ["small", "large", "names"].flatMap(name => [1200, 380].map(width =>
          document.body.appendChild(Object.assign(document.createElement("iframe"), { src: name + ".html", width }))));
        const collide = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
        onload = () => facts.textContent = JSON.stringify(frames.map(({ contentDocument: page }) => {
          const all = (selector, owner = page) => [...owner.querySelectorAll(selector)];
          const labels = all("svg").map(chart => all("text:not(.label)", chart).map(text => text.getBoundingClientRect()));
          return {
            verdict: page.querySelector("h1").textContent,
            sections: all("section").map(section => section.id).join(" "),
            voltages: all("#voltages circle").length,
            firstCell: page.querySelector("td").textContent,
            foreign: all("script, img, link, a, [src], [onerror]").length,
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            collisions: labels.flatMap(boxes => boxes.filter((a, i) => boxes.slice(i + 1).some(b => collide(a, b)))).length,
            smallestText: Math.min(...labels.flat().map(box => box.height)),
            broken: all("svg").filter(chart => /NaN|Infinity/.test(chart.innerHTML)).length,
          };
        }));
        </script>
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [ProgramFact("chromium")]
    public void BrowserShowsSmallLargeAndHostileModelsReadably()
    {
        _box.Succeed("solve", _box.Write("small.m", Samples.Chain(3)), "--report", _box["small.html"]);
        _box.Succeed("local", _box.Write("large.m", Samples.Chain(3000)), "--report", _box["large.html"]);
        string hostile = _box.Write("names.json", Samples.Json(HostileName, HostileName + "2"));
        _box.Succeed("solve", hostile, "--report", _box["names.html"]);

        var pages = Inspect();
        Assert.Equal("Global optimum proven", pages[0].Text("verdict"));
        Assert.Matches("convergence gap voltages loading dispatch prices.* time", pages[0].Text("sections"));
        Assert.Equal((3, 3000), (pages[0].Number("voltages"), pages[2].Number("voltages")));
        Assert.Contains("plane variables", pages[4].Text("sections"));
        Assert.Equal(HostileName, pages[4].Text("firstCell"));
        Assert.All(pages, page =>
        {
            Assert.Equal((0, 0), (page.Number("foreign"), page.Number("broken")));
            Assert.Equal((0, 0), (page.Number("overflow"), page.Number("collisions")));
            Assert.InRange(page.Number("smallestText"), 8, 20);
        });
    }

    [Fact]
    public void RunWithoutAPointStillHasAReport()
    {
        string path = _box.Write("heavy.m", Samples.TwoBuses.Replace("7 2 80", "7 2 800"));
        _box.Succeed("solve", path, "--report", _box["heavy.html"], "--solved-case", _box["solved.m"]);
        Assert.Contains("<h1>Infeasible</h1>", _box.Read("heavy.html"));
        Assert.DoesNotContain("solved.m", _box.Names);
    }

    [Fact]
    public void MarkupEscapesTextButNotMarkup() =>
        Assert.Equal("<p><b>&lt;i&gt;&quot;</b></p>", Markup.Of($"<p>{Markup.Of($"<b>{"<i>\""}</b>")}</p>").ToString());

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1 + 1e-15)]
    [InlineData(17551.2, 17551.9)]
    [InlineData(-3e-8, 5e-8)]
    [InlineData(-1e300, 1e300)]
    public void AxisHoldsItsValuesAndTellsItsTicksApart(double least, double most)
    {
        var axis = Axis.Around("", Extent.Of([least, most]));
        Assert.True(axis.Low <= least && most < axis.High);
        Assert.InRange(axis.Ticks.Count, 3, 8);
        Assert.Distinct(axis.Ticks.Select(tick => tick.Label));
    }

    private JsonElement[] Inspect()
    {
        string[] flags =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-sync", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
            "--allow-file-access-from-files", $"--user-data-dir={_box["profile"]}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ];
        var address = new Uri(_box.Write("inspector.html", Inspector));
        using var browser = new ChildProcess("chromium", [.. flags, "--dump-dom", address.AbsoluteUri]);
        string facts = browser.Wait().Output.Split("<pre id=\"facts\">")[1].Split("</pre>")[0];
        return [.. JsonElement.Parse(WebUtility.HtmlDecode(facts)).EnumerateArray()];
    }
}

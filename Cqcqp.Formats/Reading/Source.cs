using Cqcqp.Formats.Files;

namespace Cqcqp.Formats.Reading;

/// <summary>One reading of one file: its errors, its notes, and the work that it may still cause.</summary>
internal sealed class Source(string name, CancellationToken cancellationToken)
{
    private readonly HashSet<string> _topics = [];
    private long _terms;

    public string Name => name;

    /// <summary>The model's name, when the file states none.</summary>
    public string ModelName => Path.GetFileName(InputFile.Stub(name));

    public List<string> Notes { get; } = [];

    /// <summary>The variables that follow the file's own, each as the value that suits those before it best.</summary>
    public List<Func<double[], double>> AddedVariables { get; } = [];

    /// <summary>The same file, with nothing read yet.</summary>
    public Source Restart() => new(name, cancellationToken);

    /// <summary>An error at a line; line 0 stands for the whole file.</summary>
    public InputFileException Error(int line, string cause) => new(name, line > 0 ? line : null, cause);

    /// <summary>Adds a note. Of the notes on one topic only the first is kept, so that none is lost in a flood.</summary>
    public void Note(int line, string text, string? topic = null)
    {
        if (_topics.Add(topic ?? text))
        {
            Notes.Add(InputFileException.Locate(name, line > 0 ? line : null, text));
        }
    }

    /// <summary>Accounts for terms before they are stored. This is also where a reading is cancelled.</summary>
    public void CountTerms(long count, int line)
    {
        cancellationToken.ThrowIfCancellationRequested();
        _terms += count;
        if (_terms > InputLimits.Terms)
        {
            throw Error(line, $"The model passes the limit of {InputLimits.Terms} terms.");
        }
    }

    public void RequireDimension(long count, int line, string what)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (count > InputLimits.Dimension)
        {
            throw Error(line, $"The model has at least {count} {what}; the limit is {InputLimits.Dimension}.");
        }
    }
}

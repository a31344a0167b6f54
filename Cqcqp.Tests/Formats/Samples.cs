using Cqcqp.Formats;

namespace Cqcqp.Tests.Formats;

/// <summary>
/// One model in every format: maximise 1 + 2a + 3a² + 4ab with a + 5b + 6ab ≤ 7, a in [-1, 2] and b in [0, 3].
/// At (2, 3) the objective is 41 and the row 53. The BoxQP has the same objective without the constant, and no row.
/// </summary>
internal static class Samples
{
    public const string Lp = """
        \ Modèle à deux variables
        Maximize
         gain: 2 é + 0 b + [ 6 é^2 + 8 é * b ] / 2 + 1
        Subject To
         côté: é + 5.0 b + [ 6 é * b ] <= 7
        Bounds
         -1 <= é <= 2
         b <= 3
        End
        """;

    public const string Mps = """
        * Modèle à deux variables
        NAME sample
        OBJSENSE
            MAX
        ROWS
         N gain
         L côté
        COLUMNS
         é gain 2 côté 1
         b côté 5.0
        RHS
         rhs gain -1 côté 7
        BOUNDS
         LO set é -1
         UP set é 2
         UP set b 3
        QUADOBJ
         é é 6
         é b 4
        QCMATRIX côté
         é b 3
         b é 3
        ENDATA
        """;

    public const string Qplib = """
        sample # Modèle à deux variables
        QCQ
        maximize
        2 variables
        1 constraint
        2
        1 1 6
        2 1 8
        0 default cost
        1
        1 2
        1 constant
        1
        1 2 1 12
        2
        1 1 1
        1 2 5.0
        1e30 infinity
        -1e30 default lower side
        0
        7 default upper side
        0
        0 default lower bound
        1
        1 -1
        3 default upper bound
        1
        1 2
        0.5 default start
        0
        0 default multiplier
        0
        0 default bound multiplier
        0
        2 variable names
        1 é
        2 b
        1 constraint name
        1 côté
        """;

    public const string Nl = """
        g3 1 1 0 # Modèle à deux variables
         2 1 1 0 0
         1 1
         0 0
         2 2 2
         0 0 0 1
         0 0 0 0 0
         2 1
         0 0
         1 0 0 0 0
        V2 0 0
        o2
        v0
        v1
        C0 # côté
        o2
        n6
        v2
        O0 1
        o54
        3
        n1
        o2
        n3
        o5
        v0
        n2
        o2
        v2
        n4
        r
        1 7
        b
        0 -1 2
        0 0 3
        k1
        1
        J0 2
        0 1
        1 5.0
        G0 1
        0 2
        """;

    public const string Json = """
        { "formatVersion": 1, "name": "Modèle", "sense": "maximize",
          "variables": [ { "name": "é", "type": "real", "re": [-1, 2] }, { "name": "b", "type": "real", "re": [0, 3] } ],
          "objective": { "constant": 1, "linear": [["é", 2, 0]], "quadratic": [["é", "é", 3, 0], ["é", "b", 4, 0]] },
          "constraints": [
            { "name": "côté", "upper": 7, "linear": [["é", 1, 0], ["b", 5.0, 0]], "quadratic": [["é", "b", 6, 0]] } ] }
        """;

    public const string BoxQp = """
        2
        2.0 0
        6 4
        4 0
        """;

    public static string Of(ModelFormat format) => format switch
    {
        ModelFormat.Json => Json,
        ModelFormat.BoxQp => BoxQp,
        ModelFormat.Lp => Lp,
        ModelFormat.Mps => Mps,
        ModelFormat.Qplib => Qplib,
        _ => Nl,
    };

    /// <summary>The same model as a binary NL file, with each kind of constant and a suffix.</summary>
    public static byte[] BinaryNl(bool isBigEndian)
    {
        string header = $"b3 1 1 0\n2 1 1 0 0\n1 1\n0 0\n2 2 2\n0 0 {(isBigEndian ? 2 : 1)} 1\n0 0 0 0 0\n2 1\n0 0\n1 0 0 0 0\n";
        object[] fields =
        [
            'S', 4, 1, 2, 'a', 'b', 0, 0.5,
            'V', 2, 0, 0, 'o', 2, 'v', 0, 'v', 1,
            'C', 0, 'o', 2, 's', (short)6, 'v', 2,
            'O', 0, 1, 'o', 54, 3, 'l', 1, 'o', 2, 'n', 3.0, 'o', 5, 'v', 0, 'n', 2.0, 'o', 2, 'v', 2, 'n', 4.0,
            'r', '1', 7.0, 'b', '0', -1.0, 2.0, '0', 0.0, 3.0, 'k', 1, 1,
            'J', 0, 2, 0, 1.0, 1, 5.0, 'G', 0, 1, 0, 2.0,
        ];
        return [.. header.Select(letter => (byte)letter), .. fields.SelectMany(Encode)];

        IEnumerable<byte> Encode(object field)
        {
            byte[] bytes = field switch
            {
                char letter => [(byte)letter],
                short small => BitConverter.GetBytes(small),
                int whole => BitConverter.GetBytes(whole),
                _ => BitConverter.GetBytes((double)field),
            };
            return isBigEndian == BitConverter.IsLittleEndian ? bytes.Reverse() : bytes;
        }
    }

    public static void AssertIsSample(ModelFile file)
    {
        var model = file.Model;
        Assert.Empty(file.Notes);
        Assert.Equal(Sense.Maximize, model.Sense);
        if (file.Format == ModelFormat.BoxQp)
        {
            Assert.Equal(40, model.ObjectiveAt(2, 3));
            Assert.Equal("x1 x2", model.Names());
            Assert.All(model.Variables, variable => Assert.Equal((0, 1), variable.RealRange));
            return;
        }

        Assert.Equal(41, model.ObjectiveAt(2, 3));
        Assert.Equal(53, model.RowAt(0, 2, 3));
        Assert.Equal(Interval.AtMost(7), model.Row(0).Range);
        Assert.Equal([(-1, 2), (0, 3)], model.Variables.Select(variable => variable.RealRange));
        Assert.Equal(file.Format == ModelFormat.Nl ? "x1 x2 c1" : "é b côté", $"{model.Names()} {model.Row(0).Name}");
    }
}

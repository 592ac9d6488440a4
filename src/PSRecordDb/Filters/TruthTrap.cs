using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Filters;

/// <summary>A column that is taken for true or false, as in { $_.Off }, and holds text such as 'False', which is true.</summary>
internal sealed record TruthTrap(ExpressionAst Node, Column Column) : DataTrap(Node, Column)
{
    private const int OrdinaryTexts = 50;

    /// <summary>Each word for false, with its opposite.</summary>
    private static readonly Dictionary<string, string> Opposites = new(CaseFold.Names)
    {
        ["False"] = "True",
        ["0"] = "1",
        ["$false"] = "$true",
        ["no"] = "yes",
        ["n"] = "y",
        ["f"] = "t",
        ["off"] = "on",
        ["falsch"] = "wahr",
        ["faux"] = "vrai",
        ["onwaar"] = "waar",
        ["falso"] = "verdadero",
    };

    // The other words count only in a column of such words: NO is also Norway, and F a sex or a grade.
    private static readonly string[] Unmistakable = ["False", "0", "$false"];

    /// <summary>For a command that only reads: a column that starts with ordinary text is read no further.</summary>
    public bool GoesBySample { get; init; }

    private string[] FalseWords { get; init; } = [.. Opposites.Keys];

    /// <summary>In an object column of bools, any text but a word for true misleads.</summary>
    private bool IsAmongBools { get; init; }

    public override Trap? Confirmed(ColumnSurvey survey, Filter[] conditions)
    {
        if (
            GoesBySample
            && Column.Type.IsText
            && survey.Texts([new Filter.IsTruthy(Column.Id), .. conditions], OrdinaryTexts).All(IsOrdinary)
        )
            return null;
        TruthTrap trap = this with { IsAmongBools = survey.Kind == DataType.Bool };
        string? text = trap.FirstMisleading(survey, conditions);
        if (text is not null && !trap.IsAmongBools && !HoldsFlags(survey.SampleOfTexts()))
        {
            trap = trap with { FalseWords = Unmistakable };
            text = trap.Correction(text) is null ? trap.FirstMisleading(survey, conditions) : text;
        }

        return text is null ? null : trap with { Explanation = trap.Explain(text), HasClearMeaning = true };
    }

    public override bool? Correction(object? stored) =>
        stored is string { Length: > 0 } text && (IsAmongBools ? PlainText.ParseBool(StoredText.ToBytes(text)) != true : IsFalseWord(text))
            ? false
            : null;

    private static bool HoldsFlags(IEnumerable<string> sample)
    {
        ILookup<bool?, string> byTruth = sample
            .Where(text => text.Length > 0 && !ColumnEvidence.IsPlaceholder(text))
            .ToLookup(text => PlainText.ParseBool(StoredText.ToBytes(text)));
        int others = byTruth[null].Count();
        return others == 0 || (byTruth[true].Any() && byTruth[true].Count() + byTruth[false].Count() > others);
    }

    private static bool IsOrdinary(string text) =>
        text.Any(char.IsLetter)
        && text[0] != '$'
        && !ColumnEvidence.IsPlaceholder(text)
        && PlainText.ParseBool(StoredText.ToBytes(text)) is null;

    private bool IsFalseWord(string text) => FalseWords.Contains(text, CaseFold.Names);

    private string? FirstMisleading(ColumnSurvey survey, Filter[] conditions)
    {
        if (!Column.Type.IsText)
            return survey.Texts(conditions).FirstOrDefault(text => Correction(text) is not null);
        var isFalseWord = new Filter.Any(
            [.. FalseWords.Select(word => new Filter.Comparison(Column.Id, Relation.Equal, word, CaseSensitive: false, WhenNull: false))]
        );
        return survey.Texts([isFalseWord, .. conditions]).FirstOrDefault(IsFalseWord);
    }

    private string Explain(string text)
    {
        string property = Node.Extent.Text;
        string problem = $"the column holds the text {Wording.Quote(text)}, and PowerShell takes any text that is not empty for $true.";
        if (IsAmongBools)
            return $"{problem} Write {property} -eq $true, or {property} -eq $false.";
        string opposite = Opposites.TryGetValue(text, out string? word) ? word : "True";
        return $"{problem} Write {property} -eq {Wording.Literal(opposite)}, or {property} -eq {Wording.Literal(text)}. "
            + $"To ask whether there is any text, write -not [string]::IsNullOrEmpty({property}).";
    }
}

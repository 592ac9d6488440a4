using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Filters;

/// <summary>-lt, -le, -gt or -ge between a column and one value, which PowerShell answers by text if the column's value is text.</summary>
internal sealed record Ordering(BinaryExpressionAst Node, Operation Operation, object Value, bool ColumnIsLeft)
{
    private readonly string _valueAsText = LanguagePrimitives.ConvertTo<string>(Value);

    public string Property => (ColumnIsLeft ? Node.Left : Node.Right).Extent.Text;

    public string Other => (ColumnIsLeft ? Node.Right : Node.Left).Extent.Text;

    /// <param name="order">How the column's value compares with the other.</param>
    public bool Holds(int? order) => Predicate.Holds(Operation.Relation, ColumnIsLeft ? order : -order);

    public bool HoldsAsText(string stored) => Holds(ValueOrder.Compare(stored, _valueAsText, Operation.CaseSensitive));

    /// <summary>The comparison with the casts that make it go by a type.</summary>
    public string SpelledAs(string type, string other) =>
        ColumnIsLeft
            ? $"({Property} -as [{type}]) {Node.ErrorPosition.Text} {other}"
            : $"[{type}]{other} {Node.ErrorPosition.Text} ({Property} -as [{type}])";
}

using System.Management.Automation;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;

namespace PSRecordDb.Records;

/// <summary>
/// In the result of a join, a name that both sides have is the left's, and so must not pick or change records of the right.
/// </summary>
internal static class JoinedRows
{
    private static readonly ConditionalWeakTable<PSObject, string> RightOfClash = new();

    /// <summary>For a result that is no record.</summary>
    public static void NoteClash(PSObject row, string right) => RightOfClash.GetValue(row, _ => right);

    /// <param name="table">The table that the row is piped to, if the command names one.</param>
    public static void RequireUnmistakable(PSObject row, string? table)
    {
        string? right;
        if (row.BaseObject is RdbRecord { Shape: { Schema.Definition.IsJoined: true } shape })
        {
            if (table is null)
                throw Refusal(ErrorKind.TableNotFound, "The piped records are made by a join, and belong to no table.", "Give -Table.");
            bool showsClash = Array.Exists(shape.Positions, position => shape.Schema.Columns[position].IsRenamed);
            right = showsClash ? shape.Schema.Name[shape.Schema.Name.IndexOf('+')..] : null;
        }
        else
        {
            RightOfClash.TryGetValue(row, out right);
        }

        if (right is null || $"+{right}+".IndexOf($"+{table}+", StringComparison.OrdinalIgnoreCase) < 0)
            return;
        throw Refusal(
            ErrorKind.InvalidValue,
            $"The piped records are made by a join, in which a name that table '{table}' shares with the left stands for the left's value.",
            $"Put that table on the left, or choose its columns with -Property, such as @{{ Name = 'Id'; Expression = '{table}_Id' }}."
        );
    }

    private static EngineException Refusal(ErrorKind kind, string problem, string remedy) =>
        new(kind, problem) { Outcome = Outcomes.NothingChanged, Remedy = remedy };
}

using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Where a column of a join comes from. A key that both sides have under one name comes from both.</summary>
/// <param name="Left">Its position on that side, or -1.</param>
internal readonly record struct JoinColumn(int Left, int Right);

/// <summary>The columns of a join: the left's, then the right's. Each one's id is its position plus one.</summary>
internal sealed class JoinShape
{
    /// <param name="prefix">For a name of the right's that the left has too. Null for the right's own name and _.</param>
    public JoinShape(TableSchema left, TableSchema right, JoinKeys keys, JoinType type, string? prefix)
    {
        List<Column> columns = [.. left.Columns];
        List<JoinColumn> sources = [.. left.Columns.Select((_, position) => new JoinColumn(position, -1))];
        for (int position = 0; position < right.Columns.Length; position++)
        {
            Column column = right.Columns[position];
            int twin = left.Find(column.Name);
            bool isSharedKey =
                twin >= 0 && keys.Left.Where((key, i) => key.Id == left.Columns[twin].Id && keys.Right[i].Id == column.Id).Any();
            if (!isSharedKey)
            {
                columns.Add(
                    twin < 0
                        ? column
                        : column with
                        {
                            Name = Renamed(column.Name, right, prefix, name => left.Find(name) >= 0),
                            IsRenamed = true,
                        }
                );
                sources.Add(new(-1, position));
                continue;
            }

            sources[twin] = new(twin, position);
            if (type is JoinType.Right or JoinType.Full && IsWider(column.Type, columns[twin].Type))
                columns[twin] = columns[twin] with { Type = column.Type };
        }

        string name = $"{left.Name}+{right.Name}";
        Names.RequireColumns(columns, name);
        Sources = [.. sources];
        Schema = new(
            TableDefinition.Made(
                name,
                [
                    .. columns.Select(
                        (column, i) =>
                            new Column(i + 1, column.Name, column.Type)
                            {
                                CaseSensitive = column.CaseSensitive,
                                Memory = column.Memory,
                                IsRenamed = column.IsRenamed,
                            }
                    ),
                ]
            )
        );
    }

    public TableSchema Schema { get; }

    public JoinColumn[] Sources { get; }

    /// <summary>The name for a column of the right's whose own is taken.</summary>
    public static string Renamed(string name, TableSchema right, string? prefix, Func<string, bool> leftHas)
    {
        string renamed = (prefix ?? right.Name.Replace('+', '_') + "_") + name;
        if (!leftHas(renamed) && right.Find(renamed) < 0)
            return renamed;
        throw new EngineException(
            ErrorKind.InvalidSchema,
            $"Both sides of the join have a column '{name}', and the name '{renamed}' for that of '{right.Name}' is taken too."
        )
        {
            Table = right.Name,
            Column = name,
            Remedy = "Give another -Prefix.",
        };
    }

    private static bool IsWider(ColumnType type, ColumnType other) =>
        type.Kind == DataType.Object || (other.Kind != DataType.Object && type.Width > other.Width);
}

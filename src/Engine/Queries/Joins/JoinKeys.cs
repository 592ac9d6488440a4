using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

internal enum JoinType
{
    Inner,
    Left,
    Right,
    Full,
    LeftOnly,
    RightOnly,
}

/// <summary>The columns by which two sides match, in pairs. Both of a pair have the same regard for case.</summary>
internal sealed record JoinKeys(IndexColumn[] Left, IndexColumn[] Right)
{
    /// <summary>A foreign key matches as its constraint does, which takes every datetime by the clock.</summary>
    public bool IsForeignKey { get; private init; }

    public static JoinKeys Named(TableSchema left, string[] on, TableSchema right, string[] equals)
    {
        RequireSameCount(on, equals);
        IndexColumn[] ours = ColumnsNamed(left, on);
        IndexColumn[] theirs = ColumnsNamed(right, equals);
        for (int i = 0; i < ours.Length; i++)
        {
            (Column a, Column b) = (left.ColumnOf(ours[i].Id), right.ColumnOf(theirs[i].Id));
            if (a.Type.Kind != DataType.Object && b.Type.Kind != DataType.Object && !KeyMaker.KeysAgree(a.Type, b.Type))
                throw Disagreement(left, a, a.Type.Kind, right, b, b.Type.Kind);
            bool caseSensitive = ours[i].CaseSensitive || theirs[i].CaseSensitive;
            ours[i] = ours[i] with { CaseSensitive = caseSensitive };
            theirs[i] = theirs[i] with { CaseSensitive = caseSensitive };
        }

        return new(ours, theirs);
    }

    /// <summary>As for the key of an index, but an object column will do.</summary>
    public static IndexColumn[] ColumnsNamed(TableSchema schema, string[] names)
    {
        Column[] keyable = Array.ConvertAll(
            schema.Columns,
            column => column.Type.Kind == DataType.Object ? column with { Type = ColumnType.Of(DataType.String) } : column
        );
        return KeyMaker.ColumnsNamed(new(TableDefinition.Made(schema.Name, keyable)), names);
    }

    /// <summary>The type in which a column matches. An object column is taken for the type that it holds; Null if it is empty.</summary>
    public static DataType KindOf(RecordSource side, IndexColumn key)
    {
        DataType kind = new ColumnSurvey(side, key.Id).Kind;
        if (kind != DataType.Object)
            return kind;
        string name = side.Schema.ColumnOf(key.Id).Name;
        throw new EngineException(
            ErrorKind.InvalidSchema,
            $"Column '{name}' of '{side.Schema.Name}' holds objects or lists, which a join cannot match."
        )
        {
            Table = side.Schema.Name,
            Column = name,
            Remedy = "Join on a column of single values.",
        };
    }

    public static void RequireSameCount(string[] on, string[] equals)
    {
        if (on.Length != equals.Length)
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"-On names {Wording.Count(on.Length, "column")}, and -Equals {equals.Length}."
            )
            {
                Remedy = "Give them in pairs.",
            };
    }

    /// <summary>By the one foreign key from a table of either side to a table of the other.</summary>
    public static JoinKeys Referring(RecordSource left, RecordSource right)
    {
        List<(string Name, JoinKeys Keys)> found =
        [
            .. Links(left, right),
            .. Links(right, left).Select(link => (link.Name, link.Keys.Swapped())),
        ];
        if (found is [var only])
            return only.Keys;

        string sides = $"'{left.Schema.Name}' and '{right.Schema.Name}'";
        string[] shared = [.. left.Schema.Columns.Select(column => column.Name).Where(name => right.Schema.Find(name) >= 0)];
        string choices = string.Join(", or ", found.Select(link => link.Keys.Describe(left.Schema, right.Schema)));
        throw new EngineException(
            ErrorKind.InvalidSchema,
            found.Count == 0
                ? $"No foreign key joins {sides}."
                : $"Foreign keys join {sides} in {found.Count} ways ({string.Join(", ", found.Select(link => link.Name).Distinct())})."
        )
        {
            Remedy =
                found.Count > 0
                    ? $"Say which: {choices}."
                    : "Name the columns with -On, and with -Equals if the right's have other "
                        + $"names.{(shared.Length > 0 ? $" Both have {string.Join(", ", shared.Take(8).Select(Wording.Quote))}." : "")}",
        };
    }

    /// <summary>The type in which each pair of columns matches.</summary>
    public DataType[] Kinds(RecordSource left, RecordSource right) =>
        [.. Left.Select((ours, i) => CommonKind(left, ours, right, Right[i]))];

    public JoinKeys Swapped() => this with { Left = Right, Right = Left };

    private static IEnumerable<(string Name, JoinKeys Keys)> Links(RecordSource children, RecordSource parents)
    {
        foreach (Ancestor child in children.Ancestors())
        {
            foreach (IndexDefinition key in child.Table.Schema.Definition.Indexes.Where(index => index.Reference is not null))
            {
                Target target = child.Table.Session.Schemas.TargetOf(new(child.Table.Schema, key));
                foreach (
                    Ancestor parent in parents
                        .Ancestors()
                        .Where(each => each.Table.Session == child.Table.Session && each.Table.Schema.IsSameAs(target.Table))
                )
                {
                    if (child.Find(key.Columns) is { } ours && parent.Find(target.Key.Columns) is { } theirs)
                        yield return (key.Name, new(ours, theirs) { IsForeignKey = true });
                }
            }
        }
    }

    private static DataType CommonKind(RecordSource left, IndexColumn leftKey, RecordSource right, IndexColumn rightKey)
    {
        (Column ours, Column theirs) = (left.Schema.ColumnOf(leftKey.Id), right.Schema.ColumnOf(rightKey.Id));
        (DataType a, DataType b) = (KindOf(left, leftKey), KindOf(right, rightKey));
        if (a != b && a != DataType.Null && b != DataType.Null && !(ColumnType.IsNumeric(a) && ColumnType.IsNumeric(b)))
            throw Disagreement(left.Schema, ours, a, right.Schema, theirs, b);

        // Only an object column's values are converted. Between two of those, the higher kind is the wider number.
        DataType kind =
            ours.Type.Kind != DataType.Object ? a
            : theirs.Type.Kind != DataType.Object ? b
            : (DataType)Math.Max((int)a, (int)b);
        return kind is DataType.Int or DataType.Null ? DataType.Long : kind;
    }

    private static EngineException Disagreement(TableSchema left, Column ours, DataType a, TableSchema right, Column theirs, DataType b)
    {
        return new EngineException(
            ErrorKind.InvalidSchema,
            $"Column '{ours.Name}' of '{left.Name}' is {TypeOf(ours, a)}, and can never match "
                + $"'{theirs.Name}' of '{right.Name}', {TypeOf(theirs, b)}."
        )
        {
            Table = left.Name,
            Column = ours.Name,
            Remedy = "Give one the other's type with Set-RdbColumn -Type, or pipe the left's records in, which converts their keys.",
        };

        static string TypeOf(Column column, DataType held) =>
            column.Type.Kind == DataType.Object ? $"an object column of {ColumnType.Of(held).Name} values" : column.Type.WithArticle;
    }

    private string Describe(TableSchema left, TableSchema right)
    {
        return $"-On {Names(left, Left)} -Equals {Names(right, Right)}";

        static string Names(TableSchema schema, IndexColumn[] columns) =>
            string.Join(", ", columns.Select(column => Wording.Literal(schema.ColumnOf(column.Id).Name)));
    }
}

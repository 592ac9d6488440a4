using PSRecordDb.Engine.Schema;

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
        IndexColumn[] ours = KeyMaker.ColumnsNamed(left, on);
        IndexColumn[] theirs = KeyMaker.ColumnsNamed(right, equals);
        for (int i = 0; i < ours.Length; i++)
        {
            RequireAgreement(left, left.ColumnOf(ours[i].Id), right, right.ColumnOf(theirs[i].Id));
            bool caseSensitive = ours[i].CaseSensitive || theirs[i].CaseSensitive;
            ours[i] = ours[i] with { CaseSensitive = caseSensitive };
            theirs[i] = theirs[i] with { CaseSensitive = caseSensitive };
        }

        return new(ours, theirs);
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

    private static void RequireAgreement(TableSchema left, Column ours, TableSchema right, Column theirs)
    {
        if (KeyMaker.KeysAgree(ours.Type, theirs.Type))
            return;
        throw new EngineException(
            ErrorKind.InvalidSchema,
            $"Column '{ours.Name}' of '{left.Name}' is {ours.Type.WithArticle}, and can never match "
                + $"'{theirs.Name}' of '{right.Name}', {theirs.Type.WithArticle}."
        )
        {
            Table = left.Name,
            Column = ours.Name,
            Remedy = "Give one the other's type with Set-RdbColumn -Type, or pipe the left's records in, which converts their keys.",
        };
    }

    private string Describe(TableSchema left, TableSchema right)
    {
        return $"-On {Names(left, Left)} -Equals {Names(right, Right)}";

        static string Names(TableSchema schema, IndexColumn[] columns) =>
            string.Join(", ", columns.Select(column => Wording.Literal(schema.ColumnOf(column.Id).Name)));
    }
}

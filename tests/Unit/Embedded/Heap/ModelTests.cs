using CsCheck;

namespace PSRecordDb.Tests.Embedded.Heap;

[Trait("Soak", "Model")]
public sealed class ModelTests
{
    private static readonly Gen<int> Length = Gen.Frequency(
        (6, Gen.Int[0, 60]),
        (4, Gen.Int[60, 1500]),
        (2, Gen.Int[4000, 4120]),
        (1, Gen.Int[4120, 80_000])
    );

    private static readonly Gen<Step> Steps = Gen.Select(
        Gen.FrequencyConst((6, Move.Insert), (6, Move.Update), (3, Move.Remove), (1, Move.Reopen), (1, Move.RollBack)),
        Gen.Int[0, 150],
        Gen.Int[1, 25],
        Length,
        (move, first, count, length) => new Step(move, first, count, length)
    );

    private enum Move
    {
        Insert,
        Update,
        Remove,
        Reopen,
        RollBack,
    }

    [Fact]
    public void A_table_behaves_as_a_dictionary() =>
        Seeded.Check(
            Steps.Array[1, 80],
            Seeded.Scale(40, 1500),
            steps =>
            {
                var files = new MemoryFileSystem();
                IStore database = Databases.Open(files);
                Dictionary<int, (RecordId Id, string Text)> model = [];
                List<RecordId> removed = [];
                database.Write(session =>
                    session.AddIndex(
                        session.CreateTable("T", [Databases.Column("Key", "int"), Databases.Column("Text", "string")], ["Key"]),
                        IndexKind.Index,
                        ["Text"],
                        null
                    )
                );
                foreach (Step step in steps)
                {
                    if (step.Move == Move.Reopen)
                    {
                        database.Dispose();
                        database = Databases.Open(files);
                    }
                    else if (step.Move == Move.RollBack)
                    {
                        database.Write(session =>
                            Assert.Throws<TimeoutException>(() =>
                                session.Atomically<bool>(() =>
                                {
                                    foreach (Move move in new[] { Move.Update, Move.Remove, Move.Insert })
                                        Apply(session, step with { Move = move }, Read(session), []);
                                    throw new TimeoutException();
                                })
                            )
                        );
                    }
                    else
                    {
                        database.Write(session => Apply(session, step, model, removed));
                    }
                }

                using (ISession session = database.BeginRead(Databases.Patience))
                {
                    Table table = session.Open("T");

                    Assert.Equal(model.OrderBy(each => each.Key), Read(session).OrderBy(each => each.Key));
                    Assert.All(model, each => Assert.Equal(each.Value.Id, table.ByKey(each.Key)?.Id));
                    Assert.All(removed, id => Assert.Null(table.ById(id)));
                }

                Assert.Empty(database.Problems());
                database.Dispose();
            }
        );

    private static Dictionary<int, (RecordId Id, string Text)> Read(ISession session)
    {
        Table table = session.Open("T");
        Dictionary<int, (RecordId, string)> found = [];
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
            found.Add((int)table.Values(records.Record)[0], (records.Id, (string)table.Values(records.Record)[1]));
        return found;
    }

    private static void Apply(
        IWriteSession session,
        Step step,
        Dictionary<int, (RecordId Id, string Text)> model,
        List<RecordId> removed
    ) =>
        session.Change(
            "T",
            writer =>
            {
                Table table = session.Open("T");
                for (int key = step.First; key < step.First + step.Count; key++)
                {
                    string text = step.Length == 7 ? null : new string((char)('a' + (key % 26)), step.Length + (key % 5));
                    if (!model.TryGetValue(key, out (RecordId Id, string Text) known))
                    {
                        if (step.Move == Move.Insert)
                            model[key] = (writer.Add(key, text), text);
                        continue;
                    }

                    byte[] before = table.ById(known.Id);
                    Assert.Equal(known.Text, table.Values(before)[1]);
                    if (step.Move == Move.Update)
                    {
                        writer.Update(known.Id, before, new RecordBuilder(writer.Schema.Layout).Build([key, text]), Blame.NoRow);
                        model[key] = (known.Id, text);
                    }
                    else if (step.Move == Move.Remove)
                    {
                        writer.Remove(known.Id, before);
                        model.Remove(key);
                        removed.Add(known.Id);
                    }
                }
            }
        );

    private sealed record Step(Move Move, int First, int Count, int Length);
}

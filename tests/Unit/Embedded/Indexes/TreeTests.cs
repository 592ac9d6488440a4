using System.Text;
using CsCheck;
using PSRecordDb.Engine.Embedded.Indexes;

namespace PSRecordDb.Tests.Embedded.Indexes;

[Trait("Soak", "Model")]
public sealed class TreeTests
{
    [Fact]
    public void A_tree_behaves_as_a_sorted_set_and_gives_its_pages_back() =>
        Seeded.Check(
            Gen.Select(Gen.Int, Gen.Int[0, 1500], Gen.OneOfConst(0, 100, 540)),
            Seeded.Scale(15, 400),
            sample =>
            {
                (int seed, int bulk, int padding) = sample;
                var random = new Random(seed);
                using IStore database = Databases.InMemory();
                using WriteTransaction transaction = database.BeginWritingPages();
                WritableFile file = transaction.CreateFile(9);
                SortedSet<string> model = new(Enumerable.Range(0, bulk).Select(_ => NewKey()), StringComparer.Ordinal);
                var builder = new TreeBuilder(file, 0);
                foreach (string key in model)
                    builder.Add(Encoding.ASCII.GetBytes(key));
                builder.Finish();

                var tree = new TreeWriter(file, 0);
                for (int i = 0; i < 2000; i++)
                {
                    string key = NewKey();
                    if (model.Add(key))
                        tree.Insert(Encoding.ASCII.GetBytes(key));
                    else if (model.Remove(key))
                        tree.Remove(Encoding.ASCII.GetBytes(key));
                }

                TreeWalk.Visit(file, 0, _ => { });
                Assert.Equal(model, Walk(file, +1));
                Assert.Equal(model.Reverse(), Walk(file, -1));
                foreach (string key in model.OrderBy(_ => random.Next()))
                    tree.Remove(Encoding.ASCII.GetBytes(key));
                Assert.Equal(file.PageCount, file.Header.FreePages);

                string NewKey() => random.Next(3000) is int number ? $"{new string('p', number % 3 * padding / 2)}{number:D8}" : null;
            }
        );

    private static List<string> Walk(PagedFile file, int direction)
    {
        var cursor = new TreeCursor(file, 0);
        List<string> keys = [];
        for (bool more = direction > 0 ? cursor.Seek([]) : cursor.SeekBelow([0xFF]); more; more = cursor.Move(direction))
            keys.Add(Encoding.ASCII.GetString(cursor.Entry));
        return keys;
    }
}

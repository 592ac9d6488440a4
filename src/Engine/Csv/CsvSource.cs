using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Text;

namespace PSRecordDb.Engine.Csv;

/// <summary>The rows of one or more files as one input, their columns matched by name. A row's number is its file and its line.</summary>
internal sealed class CsvSource : RowSource
{
    private const int LineBits = 40;

    private readonly CsvOptions _options;

    private readonly List<RowCursor> _cursors = [];

    /// <param name="conventions">Without spellings of null, which the options' escape has.</param>
    public CsvSource(IEnumerable<string> paths, CsvOptions options, TextConventions conventions)
        : base(conventions)
    {
        _options = options;
        Files = options.FileWarnings.Gather(paths.Select(path => new CsvFile(path, options)));
        for (int i = 0; i < Files.Length; i++)
        {
            foreach (string name in Files[i].Columns)
                Declare(name, RowAt(i, Files[i].HeaderLine));
        }

        if (Files.Length > 1 && conventions.Culture is null)
            MixedFiles.Warn(Files, options.Warnings);
        conventions.ObjectsAreJson = true;
        conventions.DecimalCommaIsLikely = Array.Exists(Files, file => file.Dialect.Delimiter == ';');
    }

    public CsvFile[] Files { get; }

    public override string HowToSetType => "give -ColumnType";

    public static long RowAt(int file, long line) => ((long)file << LineBits) | line;

    public override RowCursor Open()
    {
        _cursors.Add(new CsvCursor(this, _options));
        return _cursors[^1];
    }

    public override ErrorPlace PlaceOf(long row) => ErrorPlace.InFile(Files[row >> LineBits].Name, row & ((1L << LineBits) - 1));

    public override void Dispose() => _cursors.ForEach(cursor => cursor.Dispose());
}

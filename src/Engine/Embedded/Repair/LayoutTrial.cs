using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>
/// Tries a definition that may be incomplete or outdated on a file's records. Records do not describe themselves, so a version of the
/// schema passes only if writing each of its records anew with these columns gives the very same bytes.
/// </summary>
internal sealed class LayoutTrial
{
    private readonly Dictionary<int, Version> _versions = [];

    public LayoutTrial(TableSchema schema, DamagedFile file)
    {
        new RecordSalvage(file).Run(
            schema.Name,
            (_, record, _) =>
            {
                int number = record.Length < RecordLayout.ShortestRecord ? int.MaxValue : RecordLayout.VersionOf(record);
                if (!_versions.TryGetValue(number, out Version? version))
                    _versions[number] = version = new(number <= schema.Definition.Version ? schema.LayoutOf(number) : null);
                version.Try(record);
            }
        );
    }

    public long Records => _versions.Values.Sum(version => version.Records);

    public long Fitting => _versions.Values.Where(version => version.Fits).Sum(version => version.Records);

    public int HighestFitting => _versions.Where(each => each.Value.Fits).Select(each => each.Key).Append(0).Max();

    public bool Fits(int version) => _versions.TryGetValue(version, out Version? found) && found.Fits;

    private sealed class Version(RecordLayout? layout)
    {
        private readonly RecordBuilder? _builder = layout is null ? null : RecordBuilder.ForReading(layout);
        private bool _allMatch = layout is not null;
        private bool _mayLackEmptyColumn = true;

        public long Records { get; private set; }

        public bool Fits => _allMatch && !_mayLackEmptyColumn;

        public void Try(ReadOnlySpan<byte> record)
        {
            Records++;
            try
            {
                if (!_allMatch)
                    return;
                layout!.RequireFixedPart(record);
                layout.Validate(record);
                _allMatch = _builder!.CopyAll(layout, record).SequenceEqual(record);
                _mayLackEmptyColumn &= HasAnotherEnd(layout, record);
            }
            catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
            {
                _allMatch = false;
            }
        }

        /// <summary>An unknown, empty column has the record's length in the directory, where a text would seem to start.</summary>
        private static bool HasAnotherEnd(RecordLayout layout, ReadOnlySpan<byte> record)
        {
            int width = RecordLayout.IsWide(record) ? 4 : 2;
            int at = layout.DirectoryAt + (width * layout.VariableCount);
            return at + width <= record.Length && (width == 4 ? record.Int32At(at) : record.UInt16At(at)) == record.Length;
        }
    }
}

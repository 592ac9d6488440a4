using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb;

/// <summary>Leads to one record without a search. As text it is page:slot:stamp.</summary>
public sealed class RdbRecordId : IEquatable<RdbRecordId>
{
    internal const string PropertyName = "RecordId";

    internal RdbRecordId(RecordId id) => Id = id;

    public int Page => Id.Place.Page;

    public int Slot => Id.Place.Slot;

    /// <summary>Tells the record from later ones in the same slot.</summary>
    public long Stamp => (uint)Id.Stamp;

    internal RecordId Id { get; }

    public static RdbRecordId Parse(string text) => new(RecordId.TryParse(text) ?? throw new FormatException(NotAnId(text).Message));

    public bool Equals(RdbRecordId? other) => Id == other?.Id;

    public override bool Equals(object? obj) => Equals(obj as RdbRecordId);

    public override int GetHashCode() => Id.GetHashCode();

    public override string ToString() => Id.ToString();

    internal static bool Is(object? value) =>
        value is RdbRecordId || (value is PSObject remote && Travelled.Was(remote, typeof(RdbRecordId).FullName!));

    /// <summary>Takes an id, its text, or what JSON or remoting made of one.</summary>
    internal static RecordId From(object? value)
    {
        object? plain = value is PSObject wrapper ? wrapper.BaseObject : value;
        if (plain is RdbRecordId known)
            return known.Id;
        string text =
            plain is ObjectMap map ? Join(name => map.Entries.Find(entry => name.Equals(entry.Key)).Value)
            : plain is PSCustomObject ? Join(name => ((PSObject)value!).Properties[name]?.Value)
            : plain?.ToString() ?? "";
        return RecordId.TryParse(text) ?? throw NotAnId(text);

        static string Join(Func<string, object?> part) => $"{part(nameof(Page))}:{part(nameof(Slot))}:{part(nameof(Stamp))}";
    }

    private static EngineException NotAnId(string text) =>
        new(ErrorKind.InvalidValue, $"{Wording.Quote(text)} is not a record id.")
        {
            Remedy = "Get-RdbRecord -IncludeRecordId gives them, as page:slot:stamp.",
        };
}

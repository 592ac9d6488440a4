using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

internal static class Names
{
    // Every object in the shell has these members already.
    private static readonly string[] Reserved = ["PSObject", "PSBase", "PSAdapted", "PSExtended", "PSTypeNames", "PSStandardMembers"];

    public static bool IsReserved(string name) => Array.Exists(Reserved, reserved => Same(reserved, name));

    public static bool IsValid(string name) => name.Length <= Limits.NameLength && !string.IsNullOrWhiteSpace(name) && !name.Contains("\0");

    public static bool Same(string a, string b) => CaseFold.Names.Equals(a, b);

    /// <summary>
    /// A name that is too long ends in a hash of the whole, so that it is the same in every file and differs from its like.
    /// </summary>
    public static string Shorten(string name)
    {
        if (name.Length <= Limits.NameLength)
            return name;
        uint hash = 2166136261;
        foreach (char c in name)
            hash = (hash ^ (uint)CaseFold.Fold(c)) * 16777619;
        int kept = Limits.NameLength - 9;
        return FormattableString.Invariant($"{name[..(char.IsHighSurrogate(name[kept - 1]) ? kept - 1 : kept)]}~{hash:x8}");
    }

    public static string Require(string name, string what) => FaultIn(name, what) is { } fault ? throw fault : name;

    public static EngineException? FaultIn(string name, string what)
    {
        if (name.Length > Limits.NameLength)
            return Limits.Exceeded($"The {what} name {Wording.Quote(name)} is longer than the limit of {Limits.NameLength} characters.");
        return IsValid(name)
            ? null
            : new(ErrorKind.InvalidSchema, $"{Wording.Quote(name)} cannot name a {what}: it is blank or holds a NUL character.");
    }

    public static void RequireColumns(IReadOnlyList<Column> columns, string table)
    {
        if (columns.Count > Limits.Columns)
            throw Limits.Exceeded($"Table '{table}' would have {columns.Count} columns, over the limit of {Limits.Columns}.");
        if (columns.Count == 0)
            throw new EngineException(ErrorKind.InvalidSchema, $"Table '{table}' needs at least one column.") { Table = table };
        HashSet<string> ours = new(CaseFold.Names);
        HashSet<string> theShells = new(StringComparer.OrdinalIgnoreCase);
        foreach (Column column in columns)
        {
            string name = Require(column.Name, "column");
            if (IsReserved(name))
                throw new EngineException(
                    ErrorKind.InvalidSchema,
                    $"Table '{table}' cannot have a column '{name}': PowerShell reserves that name on every object."
                )
                {
                    Table = table,
                    Column = name,
                    Remedy = "Choose another.",
                };
            if (!ours.Add(name) || !theShells.Add(name))
                throw new EngineException(
                    ErrorKind.InvalidSchema,
                    $"Table '{table}' already has a column {Wording.Quote(name)}; names ignore case."
                )
                {
                    Table = table,
                    Remedy = "Choose another.",
                };
        }
    }
}

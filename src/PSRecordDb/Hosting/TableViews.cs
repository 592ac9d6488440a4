using System.Management.Automation;
using System.Management.Automation.Runspaces;
using System.Reflection;

namespace PSRecordDb.Hosting;

/// <summary>
/// PowerShell prints objects of over four properties as lists, and a format file cannot name columns that are known only
/// at run time. So a table view is added for each shape. Update-FormatData would cost a short script a tenth of a second
/// or more, so the view goes straight to the format database, which is not public. If that fails, the objects print as lists.
/// </summary>
internal static class TableViews
{
    private const int WidestByDefault = 4;
    private const int ScreenWidth = 120;
    private const int LongDate = 22;
    private const int ShortList = 30;
    private const int RoomForText = 24;
    private const int RoomForNumber = 4;

    /// <param name="sample">The values of one object, which decide the alignment and whether a table fits the screen.</param>
    public static void Offer(string typeName, string[] names, Func<int, object?> sample)
    {
        if (!RunspaceState.Current.ViewsOffered.Add(typeName) || names.Length > ScreenWidth / 2)
            return;
        object?[] values = [.. names.Select((_, i) => sample(i))];

        // PowerShell's own table is right as long as only its last column can grow.
        if (names.Length <= WidestByDefault && values.Take(names.Length - 1).All(value => value is ValueType))
            return;
        if (WidthsFor(names, values) is { } widths && Array.TrueForAll(names, name => SelectsOneColumn(name, names)))
            Add(Define(typeName, names, values, widths));
    }

    /// <summary>
    /// Left to itself, PowerShell gives a long value the room of the columns after it. So each has a fixed width, within which it wraps.
    /// Null if the values do not fit the screen, and a list is better.
    /// </summary>
    private static int[]? WidthsFor(string[] names, object?[] values)
    {
        int[] widths = [.. names.Select((name, i) => Math.Max(name.Length, WidthOf(values[i])))];
        int[] wanted = [.. widths.Select((width, i) => Math.Max(width, WidthOf(values[i]) + RoomFor(values[i])))];
        int spare = ScreenWidthNow() - widths.Sum() - names.Length;
        if (spare < 0 && names.Length > WidestByDefault)
            return null;
        for (; spare < 0 && widths.Max() > 1; spare++)
            widths[Array.IndexOf(widths, widths.Max())]--;
        for (int step = 0; step < RoomForText * widths.Length && spare > 0; step++)
        {
            int i = step % widths.Length;
            if (widths[i] >= wanted[i])
                continue;
            widths[i]++;
            spare--;
        }

        // The last column can hide no other, and takes what is left.
        widths[^1] = 0;
        return widths;
    }

    private static int RoomFor(object? value) =>
        value switch
        {
            bool => 1,
            Guid or DateTime => 0,
            ValueType => RoomForNumber,
            _ => RoomForText,
        };

    private static int ScreenWidthNow()
    {
        try
        {
            return Console.IsOutputRedirected || Console.WindowWidth <= 0 ? ScreenWidth : Console.WindowWidth;
        }
        catch (IOException)
        {
            return ScreenWidth;
        }
    }

    /// <summary>A view reads a name such as Size [GB] as a pattern, and knows no escape.</summary>
    private static string Selector(string name) =>
        name.IndexOfAny(['*', '?', '[', ']']) < 0 ? name : string.Concat(name.Select(c => c is '*' or '[' or ']' or '`' ? '?' : c));

    private static bool SelectsOneColumn(string name, string[] names) =>
        !Selector(name).Contains("?") || names.Count(Wildcards.Compile(Selector(name), caseSensitive: false)) == 1;

    private static int WidthOf(object? value) =>
        value switch
        {
            null => 0,
            DateTime or DateTimeOffset => LongDate,
            System.Collections.ICollection or PSObject => ShortList,
            _ => value.ToString()!.Length,
        };

    private static ExtendedTypeDefinition Define(string typeName, string[] names, object?[] values, int[] widths)
    {
        TableControlBuilder table = TableControl.Create(outOfBand: false, autoSize: false, hideTableHeaders: false);
        TableRowDefinitionBuilder row = table.StartRowDefinition(wrap: true, null, null);
        for (int i = 0; i < names.Length; i++)
        {
            table.AddHeader(values[i] is int or long or float or double or decimal ? Alignment.Right : Alignment.Left, widths[i], names[i]);
            row.AddPropertyColumn(Selector(names[i]), Alignment.Undefined, format: null);
        }

        return new(typeName, [new FormatViewDefinition(typeName, row.EndRowDefinition().EndTable())]);
    }

    private static void Add(ExtendedTypeDefinition definition)
    {
        Runspace runspace = Runspace.DefaultRunspace;
        object? formats = PrivateMembers.Get(PrivateMembers.Get(runspace, "ExecutionContext"), "FormatDBManager");
        Type? loader = typeof(PSObject).Assembly.GetType("Microsoft.PowerShell.Commands.Internal.Format.TypeInfoDataBaseLoader");
        MethodInfo? load = loader?.GetMethod("LoadFormattingData", PrivateMembers.Hidden);
        if (PrivateMembers.Get(formats, "Database") is not { } database || load?.GetParameters() is not [_, _, ParameterInfo factory, _, _])
            return;
        if (formats!.GetType().GetField("isShared", PrivateMembers.Hidden)?.GetValue(formats) is not false)
            return;
        try
        {
            load.Invoke(
                Activator.CreateInstance(loader!, nonPublic: true),
                [definition, database, Activator.CreateInstance(factory.ParameterType, nonPublic: true), false, false]
            );

            // The database is rebuilt from this list whenever a module is imported.
            runspace.InitialSessionState?.Formats.Add(new SessionStateFormatEntry(definition));
        }
        catch (Exception error) when (error is TargetInvocationException or ArgumentException or MissingMethodException)
        {
            // A later PowerShell has changed these members.
        }
    }
}

using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives a column another type during a load, but only if every stored value and every constraint survives that.</summary>
internal sealed class LosslessRetyping(IWriteSession session, RowSource source, LoadOptions options)
{
    /// <summary>Why the last try failed.</summary>
    public string Obstacle { get; private set; } = "";

    /// <summary>Null if something would be lost, and then nothing has changed.</summary>
    /// <param name="changed">The column as it is to be, but for its default.</param>
    public TableSchema? Try(TableSchema schema, Column changed)
    {
        Column old = schema.ColumnOf(changed.Id);
        if (old.Type.Kind == DataType.DateTimeOffset && changed.Type.Kind == DataType.DateTime)
        {
            Obstacle = "The stored times would lose their offsets.";
            return null;
        }

        TextConventions conventions = source.Conventions.ForStoredText(changed.Type.IsText ? [] : ["", .. options.NullValues]);
        session.PrepareToAlter(schema);
        try
        {
            return session.Atomically(() =>
                session.ChangeColumn(
                    schema,
                    changed.WithDefault(old.DefaultValue, conventions),
                    conventions,
                    options.Warnings,
                    isByLoad: true
                )
            );
        }
        catch (EngineException error) when (IsRefusal(error.Kind))
        {
            Obstacle = ErrorText.Of(error.Fault with { Place = null, Outcome = null, Remedy = null, Advice = null });
            return null;
        }
    }

    private static bool IsRefusal(ErrorKind kind) =>
        kind is ErrorKind.InvalidValue or ErrorKind.InvalidSchema or ErrorKind.ConstraintViolation or ErrorKind.DuplicateKey;
}

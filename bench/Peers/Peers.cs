using System.Data.Common;
using System.Globalization;
using DuckDB.NET.Data;
using LiteDB;
using Microsoft.Data.Sqlite;

namespace PSRecordDb.Bench;

/// <summary>SQLite or DuckDB, driven from C# so that no time goes to PowerShell.</summary>
public sealed class SqlPeer : IDisposable
{
    private readonly DbConnection _connection;
    private DbCommand? _prepared;

    private SqlPeer(DbConnection connection) => (_connection = connection).Open();

    public static SqlPeer Sqlite(string path)
    {
        var peer = new SqlPeer(new SqliteConnection($"Data Source={path};Pooling=False"));
        peer.Run("pragma cache_size=-73728; pragma journal_mode=wal; pragma synchronous=full");
        return peer;
    }

    public static SqlPeer Postgres(int port) =>
        new(new Npgsql.NpgsqlConnection($"Host=127.0.0.1;Port={port};Database=inventory;Username=rdb;SSL Mode=Disable"));

    public static SqlPeer DuckDb(string path) => new(new DuckDBConnection($"Data Source={path}"));

    /// <summary>Reads every value, and returns the sum of the first column.</summary>
    public long Run(string sql)
    {
        using DbCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        return Read(command);
    }

    /// <summary>The same for a statement with one parameter, which is prepared once.</summary>
    public long RunPrepared(string sql, long value)
    {
        if (_prepared?.CommandText != sql)
        {
            _prepared?.Dispose();
            _prepared = _connection.CreateCommand();
            _prepared.CommandText = sql;
            _prepared.Parameters.Add(_prepared.CreateParameter());
            _prepared.Parameters[0].Value = value;
            _prepared.Prepare();
        }

        _prepared.Parameters[0].Value = value;
        return Read(_prepared);
    }

    public void Dispose()
    {
        _prepared?.Dispose();
        _connection.Dispose();
    }

    private static long Read(DbCommand command)
    {
        using DbDataReader reader = command.ExecuteReader();
        long sum = 0;
        do
        {
            object[] values = new object[reader.FieldCount];
            while (reader.Read())
                sum += reader.GetValues(values) > 0 && values[0] is long number ? number : 0;
        } while (reader.NextResult());
        return sum;
    }
}

public sealed class LitePeer(string path) : IDisposable
{
    private readonly LiteDatabase _database = new(path);

    public int Import(string csv) =>
        _database
            .GetCollection("staff")
            .InsertBulk(
                File.ReadLines(csv)
                    .Skip(1)
                    .Select(line => line.Split(','))
                    .Select(cells => new BsonDocument
                    {
                        ["_id"] = long.Parse(cells[0], CultureInfo.InvariantCulture),
                        ["Name"] = cells[1],
                        ["Dept"] = cells[2],
                        ["Mail"] = cells[3],
                        ["Salary"] = decimal.Parse(cells[4], CultureInfo.InvariantCulture),
                        ["Hired"] = DateTime.Parse(cells[5], CultureInfo.InvariantCulture),
                        ["Active"] = bool.Parse(cells[6]),
                        ["Bytes"] = long.Parse(cells[7], CultureInfo.InvariantCulture),
                    })
            );

    public long SumIds(string filter) => _database.GetCollection("staff").Find(filter).Sum(document => document["_id"].AsInt64);

    public void Dispose() => _database.Dispose();
}

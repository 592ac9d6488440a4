using System;
using System.Collections.Concurrent;
using System.IO;
using System.Net;
using System.Net.Sockets;
using System.Threading;
using System.Threading.Tasks;

namespace PSRecordDb.Bench;

/// <summary>Stands between clients and a server on 127.0.0.1, to delay or cut their connections. The fault tests use it too.</summary>
public sealed class Relay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> _servers = [];
    private readonly int _serverPort;
    private int _untilCut;
    private int _requests;
    private int _silences;
    private long _bytesReturned;

    public Relay(int serverPort)
    {
        _serverPort = serverPort;
        _listener.Start();
        _ = AcceptAll();
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>For each thing that a client sends.</summary>
    public int DelayMilliseconds { get; set; }

    /// <summary>After a cut, it lets nobody connect.</summary>
    public bool StaysDown { get; set; }

    /// <summary>Cuts just after a client has sent this text, which the server still gets.</summary>
    public string CutAfter { get; set; } = "";

    /// <summary>Keeps back a piece that has this text from the server, until it is set to none.</summary>
    public string HoldBefore { get; set; } = "";

    public bool IsHolding { get; private set; }

    public bool HasCut { get; private set; }

    /// <summary>How many pieces the clients have sent.</summary>
    public int Requests => _requests;

    /// <summary>What the clients have sent, piece by piece, while <see cref="Records"/> is on.</summary>
    public ConcurrentQueue<string> Sent { get; } = new();

    public bool Records { get; set; }

    public long BytesReturned => _bytesReturned;

    /// <summary>Ends a connection in place of passing on the so-manieth piece from now, in either direction. 0 for never.</summary>
    public void CutAt(int piece) => (_untilCut, HasCut) = (piece, false);

    /// <summary>From now on, the connections that are open swallow what they get.</summary>
    public void Silence() => Interlocked.Increment(ref _silences);

    /// <summary>It also ends the connections, which the clients' pools would keep, until the server had none to spare.</summary>
    public void Dispose()
    {
        _listener.Dispose();
        foreach (TcpClient server in _servers)
            server.Dispose();
    }

    private static bool Has(string text, byte[] buffer, int count) =>
        text.Length > 0 && System.Text.Encoding.ASCII.GetString(buffer, 0, count).Contains(text, StringComparison.Ordinal);

    private async Task AcceptAll()
    {
        while (true)
        {
            TcpClient client = await _listener.AcceptTcpClientAsync();
            if (HasCut && StaysDown)
            {
                client.Dispose();
                continue;
            }

            var server = new TcpClient("127.0.0.1", _serverPort) { NoDelay = true };
            _servers.Add(server);
            client.NoDelay = true;
            new Thread(() => Pass(client, server, delays: true)) { IsBackground = true }.Start();
            new Thread(() => Pass(server, client, delays: false)) { IsBackground = true }.Start();
        }
    }

    private void Pass(TcpClient from, TcpClient to, bool delays)
    {
        byte[] buffer = new byte[1 << 16];
        int silences = _silences;
        try
        {
            for (int count; (count = from.GetStream().Read(buffer)) > 0;)
            {
                if (_silences != silences)
                    continue;
                if (Interlocked.Decrement(ref _untilCut) == 0)
                {
                    HasCut = true;
                    break;
                }

                Interlocked.Add(ref _requests, delays ? 1 : 0);
                Interlocked.Add(ref _bytesReturned, delays ? 0 : count);
                if (delays && Records)
                    Sent.Enqueue(System.Text.Encoding.ASCII.GetString(buffer, 0, count));
                Thread.Sleep(delays ? DelayMilliseconds : 0);
                while (delays && Has(HoldBefore, buffer, count))
                {
                    IsHolding = true;
                    Thread.Sleep(5);
                }

                bool isLast = delays && Has(CutAfter, buffer, count);
                if (isLast)
                {
                    (HasCut, CutAfter) = (true, "");
                    from.Dispose();
                }

                to.GetStream().Write(buffer, 0, count);
            }
        }
        catch (Exception error) when (error is IOException or InvalidOperationException)
        {
            // The other direction has ended the connection.
        }

        from.Dispose();
        to.Dispose();
    }
}

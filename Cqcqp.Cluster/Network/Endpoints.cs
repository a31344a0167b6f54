using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Cqcqp.Cli;
using Cqcqp.Cli.Options;

namespace Cqcqp.Cluster.Network;

/// <summary>Addresses and ports, as users write them and as this machine has them.</summary>
internal static class Endpoints
{
    /// <summary>An IPv4 address, an IPv6 one in brackets or a host's name, and then a port.</summary>
    public static IPEndPoint Parse(OptionValue value)
    {
        int colon = value.Text.LastIndexOf(':');
        string digits = value.Text[(colon + 1)..];
        if (colon <= 0 || !ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port))
        {
            throw value.Refuse("ADDRESS:PORT, such as 127.0.0.1:7400");
        }

        string name = value.Text[..colon];
        var address = IPAddress.TryParse(name, out var literal) ? literal : Resolve(name);

        // Members know each other by their addresses, so each must have exactly one.
        return address is null ? throw value.Refuse("an address, or the name of a host that can be looked up")
            : address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any) ? throw value.Refuse("one address of a machine")
            : new(address, port);
    }

    /// <summary>The endpoint if this machine can listen there; port 0 becomes a free one.</summary>
    public static IPEndPoint Reserve(IPEndPoint wanted)
    {
        try
        {
            using var socket = new Socket(wanted.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(wanted);
            return (IPEndPoint)socket.LocalEndPoint!;
        }
        catch (SocketException error)
        {
            string cause = error.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse => "another program uses that port",
                SocketError.AddressNotAvailable => "this machine does not have that address",
                _ => error.Message,
            };
            throw new RefusalException($"Cannot listen on {wanted}: {cause}.");
        }
    }

    /// <summary>The address from which this machine reaches an endpoint; null if nothing answers there in time.</summary>
    public static IPAddress? Reach(IPEndPoint remote, TimeSpan patience, CancellationToken token)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(token);
        limit.CancelAfter(patience);
        try
        {
            using var socket = new Socket(remote.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.ConnectAsync(remote, limit.Token).AsTask().GetAwaiter().GetResult();

            // TCP can connect a socket to itself, if it is given the very port that it is trying.
            return remote.Equals(socket.LocalEndPoint) ? null : ((IPEndPoint)socket.LocalEndPoint!).Address;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            token.ThrowIfCancellationRequested();
            return null;
        }
    }

    private static IPAddress? Resolve(string name)
    {
        try
        {
            return Dns.GetHostAddresses(name).MinBy(address => address.AddressFamily != AddressFamily.InterNetwork);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return null;
        }
    }
}

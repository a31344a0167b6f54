using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cluster.Network;

/// <summary>
/// The secret of one cluster: a self-signed certificate and its private key, in PEM. Every member presents that certificate and
/// accepts no other, so TLS admits only those who hold the key.
/// </summary>
internal static class ClusterKey
{
    private const string Heading = "Cqcqp cluster key, version 1";

    /// <summary>Writes a new key that only its owner can read. A file that exists is left as it is.</summary>
    public static void Create(string path)
    {
        using var secret = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=cqcqp-cluster", secret, HashAlgorithmName.SHA256);
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddYears(100));
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            using var writer = new StreamWriter(path, options);
            writer.Write($"{Heading}\n{certificate.ExportCertificatePem()}\n{secret.ExportPkcs8PrivateKeyPem()}\n");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = Path.Exists(path) ? "It exists, and is not replaced." : $"It cannot be written: {error.Message}";
            throw new InputFileException(path, null, cause);
        }
    }

    public static X509Certificate2 Read(string path)
    {
        string text = InputFile.ReadText(path);
        if (text.Split('\n', 2)[0].TrimEnd() != Heading)
        {
            throw new InputFileException(path, 1, "This is not a key of this version. cqcqp-cluster key KEY writes one.");
        }

        try
        {
            // Windows cannot use a key for TLS that has only been read from PEM.
            using var certificate = X509Certificate2.CreateFromPem(text, text);
            return X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), password: null);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputFileException(path, null, "The key is damaged or cut short. Copy it again.");
        }
    }
}

namespace PSRecordDb.Tests.Servers;

public class ServerAddressTests
{
    [Theory]
    [InlineData("db01/inventory", null, "verify-full")]
    [InlineData("192.0.2.7/inventory", "", "verify-full")]
    [InlineData("localhost.example/inventory", null, "verify-full")]
    [InlineData("LOCALHOST/inventory", null, "prefer")]
    [InlineData("127.0.0.2/inventory", null, "prefer")]
    [InlineData("[::1]:5433/inventory", null, "prefer")]
    [InlineData("db01/inventory", "Require", "require")]
    [InlineData("localhost/inventory", "requier", "verify-full")]
    [InlineData("db01/inventory?sslmode=require&sslrootcert=ca.crt", null, "verify-ca")]
    [InlineData("db01/inventory?sslmode=disable", "require", "disable")]
    public void Another_computer_needs_a_verified_certificate_unless_the_user_says_otherwise(string address, string wished, string mode) =>
        Assert.Equal(mode, ServerAddress.Parse("postgresql://" + address).SslModeToUse(name => name == "PGSSLMODE" ? wished : null));

#if !NET
    [Fact]
    public void Windows_PowerShell_is_told_that_it_needs_PowerShell_7()
    {
        EngineException error = Assert.Throws<EngineException>(() =>
            StoreFactory.At(ServerAddress.Parse("postgresql://localhost/a"), null)
        );
        Assert.Equal(ErrorKind.NotSupported, error.Kind);
        Assert.Contains("PowerShell 7", error.Message, StringComparison.Ordinal);
    }
#endif
}

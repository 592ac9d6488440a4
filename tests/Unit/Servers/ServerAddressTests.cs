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

    [Theory]
    [InlineData("postgres://DB01/inventory", "postgresql://db01/inventory?schema=rdb")]
    [InlineData("postgresql://a%40b:p%2Fw@db01:5432,[::1]:6432/x%20y", "postgresql://a%40b@db01,[::1]:6432/x%20y?schema=rdb")]
    [InlineData("postgresql://ann@db01?sslpassword=secret&ssl=true", "postgresql://ann@db01/ann?schema=rdb&sslmode=require")]
    [InlineData("postgresql:///t?host=a,b&port=7&password=secret", "postgresql://a:7,b:7/t?schema=rdb")]
    [InlineData("postgresql://%2Frun%2FPG/t?connect_timeout=5&schema=S", "postgresql://%2Frun%2FPG/t?schema=S&connect_timeout=5")]
    public void An_address_is_read_as_libpq_reads_it_and_shown_without_secrets(string address, string shown)
    {
        Assert.Equal(shown, ServerAddress.Parse(address).ToString());
        Assert.Equal(shown, ServerAddress.Parse(shown).ToString());
    }

    [Theory]
    [InlineData("postgresql://db01/t?service=secret", "service")]
    [InlineData("postgresql://db01/t?password=a&secret=b", "After ?")]
    [InlineData("postgresql://db01/t?password=a&secret", "After ?")]
    [InlineData("postgresql://db01/t?channel_binding=secret", "channel_binding takes disable, prefer, require")]
    [InlineData("postgresql://ann:secret/t", "%40")]
    [InlineData("postgresql://ann:secret@x@db01/t", "%40")]
    [InlineData("postgresql://a,b/t?port=1,2,3", "one for each host")]
    public void What_cannot_be_used_is_named_only_if_it_cannot_be_part_of_a_password(string address, string said)
    {
        string message = Assert.Throws<EngineException>(() => ServerAddress.Parse(address)).Message;
        Assert.Contains(said, message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("host=web01")]
    [InlineData("C://data/host=a user=b")]
    [InlineData("Temp://inventory")]
    public void A_folder_with_an_odd_name_stays_a_folder(string path) => Assert.False(ServerAddress.IsOne(path));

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

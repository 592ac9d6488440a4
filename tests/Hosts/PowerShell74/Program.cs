// PowerShell 7.4 on its own .NET 8, made from its SDK, so that testing on it needs nothing but NuGet.
return Microsoft.PowerShell.UnmanagedPSEntry.Start(args, args.Length);

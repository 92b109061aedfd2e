using System.Globalization;
using HilSupervisor.Cli;

if (args is ["synth", ..])
{
    SolverWarmUp.Start();
}

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
return Invocation.Run(args);

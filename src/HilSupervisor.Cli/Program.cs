using System.Globalization;
using HilSupervisor.Cli;

if (args is ["synth", ..])
{
    SecondCore.Rehearse(SolverWarmUp.Run);
}

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
return Invocation.Run(args);

using System.Globalization;
using HilSupervisor.Cli;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
if (args is ["synth", ..])
{
    SolverWarmUp.Start();
}

return Invocation.Run(args);

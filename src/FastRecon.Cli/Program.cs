using System.Runtime.InteropServices;
using FastRecon.Cli;

using CancellationTokenSource stop = new();
using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
using PosixSignalRegistration hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop);

// SIGXFSZ has this number on Linux and macOS. Once it is handled, a write past the size limit fails with a message.
const PosixSignal FileTooLarge = (PosixSignal)25;
using PosixSignalRegistration? tooLarge =
    OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true);
return App.Run(args, Terminal.OfProcess(), stop.Token);

// The first signal lets the command remove its unfinished files. A second ends the process at once,
// unless it is a hang-up, which both the terminal and the shell send.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested || signal.Signal == PosixSignal.SIGHUP;
    stop.Cancel();
}

namespace FastRecon.Native;

/// <summary>The frame of every entry point. An exception that left one would end the process.</summary>
internal static unsafe class Calls
{
    public static Status Guard(Message* message, Action call)
    {
        try
        {
            call();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return message->Report(error);
        }
    }

    /// <summary>Gives C a new handle, or NULL if making it fails.</summary>
    public static Status Create(Message* message, nint* handle, string name, Func<Handle> make) => Guard(message, () =>
    {
        Arguments.Target(handle, name) = 0;
        *handle = make().Register();
    });
}

namespace FastRecon;

/// <summary>
/// Data, a model, a plant or a formula cannot be used. The message says where and why, in words meant for the user.
/// </summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception.</summary>
    public InputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}

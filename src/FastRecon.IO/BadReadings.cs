namespace FastRecon.IO;

/// <summary>How many of a tag's cells held no usable reading.</summary>
/// <param name="Tag">The tag.</param>
/// <param name="Count">The number of cells with status text, a bad quality or a value declared as missing.</param>
/// <param name="Example">The first of them.</param>
public sealed record BadReadings(string Tag, long Count, string Example);

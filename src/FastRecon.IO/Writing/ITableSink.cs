namespace FastRecon.IO.Writing;

/// <summary>One output format.</summary>
internal interface ITableSink : IDisposable
{
    /// <summary>Takes the block over, and releases it when it has been written.</summary>
    void Write(TableBlock block);

    /// <summary>Lets whoever reads the output see the rows so far, where the format allows it.</summary>
    void Flush();

    void Finish();
}

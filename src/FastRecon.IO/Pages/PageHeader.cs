namespace FastRecon.IO.Pages;

/// <summary>The numbers that Parquet gives its kinds of page.</summary>
internal enum PageKind
{
    Data = 0,
    Dictionary = 2,
}

/// <summary>The numbers that Parquet gives its encodings.</summary>
internal enum PageEncoding
{
    Plain = 0,
    PlainDictionary = 2,
    RunLengths = 3,
    Dictionary = 8,
}

/// <summary>What comes before each page of a Parquet column. The fields' numbers are those of parquet.thrift.</summary>
internal record struct PageHeader(PageKind Kind, int Size, int PackedSize, int Values, PageEncoding Encoding)
{
    private const int KindField = 1, SizeField = 2, PackedSizeField = 3, ChecksumField = 4, DataField = 5,
        DictionaryField = 7;
    private const int ValuesField = 1, EncodingField = 2, DefinitionsField = 3, RepetitionsField = 4;

    public bool HasChecksum { get; private set; }

    public static PageHeader Read(ReadOnlySpan<byte> bytes, out int length)
    {
        PageHeader header = default;
        ThriftReader reader = new(bytes);
        for (int field = 0; reader.Next(ref field);)
        {
            header.HasChecksum |= field == ChecksumField;
            switch (field)
            {
                case KindField:
                    header.Kind = (PageKind)reader.Integer();
                    break;
                case SizeField:
                    header.Size = (int)reader.Integer();
                    break;
                case PackedSizeField:
                    header.PackedSize = (int)reader.Integer();
                    break;
                case DataField or DictionaryField:
                    header.ReadContents(ref reader);
                    break;
                default:
                    reader.Skip();
                    break;
            }
        }

        length = reader.Position;
        return header;
    }

    /// <summary>Writes the header of a page of data.</summary>
    public readonly void Write(ThriftWriter writer) => writer.Begin()
        .Int32(KindField, (int)Kind).Int32(SizeField, Size).Int32(PackedSizeField, PackedSize)
        .Struct(DataField).Int32(ValuesField, Values).Int32(EncodingField, (int)Encoding)
        .Int32(DefinitionsField, (int)PageEncoding.RunLengths).Int32(RepetitionsField, (int)PageEncoding.RunLengths)
        .End()
        .End();

    private void ReadContents(ref ThriftReader reader)
    {
        for (int field = 0; reader.Next(ref field);)
        {
            if (field == ValuesField)
            {
                Values = (int)reader.Integer();
            }
            else if (field == EncodingField)
            {
                Encoding = (PageEncoding)reader.Integer();
            }
            else
            {
                reader.Skip();
            }
        }
    }
}

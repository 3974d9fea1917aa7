namespace Recond.Tests.OpcUa;

/// <summary>Structures as the encoder of node-opcua 2.186.4 wrote them.</summary>
internal static class Golden
{
    public const string DataValue = """
        3f                   # all six fields
        0b 9a99999999d94440  # Double 41.7
        00009040             # UncertainLastUsableValue
        00008192b17adc01     # SourceTimestamp 2026-01-01T00:00:00Z
        0100                 # SourcePicoseconds
        80961993b17adc01     # ServerTimestamp, a second later
        0200                 # ServerPicoseconds
        """;

    public const string PublishResponse = """
        01003d03             # i=829, which the channel puts first
        00008192b17adc01     # Timestamp
        07000000 00000000    # RequestHandle, ServiceResult
        00 00000000 000000   # ServiceDiagnostics, StringTable, AdditionalHeader
        05000000             # SubscriptionId
        01000000 03000000    # AvailableSequenceNumbers
        00                   # MoreNotifications
        03000000             # SequenceNumber
        00008192b17adc01     # PublishTime
        02000000             # two notifications
        01002b03 01 23000000 #   DataChangeNotification of 35 bytes
        02000000             #     two items
        01000000 05          #       handle 1, with a value and a source time
        0a 00002642          #         Float 41.5
        00008192b17adc01     #         2026-01-01T00:00:00Z
        02000000 02 00008c80 #       handle 2, only BadSensorFailure
        00000000             #     DiagnosticInfos
        01003403 01 05000000 #   StatusChangeNotification of 5 bytes
        00000a80 00          #     BadTimeout, DiagnosticInfo
        01000000 00000000    # Results
        00000000             # DiagnosticInfos
        """;

    public const string Endpoint = """
        0b000000 6f70632e7463703a2f2f61 # EndpointUrl opc.tcp://a
        05000000 75726e3a61             # ApplicationUri urn:a
        01000000 70                     # ProductUri
        02 01000000 41                  # ApplicationName A
        00000000 00000000 00000000      # ApplicationType, GatewayServerUri, DiscoveryProfileUri
        01000000 01000000 64            # DiscoveryUrls
        02000000 0102                   # ServerCertificate
        03000000                        # SignAndEncrypt
        03000000 782350                 # SecurityPolicyUri x#P
        01000000                        # one UserTokenPolicy
        01000000 75 01000000            #   PolicyId u, UserName
        00000000 00000000               #   IssuedTokenType, IssuerEndpointUrl
        03000000 782351                 #   SecurityPolicyUri x#Q
        01000000 74 09                  # TransportProfileUri, SecurityLevel
        """;

    public const string RequestHeader = """
        01007702          # i=631, which the channel puts first
        01010900          # AuthenticationToken ns=1;i=9
        00008192b17adc01  # Timestamp
        07000000 00000000 # RequestHandle, ReturnDiagnostics
        ffffffff          # AuditEntryId
        10270000 000000   # TimeoutHint of 10 s, AdditionalHeader
        """;

    public const string Read = """
        0000000000000000 02000000   # MaxAge, both timestamps
        01000000                    # one node
        03 0200 05000000 4649313031 #   ns=2;s=FI101
        0d000000 ffffffff           #   Value, IndexRange
        0000 ffffffff               #   DataEncoding
        """;

    public const string Write = """
        01000000                    # one node
        03 0200 05000000 4649313031 #   ns=2;s=FI101
        0d000000 ffffffff           #   Value, IndexRange
        01 0a 00002642              #   Float 41.5, with no status or time
        """;

    public const string CreateMonitoredItems = """
        05000000 02000000           # SubscriptionId, both timestamps
        01000000                    # one item
        03 0200 05000000 4649313031 #   ns=2;s=FI101
        0d000000 ffffffff           #   Value, IndexRange
        0000 ffffffff               #   DataEncoding
        02000000 01000000           #   Reporting, ClientHandle
        0000000000406f40 000000     #   SamplingInterval of 250 ms, Filter
        04000000 01                 #   QueueSize, DiscardOldest
        """;

    /// <summary>Variants that hold no number, and how they are shown.</summary>
    public static readonly (string Hex, string Shown)[] OtherVariants =
    [
        ("0c 03000000 6dc2b3", "m³"),
        ("0d 00008192b17adc01", "2026-01-01T00:00:00.0000000Z"),
        ("0e 912b9672 75fa e64a 8d28b404dc7daf63", "72962b91-fa75-4ae6-8d28-b404dc7daf63"),
        ("0f 02000000 0102", "(ByteString)"),
        ("10 04000000 3c612f3e", "(XmlElement)"),
        ("11 00 55", "i=85"),
        ("12 82 0000 07000000 05000000 75726e3a61", "nsu=urn:a;i=7"),
        ("13 00008c80", "BadSensorFailure"),
        ("14 0200 02000000 5056", "PV"),
        ("15 03 02000000 656e 02000000 5056", "PV"),
        ("16 01007603 01 10000000 0000000000000000 000000000000f03f", "(ExtensionObject)"),
        ("17 01 03 01", "(DataValue)"),
        ("98 02000000 03 01 0c 01000000 61", "[2 of Variant]"),
        ("19 71 01000000 01000000 78 00000080 08 02000000", "(DiagnosticInfo)"),
        ("c4 02000000 0100 0200 02000000 01000000 02000000", "[2 of Int16]"),
    ];
}

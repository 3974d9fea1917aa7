namespace Recond.Tests.Support;

/// <summary>A pump with a standby: the smallest plant that has switches.</summary>
internal static class Station
{
    public const string Yaml = """
        name: station
        switches:
          P1: { tag: XS1 }
          P2: { tag: XS2, normally: off }
        variables:
          F1: { sigma: 0.3, nominal: 50, zero-unless: P1 }
          F2: { sigma: 0.3, nominal: 0, zero-unless: P2 }
          out: { sigma: 0.3, nominal: 50 }
          p: { sigma: 0.2, nominal: 45 }
          head: { nominal: 45 }
        nodes:
          header: { in: [F1, F2], out: [out] }
        equations:
          curve: { equation: p = 70 - 0.01*F1^2, when: P1, accuracy: 0.5, unit: m }
          lift: { equation: head = p, when: P1 }
          standby: { equation: p = 70 - 0.01*F2^2, when: P2 }

        """;
}

namespace Recond.Estimation;
internal static class T { public static string? Tag { get; set; } public static bool On => Tag is not null; public static void Say(string s) { if (On) Console.WriteLine($"{Tag}: {s}"); } }

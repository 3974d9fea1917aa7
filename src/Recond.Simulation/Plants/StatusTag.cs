using Recond.Models;

namespace Recond.Simulation.Plants;

/// <summary>What the tag of a switch reads.</summary>
internal static class StatusTag
{
    /// <summary>1 or 0, unless that is on the wrong side of the switch's threshold.</summary>
    public static double Reading(Switch equipment, bool isOn)
    {
        double plain = isOn ? 1 : 0;
        return (plain > equipment.Above) == isOn ? plain : 2 * equipment.Above;
    }
}

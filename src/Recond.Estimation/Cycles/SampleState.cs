namespace Recond.Estimation.Cycles;

/// <summary>Whether a tag has a value in this cycle, and if not, why not.</summary>
public enum SampleState : byte
{
    /// <summary>Nothing has come for it yet.</summary>
    Silent,

    /// <summary>A good reading came since the last cycle.</summary>
    Fresh,

    /// <summary>Nothing new came, but the last good reading still stands. It is not new evidence.</summary>
    Held,

    /// <summary>Its last reading was marked bad, unreadable or outside the instrument's range.</summary>
    Bad,

    /// <summary>Its last reading is too old to stand.</summary>
    Stale,

    /// <summary>The connection that it comes over is down.</summary>
    Disconnected,
}

namespace Recond.Estimation.Diagnosis;

/// <summary>What diagnosis has to say against a cycle's values.</summary>
internal enum Finding
{
    Nothing,

    /// <summary>Something is wrong, and evidence is being gathered, or it was named too late for this cycle.</summary>
    Suspicion,

    /// <summary>An alarm stands whose causes cannot be told apart, so nothing could be taken out.</summary>
    Ambiguity,
}

using Recond.Estimation.Cycles;
using Recond.Estimation.Results;

namespace Recond.Daemon;

/// <summary>One cycle of one unit: <see cref="Unit.Step"/>.</summary>
internal delegate CycleResult Stepper(Snapshot snapshot, CancellationToken deadline);

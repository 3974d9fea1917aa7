using BenchmarkDotNet.Attributes;
using Recond.Estimation;
using Recond.Estimation.Cycles;
using Recond.Estimation.Filters;
using Recond.Estimation.Results;
using Recond.Models;
using Recond.Testing;

namespace Recond.Benchmarks;

/// <summary>A whole cycle of the stirred tank heater at its operating point, with its delays.</summary>
public class FilterBenchmarks
{
    private Readings _readings = null!;
    private Unit _unit = null!;
    private DateTimeOffset _time = DateTimeOffset.UnixEpoch;

    [Params("kf", "ekf", "ukf")]
    public string Filter { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        UnitModel model = ModelLoader.Load(Repository.PathTo("config", "heater", "model.yaml"));
        _readings = new Readings(model, 997, truth: new LinearProcess(model).Values);
        _unit = new Unit(model with { Method = Filter });
    }

    [Benchmark]
    public CycleResult Heater()
    {
        // A filter passes over a time that it has already seen.
        Snapshot snapshot = _readings.Next();
        snapshot.Time = _time += _unit.Model.Cycle;
        return _unit.Step(snapshot) is { Status: not UnitStatus.Failed } result
            ? result
            : throw new InvalidOperationException("A cycle failed, so its time says nothing.");
    }
}

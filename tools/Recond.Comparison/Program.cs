using Recond.Comparison;
using Recond.Comparison.Ipopt;
using Recond.Comparison.SciPy;
using Recond.Estimation;
using Recond.Models;
using Recond.Testing;

// Run by tools/compare, which installs the peers. The method is in docs/performance.md.
bool quick = args is ["--quick"];
TimeSpan budget = TimeSpan.FromSeconds(quick ? 0.3 : 6);
var table = new Table(Console.Out, Console.Error);
table.Begin();
try
{
    CompareOnSteam();
    CompareOnNetwork();
    CompareOnDrums();
    return table.AllAgree ? 0 : 1;
}
catch (InvalidOperationException failure)
{
    Console.Error.WriteLine(failure.Message);
    return 1;
}

void CompareOnSteam()
{
    UnitModel model = ModelLoader.Load(Repository.PathTo("config", "steam", "model.yaml"));
    var problem = new Problem("Steam network, 28 streams", model, cycles: quick ? 101 : 997, budget);
    using var sciPy = new SciPyPeer(problem);
    using var ipopt = new IpoptPeer(problem, sciPy.Locations);
    Run ours = Run.Of("Both steps", new EstimatorAlone(problem), problem);
    table.Add(problem, ours, sciPy.Time("NumPy and SLSQP, both steps", "slsqp-both-steps"), target: 100);
    table.Add(problem, ours, sciPy.Time("SLSQP, step 2", "slsqp"), target: 100);
    table.Add(problem, ours, Run.Of("Ipopt, step 2", ipopt, problem), target: 100);
}

void CompareOnNetwork()
{
    UnitModel model = ModelLoader.Parse(GeneratedPlants.Network(10_000), "network");
    var problem = new Problem("10,000 streams", model, cycles: quick ? 23 : 211, budget);
    using var sciPy = new SciPyPeer(problem);
    Run ours = Run.Of("Whole cycle", new WholeCycle(problem), problem);
    table.Add(problem, ours, sciPy.Time("SciPy sparse, step 2", "sparse"), target: 10);
    table.Add(problem, ours, sciPy.Time("SciPy sparse, step 2, factor kept", "sparse-kept"), target: 10);
}

void CompareOnDrums()
{
    UnitModel model = ModelLoader.Parse(GeneratedPlants.Drums(10, 20), "drums");
    var problem = new Problem("1,600 nonlinear equations", model, cycles: quick ? 13 : 101, budget);
    using var sciPy = new SciPyPeer(problem);
    using var ipopt = new IpoptPeer(problem, sciPy.Locations);
    Run ours = Run.Of("Both steps", new EstimatorAlone(problem), problem);
    table.Add(problem, ours, Run.Of("Ipopt, step 2", ipopt, problem), target: 10);
}

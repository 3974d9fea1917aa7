using System.Text.Json.Nodes;
using Recond.Testing;
using Recond.Tests.Support;

namespace Recond.Tests.Studies;

public sealed class StudyCommandTests
{
    [Fact]
    public async Task One_method_prints_one_object_with_null_for_what_is_undefined()
    {
        Cli run = await Study("--method sim --errors normal --trials 300 --cutoff 3.84 --json");

        Assert.Equal((0, ""), (run.Exit, run.Error));
        Assert.InRange((double)run.Json["mse"]!, 0.058, 0.070);
        Assert.InRange((double)run.Json["avti"]!, 0.01, 0.1);
        Assert.True(run.Json.AsObject().TryGetPropertyValue("op", out JsonNode? op) && op is null);
        Assert.Equal((3.84, 0), ((double)run.Json["cutoff"]!, (int)run.Json["failures"]!));
    }

    [Fact]
    public async Task Methods_side_by_side_score_as_they_do_alone()
    {
        Cli both = await Study("--method wls,SiM --errors contaminated:10 --trials 60 --json");
        Cli alone = await Study("--method sim --errors contaminated:10 --trials 60 --json --threads 1");

        Assert.Equal(["wls", "sim"], both.JsonLines.Select(line => (string)line["method"]!));
        Assert.Equal((double)alone.Json["mse"]!, (double)both.JsonLines[1]["mse"]!);
    }

    [Fact]
    public async Task The_least_squares_start_misleads_a_redescending_loss()
    {
        const string options = "--method welsch --errors failure:50 --trials 50 --json";

        Assert.InRange((double)(await Study(options)).Json["mse"]!, 0.05, 0.1);
        Assert.InRange((double)(await Study($"{options} --least-squares-start")).Json["mse"]!, 0.2, 1e6);
    }

    [Fact]
    public async Task The_table_shows_the_tuned_cutoff_even_for_one_trial()
    {
        Cli run = await Study("--tune --trials 1 --horizon 5 --seed 7");

        Assert.StartsWith("steam: 1 trial of 5 samples a tag, normal errors, seed 7", run.Out);
        Assert.Matches(@"\nsim +3\.[4-7]\d\d ", run.Out);
    }

    [Theory]
    [InlineData("--method simm", "--method: 'simm' is not known")]
    [InlineData("--method sim,", "--method: '' is not known")]
    [InlineData("--errors gaussian", "give normal, contaminated:K, failure:R or mixed")]
    [InlineData("--errors contaminated", "as in contaminated:10")]
    [InlineData("--errors contaminated:-2", "as in contaminated:10")]
    [InlineData("--errors failure:NaN", "as in failure:4")]
    [InlineData("--errors failure:1e300", "as in failure:4")]
    [InlineData("--errors failure:4 --horizon 2", "give a --horizon of 3 or more")]
    [InlineData("--errors mixed --horizon 10", "one sample a tag")]
    [InlineData("--trials 0", "--trials: 0 is out of range")]
    [InlineData("--trials many", "--trials")]
    [InlineData("--threads 0", "--threads: 0 is out of range")]
    [InlineData("--horizon 10001", "from 1 to 10000")]
    [InlineData("--cutoff 0", "not a number above 0")]
    [InlineData("--tune --cutoff 3", "finds the cutoff itself")]
    [InlineData("--tune --method sim,mimt", "mimt flags meters by its own test")]
    public async Task Bad_arguments_are_refused(string options, string message)
    {
        Cli run = await Study(options);

        Assert.Equal((2, ""), (run.Exit, run.Out));
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public async Task A_model_without_nominals_is_refused()
    {
        using var folder = new ScratchFolder();
        string model = folder.Write(
            "pipe.yaml", "name: pipe\nvariables: { a: { sigma: 1 }, b: { sigma: 1 } }\nequations: { pipe: a = b }");
        Cli run = await Cli.Run("study", model);

        Assert.Equal(2, run.Exit);
        Assert.Contains("give a and b a 'nominal'", run.Error);
    }

    private static Task<Cli> Study(string options) =>
        Cli.Run(["study", Plants.Example("steam"), .. options.Split(' ')]);
}

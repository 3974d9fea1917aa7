using System.Globalization;
using Recond.Models;
using Recond.Models.Files;

namespace Recond.Simulation.Studies;

/// <summary>How a study's samples err, besides by their meter's steady offset.</summary>
public abstract record ErrorModel
{
    public const string Forms = "normal, contaminated:K, failure:R or mixed";

    /// <summary>The chance that a sample is hit, in Llanos, Sanchez and Maronna (2015).</summary>
    private const double HitRate = 0.1;
    private const int LargestSize = 1_000_000;

    /// <summary>As <see cref="Parse"/> reads it.</summary>
    public abstract string Name { get; }

    /// <exception cref="BadInputException">The text is none of the <see cref="Forms"/>.</exception>
    public static ErrorModel Parse(string text, Place place)
    {
        return text.ToLowerInvariant().Split(':', StringSplitOptions.TrimEntries) switch
        {
            ["normal"] => new Normal(),
            ["mixed"] => new MixedErrors(),
            ["contaminated", var factor] when Size(factor) is > 0 and var size => new Contaminated(size),
            ["failure", var sigmas] when Math.Abs(Size(sigmas)) > 0 => new Failure(Size(sigmas)),
            ["contaminated", ..] =>
                throw Refusal($"needs a factor above 0 and up to {LargestSize}, as in contaminated:10"),
            ["failure", ..] => throw Refusal($"needs a size in sigmas, not 0 and up to {LargestSize}, as in failure:4"),
            _ => throw Refusal($"is not known; give {Forms}"),
        };

        BadInputException Refusal(string reason) => new(place, $"'{text}' {reason}");

        static double Size(string number) =>
            double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double size)
            && Math.Abs(size) <= LargestSize ? size : double.NaN;
    }

    /// <summary>The model as this experiment reconciles it.</summary>
    public virtual UnitModel Adapt(UnitModel model, IReadOnlyList<double> truth, IReadOnlyList<Meter> meters) => model;

    /// <summary>Makes one meter's errors over a horizon.</summary>
    /// <param name="errors">Standard normal numbers on entry; errors in engineering units on return.</param>
    /// <param name="hits">Set to which samples have a gross error.</param>
    public abstract void Draw(Meter meter, Span<double> errors, Span<bool> hits, Random random);

    public sealed record Normal : ErrorModel
    {
        public override string Name => "normal";

        public override void Draw(Meter meter, Span<double> errors, Span<bool> hits, Random random)
        {
            hits.Clear();
            foreach (ref double error in errors)
            {
                error *= meter.Noise;
            }
        }
    }

    /// <summary>A hit multiplies the sample's noise.</summary>
    public sealed record Contaminated(double Factor) : ErrorModel
    {
        public override string Name => string.Create(CultureInfo.InvariantCulture, $"contaminated:{Factor}");

        public override void Draw(Meter meter, Span<double> errors, Span<bool> hits, Random random)
        {
            for (int row = 0; row < errors.Length; row++)
            {
                hits[row] = random.NextDouble() < HitRate;
                errors[row] *= hits[row] ? Factor * meter.Scatter : meter.Noise;
            }
        }
    }

    /// <summary>
    /// A hit replaces the sample's noise by a fixed error. Fewer than half of a tag's samples are hit: past that no
    /// method can tell the good ones from the bad, and the published tables come out only with this cap.
    /// </summary>
    public sealed record Failure(double Sigmas) : ErrorModel
    {
        /// <summary>The shortest horizon of which one sample is less than half.</summary>
        public const int ShortestHorizon = 3;

        public override string Name => string.Create(CultureInfo.InvariantCulture, $"failure:{Sigmas}");

        public override void Draw(Meter meter, Span<double> errors, Span<bool> hits, Random random)
        {
            do
            {
                foreach (ref bool hit in hits)
                {
                    hit = random.NextDouble() < HitRate;
                }
            }
            while (2 * hits.Count(true) >= hits.Length);

            for (int row = 0; row < errors.Length; row++)
            {
                errors[row] = hits[row] ? Sigmas * meter.Scatter : errors[row] * meter.Noise;
            }
        }
    }
}

using ExactSim.Distributions;
using ExactSim.Factories.Schemes;
using ExactSim.Randomness;

namespace ExactSim.Factories;

/// <summary>Algorithm 1: an event whose probability is the mean of an unbiased estimator with values in [0, 1].</summary>
public sealed record EstimatorProblem : FactoryProblem
{
    private readonly Estimate draw;
    private readonly Distribution? law;

    /// <summary>An estimator that is a call, made once for each draw on the thread that starts the run.</summary>
    public EstimatorProblem(Func<double> estimator) => draw = (ref _) => estimator();

    /// <summary>An estimator with a known law, which is drawn from the run's seed.</summary>
    public EstimatorProblem(Distribution estimator)
    {
        draw = estimator.Draw;
        law = estimator;
    }

    private delegate double Estimate(ref RandomStream random);

    private protected override string Coinless => "Estimator";

    private protected override FactoryPlan Plan()
    {
        if (law is not null && (Target.ToUnit(law.Quantile(0)) < 0 || Target.ToUnit(law.Quantile(1)) > 1))
        {
            double size = law.Range.Magnitude;
            throw ExactSimException.Invalid(
                $"-Estimator '{law.Expression}' can lie outside {Target}, and clipping it would bias the result.",
                double.IsFinite(size) ? (FormattableString)$"Give a law that cannot, or -Magnitude {size}." : $"Give a law whose range is bounded.");
        }

        return new FactoryPlan(new Scheme(draw, Target), law?.Expression) { CallsOut = law is null };
    }

    private sealed class Scheme(Estimate draw, TargetRange target) : Factory("Estimator")
    {
        public override bool Toss(ref Tosser tosser)
        {
            tosser.Spend(1);
            double value = draw(ref tosser.Random), share = target.ToUnit(value);
            return share is >= 0 and <= 1
                ? tosser.Random.NextUniform() < share
                : throw ExactSimException.Invalid(
                    $"-Estimator gave {value}, which is outside {target}, and clipping it would bias the result.",
                    $"Rescale it, or give a -Magnitude that bounds its size.");
        }
    }
}

using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Tosses with probability c1 p1 / (c1 p1 + c2 p2), from two coins: Barker's acceptance probability, among others.</summary>
/// <param name="SecondCoin">The coin with probability p2.</param>
/// <param name="Weight">c1.</param>
/// <param name="SecondWeight">c2.</param>
public sealed record TwoCoinProblem(Coin SecondCoin, double Weight = 1, double SecondWeight = 1) : FactoryProblem
{
    private protected override FactoryPlan Plan()
    {
        RefuseMagnitude(nameof(SecondCoin));
        CheckCoin(SecondCoin, "SecondProbability");
        if (!(Weight >= 0 && SecondWeight >= 0 && double.IsNormal(Weight + SecondWeight)))
        {
            throw ExactSimException.Invalid($"-Weight is {Weight}, {SecondWeight}. Give two finite numbers that are not negative and not both 0.");
        }

        if ((Weight == 0 || Coin!.Probability == 0) && (SecondWeight == 0 || SecondCoin.Probability == 0))
        {
            throw ExactSimException.Invalid(
                $"Neither coin can give heads, so c1 p1 / (c1 p1 + c2 p2) is 0/0. Raise -Probability, -SecondProbability or -Weight.");
        }

        var factory = new TwoCoin(Weight / (Weight + SecondWeight), InputCoin.First, InputCoin.Second);
        return new FactoryPlan(factory, SecondCoin.Probability, Weight, SecondWeight) { SecondCoin = SecondCoin };
    }
}

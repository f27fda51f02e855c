using System.Numerics;

namespace ExactSim.Numerics;

/// <summary>
/// Inverts Laplace transforms whose poles lie on the negative axis, by the midpoint rule on a hyperbola around it. One set of nodes serves all times
/// from half of a duration to the whole. It gives exp(-x t) to rounding for every x that is not negative, and so any sum of such terms.
/// </summary>
internal static class LaplaceContour
{
    /// <summary>The nodes above the axis. Those below are their conjugates.</summary>
    public const int Count = 20;

    /// <summary>The hyperbola is Scale (1 + sin(i u - Angle)). These minimise the rule's error together with its rounding.</summary>
    private const double Scale = 20.411, Spacing = 0.114, Angle = 0.966;

    private static readonly Complex[] Arguments = [.. Enumerable.Range(0, Count).Select(j => new Complex(-Angle, (j + 0.5) * Spacing))];
    private static readonly Complex[] Nodes = Array.ConvertAll(Arguments, u => Scale * (1 + Complex.Sin(u)));
    private static readonly Complex[] Weights = Array.ConvertAll(Arguments, u => Scale * Spacing / Math.PI * Complex.Cos(u));
    private static readonly Complex[] LastWeights = [.. Nodes.Zip(Weights, (node, weight) => weight * Complex.Exp(node))];

    public static Complex Node(int j, double duration) => Nodes[j] / duration;

    /// <summary>The function at the duration is the real part of the sum of these times its transform at the nodes.</summary>
    public static Complex Weight(int j, double duration) => LastWeights[j] / duration;

    /// <summary>The same at an earlier time.</summary>
    public static Complex Weight(int j, double duration, double time) => Weights[j] * Complex.Exp(Nodes[j] * (time / duration)) / duration;
}

using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A place at which a layer ends.</summary>
/// <param name="Place">Its y.</param>
/// <param name="Upward">The chance that an excursion from it goes upward: 1 or 0 at a wall.</param>
/// <param name="Killing">The rate at which its local time kills.</param>
/// <param name="Candidates">The rate at which its local time brings candidates for more killing.</param>
/// <param name="IsEdge">Whether it stops the motion.</param>
internal readonly record struct Node(double Place, double Upward = 0, double Killing = 0, double Candidates = 0, bool IsEdge = false);

/// <summary>What ended a run of a <see cref="LayeredMotion"/>.</summary>
internal enum Halt
{
    TimeUp,

    /// <summary>An edge, or a candidate on any other node.</summary>
    AtNode,

    Killed,
}

/// <summary>
/// Brownian motion with a constant drift in each layer, which is skew or reflected at the nodes between them. Within a layer it moves as between any
/// two walls. From a node it makes a <see cref="Leap"/>, which crosses layers however thin they are.
/// </summary>
/// <param name="nodes">The nodes, from the lowest. The first and the last are edges or walls.</param>
/// <param name="drifts">The drift above each node but the last.</param>
internal sealed class LayeredMotion(Node[] nodes, double[] drifts)
{
    /// <summary>Leaps last powers of two, of which there are so many. In less time than the last, a path moves by less than rounding.</summary>
    private const int Rungs = 160;

    /// <summary>The longest leap lasts up to this many squares of the width.</summary>
    private const double LongestLeap = 16;

    private readonly int topPower = Math.ILogB(LongestLeap * Math.Pow(nodes[^1].Place - nodes[0].Place, 2));
    private Leap?[]? leaps;

    public Node[] Nodes { get; } = nodes;

    public double[] Drifts { get; } = drifts;

    /// <summary>The number of the layer that holds y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LayerAt(double y)
    {
        int layer = 0;
        for (int i = 1; i < Drifts.Length; i++)
        {
            layer += Branchless.One(y >= Nodes[i].Place);
        }

        return layer;
    }

    /// <summary>Moves y and the time on until then, which may be never, or until it halts; and gives the number of the node, if it halts at one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Halt Run(ref double y, ref double time, double until, out int node, ref RandomStream random)
    {
        int layer = LayerAt(y);
        node = 0;
        while (time < until)
        {
            double low = Nodes[layer].Place, high = Nodes[layer + 1].Place, left = until - time, taken = 0;
            int side = y <= low ? -1 : y >= high ? 1 : MoveWithin(low, high, Drifts[layer], ref y, left, out taken, ref random);
            time = Branchless.Select(taken >= left, until, time + taken);
            if (side == 0)
            {
                continue;
            }

            node = layer + ((side + 1) >> 1);
            y = Nodes[node].Place;
            Halt halt = Nodes[node].IsEdge ? Halt.AtNode : LeapFrom(ref node, ref layer, ref y, ref time, until, ref random);
            if (halt != Halt.TimeUp)
            {
                return halt;
            }
        }

        return Halt.TimeUp;
    }

    // Gives the side through which the move left the layer, or 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int MoveWithin(double low, double high, double drift, ref double y, double left, out double taken, ref RandomStream random)
    {
        double width = high - low;
        double h = double.MinNative(left, width * width);
        double end = y + (drift * h) + (Math.Sqrt(h) * random.NextNormal());
        int side = Bridge.ExitSide(high - y, high - end, y - low, end - low, h, random.NextExponential());
        double wall = Branchless.Select(side > 0, high, low);
        taken = side == 0 ? h : Bridge.ExitTime(Math.Abs(wall - y), Math.Abs(wall - end), width, h, ref random);
        y = end;
        return side;
    }

    // Makes the longest leap that there is time for.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Halt LeapFrom(ref int node, ref int layer, ref double y, ref double time, double until, ref RandomStream random)
    {
        int rung = time < until ? topPower - Math.Min(Math.ILogB(until - time), topPower) : Rungs;
        if (rung >= Rungs)
        {
            time = until;
            return Halt.TimeUp;
        }

        Leap leap = LeapAt(node, rung);
        double chance = random.NextUniform();
        if (chance < leap.Halting)
        {
            Halt halt = HaltEarly(ref node, rung, chance, ref time, ref random);
            y = Nodes[node].Place;
            return halt;
        }

        if (leap.LandingAt(chance) is not { } landing)
        {
            return Halt.Killed;
        }

        y = landing.Strip.Draw(ref random);
        layer = landing.Layer;
        time = double.MinNative(time + leap.Duration, until);
        return Halt.TimeUp;
    }

    // The chance picks a node, and then the octave of time: that of the shortest leap which still halts there so often.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Halt HaltEarly(ref int node, int rung, double chance, ref double time, ref RandomStream random)
    {
        int start = node;
        Leap leap = LeapAt(start, rung);
        for (node = 0; node < Nodes.Length && chance >= leap.Arrivals[node]; node++)
        {
            chance -= leap.Arrivals[node];
        }

        if (node == Nodes.Length)
        {
            node = start;
            return Halt.Killed;
        }

        while (++rung < Rungs)
        {
            Leap shorter = LeapAt(start, rung);
            if (chance >= shorter.Arrivals[node])
            {
                DensityStrip? strip = leap.ArrivalAt(node, chance - shorter.Arrivals[node]);
                time += strip?.Draw(ref random) ?? 0;
                return strip is null ? Halt.Killed : Halt.AtNode;
            }

            leap = shorter;
        }

        return Halt.AtNode;
    }

    // Two threads may build one at once. They build alike, and either's may be kept.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Leap LeapAt(int node, int rung) =>
        (leaps ??= new Leap?[Nodes.Length * Rungs])[(node * Rungs) + rung] ??= new Leap(this, node, Math.ScaleB(1, topPower - rung));
}

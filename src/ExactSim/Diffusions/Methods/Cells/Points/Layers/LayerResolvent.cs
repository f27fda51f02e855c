using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Laplace's transform in time of the law of a <see cref="LayeredMotion"/> from one node: equations (41) to (43) of docs/cell-method.md.</summary>
internal readonly struct LayerResolvent
{
    private readonly LayeredMotion motion;
    private readonly Complex rate;

    // For each layer of the width w: k, and 1/(1 - exp(-2 k w)).
    private readonly (Complex Root, Complex Images)[] layers;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LayerResolvent(LayeredMotion motion, int start, Complex rate)
    {
        this.motion = motion;
        this.rate = rate;
        layers = new (Complex, Complex)[motion.Drifts.Length];
        Visits = new Complex[motion.Nodes.Length];
        Node node = motion.Nodes[start];
        Visits[start] = 1 / (node.Killing + node.Candidates + Loss(start, 1) + Loss(start, -1));
        for (int i = start + 1; i < Visits.Length; i++)
        {
            Visits[i] *= Visits[i - 1];
        }

        for (int i = start - 1; i >= 0; i--)
        {
            Visits[i] *= Visits[i + 1];
        }
    }

    /// <summary>For each node, the transform of the growth of its local time; for an edge, that of the time of arrival.</summary>
    public Complex[] Visits { get; }

    /// <summary>Adds the real part of a weight times the density's Taylor series across a range of one layer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddDensity(int layer, Interval range, Complex weight, Span<double> coefficients)
    {
        (Complex root, Complex images) = layers[layer];
        Node below = motion.Nodes[layer], above = motion.Nodes[layer + 1];
        double drift = motion.Drifts[layer], half = range.Width / 2;
        double up = range.Middle - below.Place, down = above.Place - range.Middle;
        (Complex upDecay, Complex upRest) = Decay(root * up);
        (Complex downDecay, Complex downRest) = Decay(root * down);
        Complex rising = below.IsEdge ? 0 : below.Upward * Math.Exp(drift * up) * Visits[layer] * upDecay;
        Complex falling = above.IsEdge ? 0 : (1 - above.Upward) * Math.Exp(-drift * down) * Visits[layer + 1] * downDecay;
        Complex scale = 2 * weight * images;
        Complex term = scale * ((rising * downRest) + (falling * upRest));
        Complex next = half * ((drift * term) + (scale * root * ((falling * (2 - upRest)) - (rising * (2 - downRest)))));

        // The forward equation, f'' = 2 drift f' + 2 rate f, gives the other terms.
        Complex curvature = 2 * half * half * rate;
        for (int n = 0; n < coefficients.Length; n++)
        {
            coefficients[n] += term.Real;
            (term, next) = (next, ((2 * drift * half * (n + 1) * next) + (curvature * term)) * (1.0 / ((n + 1) * (n + 2))));
        }
    }

    // exp(-z), and 1 - exp(-2 z) with all of its digits.
    private static (Complex Decay, Complex Remainder) Decay(Complex z)
    {
        Complex decay = Complex.Exp(-z);
        return (decay, Math.Abs(z.Real) + Math.Abs(z.Imaginary) < 0.5 ? -Elementary.ExpM1(-2 * z) : 1 - (decay * decay));
    }

    // The rate in a node's local time at which paths leave to one side for good, equation (42).
    // It leaves in Visits the ratio of each node's on that side to the one before.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex Loss(int from, int side)
    {
        int to = from + side;
        if (to < 0 || to == Visits.Length)
        {
            return 0;
        }

        Node near = motion.Nodes[from], far = motion.Nodes[to];
        int layer = Math.Min(from, to);
        double drift = side * motion.Drifts[layer], width = Math.Abs(far.Place - near.Place);
        double outward = side > 0 ? near.Upward : 1 - near.Upward, back = side > 0 ? 1 - far.Upward : far.Upward;
        Complex root = Complex.Sqrt((drift * drift) + (2 * rate));
        (Complex decay, Complex rest) = Decay(root * width);
        Complex images = 1 / rest;
        layers[layer] = (root, images);
        Complex leaving = root * (2 - rest) * images;
        Complex crossing = 2 * outward * Math.Exp(drift * width) * root * decay * images;
        if (far.IsEdge)
        {
            Visits[to] = crossing;
            return outward * (leaving + drift);
        }

        Complex beyond = far.Killing + far.Candidates + Loss(to, side);
        Complex stay = 1 / ((back * (leaving - drift)) + beyond);
        Visits[to] = crossing * stay;
        return outward * ((2 * back * rate) + ((leaving + drift) * beyond)) * stay;
    }
}

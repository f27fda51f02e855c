using MathNet.Numerics.LinearAlgebra;

namespace ExactSim.Diffusions.Methods.Linear;

/// <summary>The value that a coordinate must have after a step.</summary>
internal readonly record struct Pin(int Step, int Coordinate, double Target);

/// <summary>
/// The steps from one known time to the next, and the Kalman filter's matrices at their end. Of the coordinates there it follows those that are
/// pinned, and after them the hidden ones: those that are not pinned, but that a later pin reads.
/// </summary>
internal sealed class PinnedLeg
{
    /// <summary>Values whose correlation matrix has an eigenvalue below this are tied to one another, to rounding.</summary>
    private const double Tied = 1e-12;

    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    /// <summary>For each coordinate, its weights on the state at the leg's start.</summary>
    private readonly double[][] onStart;

    /// <summary>The hidden coordinates' deviations before the pins were heeded, which is the size of what cancelled in <see cref="Doubt"/>.</summary>
    private double[] spreads = [];

    /// <param name="steps">The steps of the whole path.</param>
    /// <param name="first">The first of the leg's.</param>
    /// <param name="pins">The pins after its last.</param>
    /// <param name="wanted">The coordinates that the next leg reads.</param>
    public PinnedLeg(GaussianStep[] steps, int first, Pin[] pins, IEnumerable<int> wanted)
    {
        First = first;
        Pins = pins;
        Coordinates = [.. pins.Select(pin => pin.Coordinate).Union(wanted)];
        Weights = new double[Coordinates.Length][][];
        onStart = new double[Coordinates.Length][];
        for (int i = 0; i < Coordinates.Length; i++)
        {
            Weights[i] = new double[Last - First + 1][];
            onStart[i] = new double[steps[0].Flow.Layout.Height];
            onStart[i][Coordinates[i]] = 1;
            for (int step = Last; step >= First; step--)
            {
                (onStart[i], Weights[i][step - First]) = steps[step].PullBack(onStart[i]);
            }
        }
    }

    public int First { get; }

    public int Last => Pins[0].Step;

    public Pin[] Pins { get; }

    public int[] Coordinates { get; }

    /// <summary>How many of them are hidden.</summary>
    public int Hidden => Coordinates.Length - Pins.Length;

    /// <summary>For each coordinate and step, the weights of that step's normals.</summary>
    public double[][][] Weights { get; }

    /// <summary>The coordinates that it reads at its start. The state's last element is no coordinate, but always 1.</summary>
    public IEnumerable<int> Inputs => Enumerable.Range(0, onStart[0].Length - 1).Where(input => Array.Exists(onStart, weights => weights[input] != 0));

    /// <summary>About how many numbers it keeps.</summary>
    public long Size => Coordinates.Length * (Weights[0].Sum(step => step.LongLength) + (3L * onStart[0].Length));

    /// <summary>The inverse of the pinned coordinates' covariance, given the earlier pins.</summary>
    public double[,] Precision { get; private set; } = { };

    /// <summary>The regression of the hidden coordinates on the pinned ones.</summary>
    public double[,] Gain { get; private set; } = { };

    /// <summary>Minus its transpose: what a pull on the hidden coordinates takes from that on the pinned ones.</summary>
    public double[,] Relief { get; private set; } = { };

    /// <summary>The hidden coordinates' covariance, given these pins too.</summary>
    public double[,] Doubt { get; private set; } = { };

    /// <summary>The transpose of the flow from the last leg's hidden coordinates to this one's coordinates.</summary>
    public double[,] Back { get; private set; } = { };

    /// <summary>Works out the matrices, from those of the leg before. False if one of the values has no noise, or follows from the others.</summary>
    public bool TryCondition(PinnedLeg? before)
    {
        Matrix<double> all = Build.DenseOfRows(Weights.Select(own => own.SelectMany(step => step)));
        Matrix<double> covariance = all.TransposeAndMultiply(all);
        int pinned = Pins.Length;
        Vector<double> cancelled = Vector<double>.Build.Dense(pinned);
        if (before is { Hidden: > 0 })
        {
            Matrix<double> flow = Build.Dense(Coordinates.Length, before.Hidden, (i, j) => onStart[i][before.Coordinates[before.Pins.Length + j]]);
            covariance += (flow * Build.DenseOfArray(before.Doubt)).TransposeAndMultiply(flow);
            cancelled = (flow.PointwiseAbs() * Vector<double>.Build.Dense(before.spreads)).SubVector(0, pinned).PointwisePower(2);
            Back = flow.Transpose().ToArray();
        }

        Matrix<double> own = covariance.SubMatrix(0, pinned, 0, pinned);
        Matrix<double> judged = ScalingFor(own.Diagonal() + cancelled);
        Matrix<double> resolved = judged * own * judged;
        if (!resolved.ForAll(double.IsFinite) || resolved.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real) <= Tied)
        {
            return false;
        }

        Matrix<double> scaling = ScalingFor(own.Diagonal());
        Matrix<double> precision = scaling * (scaling * own * scaling).Inverse() * scaling;
        Precision = precision.ToArray();
        if (Hidden > 0)
        {
            Matrix<double> shared = covariance.SubMatrix(pinned, Hidden, 0, pinned), hidden = covariance.SubMatrix(pinned, Hidden, pinned, Hidden);
            Matrix<double> gain = shared * precision, doubt = hidden - gain.TransposeAndMultiply(shared);
            Gain = gain.ToArray();
            Relief = (-gain).Transpose().ToArray();
            Doubt = ((doubt + doubt.Transpose()) / 2).ToArray();
            spreads = [.. hidden.Diagonal().PointwiseAbs().PointwiseSqrt()];
        }

        return true;
    }

    private static Matrix<double> ScalingFor(Vector<double> variances) => Build.DiagonalOfDiagonalVector(1 / variances.PointwiseSqrt());
}

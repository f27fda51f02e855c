using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>
/// Moves several Brownian paths, each between two parallel lines that stay inside the levels' curves: equation (33) of docs/cell-method.md.
/// The near line starts on the nearer curve. Within a move, distances count toward that curve.
/// Under a reversion kappa each move has a Brownian frame of its own, equation (34): h is its time, J its growth and p = (J - 1) / kappa.
/// </summary>
internal struct TangentLanes
{
    /// <summary>The longest move, as a share of the lines' distance squared. Longer ones need the bridge's full series too often.</summary>
    private const double LongestShare = 0.5;

    /// <summary>The longest move, in times of relaxation.</summary>
    private const double MostRelaxations = 4;

    /// <summary>
    /// A line that recedes is met with the chance exp(-2 slope distance). A move may last until that product falls to the first of these,
    /// and gains little from one above the second.
    /// </summary>
    private const double LeastRecession = 0.5, MostRecession = 3;

    private const double Tiny = 1e-300;

    public ProposalLanes Proposals;

    /// <summary>The curves where each move starts, as <see cref="CurveSegment.LevelsAt"/> gives them.</summary>
    private PerLane<Vector256<double>> curves;

    // The rest of what it starts from; and after it, the new position and the time that it took.
    private PerLane<double> upperBends, lowerBends, positions, times;

    // The move: the p of the time that it is allowed; and the sign bit, if the lower curve is nearer.
    private PerLane<double> allowances, sides;

    /// <summary>kappa.</summary>
    public double Reversion { get; set; }

    /// <summary>The time that a lane's last move took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TimeOf(int lane) => times.Of(lane);

    /// <summary>Where that move ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double PositionOf(int lane) => positions.Of(lane);

    /// <summary>Sets up a lane's move from a position between these curves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(int lane, double position, Vector256<double> levels, in CurveWindow window, double timeLeft)
    {
        curves.Of(lane) = levels;
        positions.Of(lane) = position;
        upperBends.Of(lane) = window.UpperBend;
        lowerBends.Of(lane) = window.LowerBend;
        times.Of(lane) = timeLeft;
    }

    /// <summary>Moves these lanes. Others within their <see cref="ProposalLanes.Reach"/> must be idle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move<T>(uint lanes, Span<SamplePath> paths)
        where T : struct, ILanes<T>
    {
        int count = ProposalLanes.Reach<T>(lanes);
        Allow<T>(count);
        ChooseLengths<T>(count);
        DrawLines<T>(count);
        Proposals.Move<T>(lanes, again: lanes, paths);
        LeaveFrames<T>(count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Allow<T>(int count)
        where T : struct, ILanes<T>
    {
        if (Reversion == 0)
        {
            allowances = times;
            return;
        }

        T kappa = Reversion, longest = MostRelaxations / Math.Abs(Reversion);
        for (int lane = 0; lane < count; lane += T.Count)
        {
            T time = times.At<T>(lane) = T.Min(times.At<T>(lane), longest);
            allowances.At<T>(lane) = time * LaneMath.ExpRatio(kappa * time);
        }
    }

    // It leaves each move's h as its limit, and the distances to the curves as its walls.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ChooseLengths<T>(int count)
        where T : struct, ILanes<T>
    {
        T kappa = Reversion;
        for (int lane = 0; lane < count; lane += T.Count)
        {
            ref double records = ref Unsafe.As<Vector256<double>, double>(ref curves.Of(lane));
            (T upper, T upperSlope) = T.Columns(ref records);
            (T lower, T lowerSlope) = T.Columns(ref Unsafe.Add(ref records, 2));
            T toUpper = upper - positions.At<T>(lane), toLower = positions.At<T>(lane) - lower;
            T isLower = toLower < toUpper;
            T near = T.Min(toUpper, toLower), room = T.Max(toUpper, toLower);
            T nearSlope = T.Select(isLower, 0 - lowerSlope, upperSlope);
            T nearBend = T.Select(isLower, lowerBends.At<T>(lane), upperBends.At<T>(lane));
            T closing = lowerSlope - upperSlope;

            // The near line's allowance for its curve's bend may use up the distance to it, or more if it then still recedes fast.
            T spare = T.Max((nearSlope * near) - LeastRecession, 0);
            T receding = (spare + spare) / T.Max((nearBend * near) - (kappa * spare), Tiny);
            T p = T.Min(allowances.At<T>(lane), T.Max(T.Sqrt((near + near) / nearBend), receding));

            // The far line's may use up half of its own.
            T speed = T.Abs(T.Max(closing, 0));
            T bend = T.Abs(T.Max(T.MultiplyAdd(kappa, closing, upperBends.At<T>(lane) + lowerBends.At<T>(lane)), 0));
            p = T.Min(p, room / (speed + T.Sqrt((speed * speed) + (bend * room))));

            T width = T.MultiplyAdd(room, 0.5, near);
            Proposal vector = Proposals[lane];
            vector.Vector<T>(Field.Limit) = T.Min(FrameTime(p, kappa), LongestShare * width * width);
            vector.Vector<T>(Field.High) = near;
            vector.Vector<T>(Field.Low) = room;
            vector.Vector<T>(Field.Drift) = nearSlope;
            vector.Vector<T>(Field.MeanGap) = closing;
            sides.At<T>(lane) = isLower;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DrawLines<T>(int count)
        where T : struct, ILanes<T>
    {
        T kappa = Reversion;
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = Proposals[lane];
            T h = vector.Vector<T>(Field.Limit), isLower = sides.At<T>(lane);

            // What a unit of bend takes from a chord's slope: p / (J + 1), which is h / 2 without reversion.
            T growth = Reversion == 0 ? 2 : Growth(h, kappa) + 1;
            T loss = (h + h) / (growth * growth);
            T nearSlope = vector.Vector<T>(Field.Drift);
            T nearChord = nearSlope - (loss * T.Select(isLower, lowerBends.At<T>(lane), upperBends.At<T>(lane)));
            T farClosing = vector.Vector<T>(Field.MeanGap) + nearSlope + (loss * T.Select(isLower, upperBends.At<T>(lane), lowerBends.At<T>(lane)));
            T slope = T.Min(nearChord, T.Max(MostRecession / vector.Vector<T>(Field.High), farClosing));
            vector.Vector<T>(Field.Low) = T.Max(h * (farClosing - slope), 0) - vector.Vector<T>(Field.Low);
            vector.Vector<T>(Field.Drift) = 0 - slope;
            vector.Vector<T>(Field.MeanGap) = double.PositiveInfinity;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void LeaveFrames<T>(int count)
        where T : struct, ILanes<T>
    {
        T kappa = Reversion;
        for (int lane = 0; lane < count; lane += T.Count)
        {
            Proposal vector = Proposals[lane];
            T time = vector.Vector<T>(Field.Used);
            T travel = vector.Vector<T>(Field.At) - (vector.Vector<T>(Field.Drift) * time);
            T position = positions.At<T>(lane) + (travel ^ (sides.At<T>(lane) << 63));
            if (Reversion != 0)
            {
                T growth = Growth(time, kappa);
                T p = (time + time) / (growth + 1);
                position /= growth;
                time = T.Select(time >= FrameTime(allowances.At<T>(lane), kappa), times.At<T>(lane), p * LaneMath.LogRatio(kappa * p));
            }

            positions.At<T>(lane) = position;
            times.At<T>(lane) = time;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T FrameTime<T>(T p, T kappa)
        where T : struct, ILanes<T> => p * T.MultiplyAdd(kappa * 0.5, p, 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Growth<T>(T h, T kappa)
        where T : struct, ILanes<T> => T.Sqrt(T.MultiplyAdd(kappa + kappa, h, 1));
}

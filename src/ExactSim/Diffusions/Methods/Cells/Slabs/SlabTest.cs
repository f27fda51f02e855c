using System.Runtime.CompilerServices;
using ExactSim.Randomness;
using static ExactSim.Diffusions.Methods.Cells.Proposal;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Settles a test that a <see cref="SlabCell"/>'s bins leave open, by evaluating the process. Each value is checked against its bounds.</summary>
internal readonly ref struct SlabTest
{
    /// <summary>The relative rounding error of psi. It only keeps the check on its bounds from false alarms.</summary>
    private const double PsiRounding = 1e-13;

    private readonly Frame frame;
    private readonly SlabCell cell;
    private readonly Proposal proposal;

    // Where the proposal is: the model's time, the share of the slab, the frame's anchor, and the displacement from the cell's reference.
    private readonly double t, share, anchor, u;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlabTest(Frame frame, SlabCell cell, Proposal proposal)
    {
        this.frame = frame;
        this.cell = cell;
        this.proposal = proposal;
        double reading = proposal[SlabRows.Reading] + proposal.Used;
        t = cell.Hold(frame.Diffusion.Clock.TimeAt(reading));
        share = cell.ShareAt(reading);
        anchor = frame.AnchorAt(t);
        u = proposal.At - cell.Reference;
    }

    /// <summary>Whether the Poisson point lies above psi. Equation (37) of docs/cell-method.md is estimated only if its bounds leave that open.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool PassesPoint(ref RandomStream random)
    {
        ref readonly SlabCell.Bin bin = ref cell.BinAt(proposal.At);
        (double z, double x) = Locate(proposal.At);
        double gamma = frame.Surface is null ? frame.Drift.GammaAt(x, t) : frame.Drift.GammaAt(x, t, frame.Surface.Flow(t, anchor, z));
        double floor = cell.FloorAt(share);
        double perTime = proposal[SlabRows.SharePerTime];
        double height = proposal[SlabRows.Variate];
        double psi = gamma + (bin.PhiChangeAt(u) * perTime) - floor;
        double spread = Math.Abs(u) * bin.Doubt;
        double remainder = 0;
        if (Math.Abs(height - psi) <= spread)
        {
            double way = random.NextUniform() * u;
            (z, x) = Locate(cell.Reference + way);
            double trend = frame.Surface?.Trend(frame.Drift, t, anchor, z, x) ?? frame.Drift.TrendAt(x, t);
            remainder = u * (trend - (cell.BinAt(cell.Reference + way).AlphaChangeAt(way) * perTime));
        }

        double slack = (PathFaults.Rounding * ((1 / cell.MaxTime) + perTime + proposal[Field.Rate])) + (PsiRounding * Math.Abs(floor));
        bool isBounded = psi - spread >= bin.PsiLow.At(share) - slack && psi + spread <= bin.PsiHigh.At(share) + slack && Math.Abs(remainder) <= spread + slack;
        return isBounded ? height >= psi + remainder : throw PathFaults.BrokenBound("the drift's potential", frame.Diffusion.Process, x);
    }

    /// <summary>Equation (10), on the way from the reference. What is left of the exponential variate places the first point.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool PassesRemainder(ref RandomStream random)
    {
        double direction = Math.CopySign(1, u);
        double rate = 2 * cell.Error;
        double spare = proposal[SlabRows.Variate] + (cell.Error * Math.Abs(u));
        for (double travelled = spare / rate; travelled < Math.Abs(u); travelled += random.NextExponential() / rate)
        {
            double way = direction * travelled;
            (double z, double x) = Locate(cell.Reference + way);
            double alpha = frame.Drift.AlphaAt(x, t) + (frame.Surface?.Flow(t, anchor, z) ?? 0);
            double error = alpha - cell.BinAt(cell.Reference + way).AlphaAt(share, way);
            if (!(Math.Abs(error) <= cell.Error + (PathFaults.Rounding / (cell.High - cell.Low))))
            {
                throw PathFaults.BrokenBound("the drift", frame.Diffusion.Process, x);
            }

            if (rate * random.NextUniform() < cell.Error - (direction * error))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Z, double X) Locate(double y)
    {
        double z = frame.ToZ(t, anchor, y);
        return (z, cell.Inside(frame.Diffusion.Map.ToX(z)));
    }
}

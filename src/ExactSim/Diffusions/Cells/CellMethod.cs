using ExactSim.Diffusions.Frames;

namespace ExactSim.Diffusions.Cells;

/// <summary>The way into the cell method: it checks that a problem is within reach, and gives the walker for it.</summary>
internal static class CellMethod
{
    public static CellWalker Prepare(JumpDiffusionModel model, Corridor corridor, double duration, long maxStep, CancellationToken cancellation)
    {
        if (maxStep < 1)
        {
            throw ExactSimException.Invalid($"-MaxStep is {maxStep}. Allow at least 1 step.");
        }

        if (!IsProduct(model))
        {
            throw ExactSimException.OutOfReach($"{model.Sigma} is not a product s(t) g(x), which the exact method needs. Remove t or x from it.");
        }

        if (model.TimeDependent is { } term)
        {
            throw ExactSimException.OutOfReach($"{term} depends on t. Only models that do not depend on time are supported; remove t from it.");
        }

        var frame = new Frame(model, corridor);
        bool isSureToEnd = new Survey(frame, duration, cancellation).Run();
        if (!isSureToEnd)
        {
            JumpComparison.RefuseIfTransient(frame);
        }

        var walker = new CellWalker(frame, duration, maxStep);
        if (model.Jumps is not null || !isSureToEnd)
        {
            Pilot.Fly(walker, duration, isSureToEnd, cancellation);
        }

        return walker;
    }

    // sigma(t, x) sigma(t0, x0) = sigma(t, x0) sigma(t0, x), tried at a spread of points.
    private static bool IsProduct(JumpDiffusionModel model)
    {
        (double x0, double t0) = (model.InitialValue, model.InitialTime);
        double atStart = model.Sigma.At(x0, t0);
        foreach (double step in (ReadOnlySpan<double>)[0.0137, -0.113, 0.371, -1.29, 3.17])
        {
            (double x, double t) = (x0 + (step * atStart), t0 + Math.Abs(step));
            double joint = model.Sigma.At(x, t) * atStart;
            if (Math.Abs(joint - (model.Sigma.At(x0, t) * model.Sigma.At(x, t0))) > 1e-9 * Math.Abs(joint))
            {
                return false;
            }
        }

        return true;
    }
}

using ExactSim.Plots.Drawing;
using OxyPlot;

namespace ExactSim.Plots.Pictures;

/// <summary>Formulas that are drawn across a panel as dashed lines.</summary>
internal static class LevelLines
{
    private const int Steps = 200;

    public static IEnumerable<(double X, double Y)> Points(Curve level, Scale across) =>
        Enumerable.Range(0, Steps + 1).Select(i => Math.Clamp(across.At((double)i / Steps), across.Low, across.High)).Select(x => (x, level.At(x)));

    public static void Draw(Panel panel, IEnumerable<Curve> levels, Scale across, OxyColor color)
    {
        foreach (Curve level in levels)
        {
            panel.Line(Points(level, across), color, $"Level {level.Text}", isDashed: true);
        }
    }
}

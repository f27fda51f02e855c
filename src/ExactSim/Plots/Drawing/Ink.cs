using OxyPlot;

namespace ExactSim.Plots.Drawing;

/// <summary>The colours. The first seven are Okabe and Ito's, which people with a colour vision deficiency can tell apart.</summary>
internal static class Ink
{
    public static readonly OxyColor Text = OxyColor.Parse("#222222"), Faint = OxyColor.Parse("#555555"), Grid = OxyColor.Parse("#E8E8E8");

    private static readonly OxyColor[] Series =
        Array.ConvertAll(["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F3C8D", "#8C6D31", "#888888"], OxyColor.Parse);

    public static OxyColor Of(int series) => Series[series % Series.Length];

    /// <summary>The colour, seen through.</summary>
    public static OxyColor Veil(this OxyColor color, double opacity) => OxyColor.FromAColor((byte)(255 * opacity), color);

    /// <summary>The colour, mixed with white.</summary>
    public static OxyColor Tint(this OxyColor color, double strength) => OxyColor.Interpolate(OxyColors.White, color, strength);
}

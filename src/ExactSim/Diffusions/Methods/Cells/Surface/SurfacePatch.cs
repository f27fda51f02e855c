using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ExactSim.Numerics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The integral in z of a function of t and z over one box, as the polynomial that interpolates it at Chebyshev's points.</summary>
internal sealed class SurfacePatch
{
    /// <summary>The number of points in each direction.</summary>
    public const int Nodes = ChebyshevPowers.Nodes;

    /// <summary>The integral's terms in z.</summary>
    private const int Terms = Nodes + 1;

    /// <summary>Newton's method has doubled its digits once more when its step is below this share of the box.</summary>
    private const double LastNewtonStep = 1e-8;

    private const int MaxNewtonSteps = 40;

    // A row for each power of time, and in it the coefficients of the powers of z. Both are scaled to run from -1 to 1. Rows are summed in pairs.
    private readonly double[] coefficients = new double[(Nodes + 1) * Terms];

    // The integral across the whole patch, in powers of time.
    private readonly double[] totals = new double[Terms];
    private readonly Interval places;
    private readonly double middle, radius, perPlace, middleTime, perTime;
    private readonly int lastRow;

    /// <param name="places">The range of z.</param>
    /// <param name="times">The range of t.</param>
    /// <param name="column">For a z, the function of t there.</param>
    public SurfacePatch(Interval places, Interval times, Func<double, Func<double, double>> column)
    {
        this.places = places;
        middle = places.Middle;
        radius = places.Width / 2;
        perPlace = 1 / radius;
        middleTime = times.Middle;
        perTime = times.Width > 0 ? 2 / times.Width : 0;
        double[][] inTime = Array.ConvertAll(ChebyshevPowers.Points, place =>
        {
            Func<double, double> f = column(middle + (radius * place));
            return ChebyshevPowers.Fit(Array.ConvertAll(ChebyshevPowers.Points, time => f(middleTime + (times.Width / 2 * time))));
        });

        lastRow = Math.Max(0, inTime.Max(powers => Array.FindLastIndex(powers, term => term != 0)));
        for (int row = 0; row <= lastRow; row++)
        {
            double[] inSpace = ChebyshevPowers.Fit(Array.ConvertAll(inTime, powers => powers[row]));
            for (int k = 0; k < Nodes; k++)
            {
                double term = radius * inSpace[k] / (k + 1);
                coefficients[(row * Terms) + k + 1] = term;
                coefficients[row * Terms] += k % 2 == 0 ? term : -term;
                totals[row] += k % 2 == 0 ? 2 * term : 0;
            }
        }
    }

    /// <summary>Where the next patches begin; infinite where a level ends the surface.</summary>
    public required Interval Span { get; init; }

    /// <summary>The elapsed times for which it is the patch, the last left out.</summary>
    public required Interval Lifetime { get; init; }

    /// <summary>The first patches that were found beside it. They save a search at the times that they share with it.</summary>
    public SurfacePatch? Above { get; set; }

    public SurfacePatch? Below { get; set; }

    /// <summary>The integral across the patch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Total(double t)
    {
        ref Four terms = ref Unsafe.As<double, Four>(ref MemoryMarshal.GetArrayDataReference(totals));
        return new Section(terms, Unsafe.Add(ref terms, 1), Unsafe.Add(ref terms, 2), Unsafe.Add(ref terms, 3)).At((t - middleTime) * perTime);
    }

    /// <summary>The integral from the patch's lower end to z. Its ends are cheap, and fixed levels lie on them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(double t, double z) => z == places.Low ? 0 : z == places.High ? Total(t) : SectionAt(t).At((z - middle) * perPlace);

    /// <summary>The z at which that integral has this value. The integrand must be positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(double t, double value)
    {
        // Newton's method starts from three terms of the inverse series.
        Section section = SectionAt(t);
        double perSlope = 1 / section.First[1];
        double linear = (value - section.First[0]) * perSlope;
        double square = section.First[2] * perSlope;
        double cube = (2 * square * square) - (section.First[3] * perSlope);
        double place = double.MinNative(double.MaxNative(linear + (linear * linear * ((cube * linear) - square)), -1), 1);
        double step = 1;
        for (int i = 0; i < MaxNewtonSteps && Math.Abs(step) > LastNewtonStep; i++)
        {
            step = (section.At(place) - value) / section.SlopeAt(place);
            place -= step;
        }

        return middle + (radius * place);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Section SectionAt(double t)
    {
        var time = Vector256.Create((t - middleTime) * perTime);
        ref Four rows = ref Unsafe.As<double, Four>(ref MemoryMarshal.GetArrayDataReference(coefficients));
        Four first = default, second = default, third = default, fourth = default;
        Four square = time * time;
        for (nint row = 8 * (lastRow / 2); row >= 0; row -= 8)
        {
            first = Vector256.FusedMultiplyAdd(first, square, Pair(ref Unsafe.Add(ref rows, row), time));
            second = Vector256.FusedMultiplyAdd(second, square, Pair(ref Unsafe.Add(ref rows, row + 1), time));
            third = Vector256.FusedMultiplyAdd(third, square, Pair(ref Unsafe.Add(ref rows, row + 2), time));
            fourth = Vector256.FusedMultiplyAdd(fourth, square, Pair(ref Unsafe.Add(ref rows, row + 3), time));
        }

        return new Section(first, second, third, fourth);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Four Pair(ref Four even, Four time) => Vector256.FusedMultiplyAdd(Unsafe.Add(ref even, 4), time, even);
    }

    /// <summary>A polynomial of sixteen terms, from the constant on. Each lane sums every fourth power.</summary>
    private readonly record struct Section(Four First, Four Second, Four Third, Four Fourth)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(double u) => Sum(First, Second, Third, Fourth, u, Vector256.Create(1, u, u * u, u * u * u));

        // The slope's terms are in the lanes of the value's, each a power lower. So the first lane's begin with the fourth term.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double SlopeAt(double u)
        {
            Four later = Vector256.Create(-1L, 0, 0, 0).AsDouble();
            Four first = Vector256.ConditionalSelect(later, Second, First) * Vector256.Create(4.0, 1, 2, 3);
            Four second = Vector256.ConditionalSelect(later, Third, Second) * Vector256.Create(8.0, 5, 6, 7);
            Four third = Vector256.ConditionalSelect(later, Fourth, Third) * Vector256.Create(12.0, 9, 10, 11);
            return Sum(first, second, third, Fourth * Vector256.Create(0.0, 13, 14, 15), u, Vector256.Create(u * u * u, 1, u, u * u));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static double Sum(Four first, Four second, Four third, Four fourth, double u, Four powers)
        {
            var quartic = Vector256.Create(u * u * (u * u));
            Four early = Vector256.FusedMultiplyAdd(second, quartic, first);
            Four late = Vector256.FusedMultiplyAdd(fourth, quartic, third);
            Four terms = Vector256.FusedMultiplyAdd(late, quartic * quartic, early) * powers;
            Vector128<double> pair = terms.GetLower() + terms.GetUpper();
            return pair[0] + pair[1];
        }
    }
}

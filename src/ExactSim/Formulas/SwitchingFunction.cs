using ExactSim.Numerics;

namespace ExactSim.Formulas;

/// <summary>Left - Right, at whose zeros a comparison, a step, an absolute value, a minimum or a maximum changes branch.</summary>
internal sealed record SwitchingFunction(Expr Left, Expr Right)
{
    public Expr Value => Left - Right;

    /// <summary>Whether the node's own value leaps where it changes branch.</summary>
    public static bool IsStep(Expr node) =>
        node.Op is Op.Less or Op.LessOrEqual or Op.Equal || node.Function == Function.Sign || IsRounding(node);

    /// <summary>Nodes whose own values leap wherever the formula changes branch, kinks included.</summary>
    public static IEnumerable<Expr> StepsOf(params Expr[] formulas) =>
        from node in Expr.InOrder(formulas)
        let step = IsStep(node) ? node
            : node.Op is Op.Min or Op.Max ? Expr.Apply(Op.Less, node[0], node[1])
            : node.Function == Function.Abs ? Function.Sign.Of(node[0])
            : node.Op == Op.If && !IsStep(node[0]) ? Function.Sign.Of(node[0])
            : null
        where step is not null
        select step;

    /// <summary>The formula with the branches that it takes at a point of its first variable, wherever that alone decides them.</summary>
    public static Expr BranchAt(Expr formula, double point, Expr otherVariable) => formula.Fold<Expr>((e, parts) =>
    {
        Expr node = e.With(parts);
        bool isKink = node.Op is Op.Min or Op.Max || node.Function == Function.Abs;
        Expr? decider = IsStep(node) ? node : node.Op == Op.If || (isKink && node.Op == Op.Call) ? node[0] : isKink ? node[0] - node[1] : null;
        double value = decider is null || decider.DependsOn(otherVariable) ? double.NaN : new Tape(decider).Evaluate(point);
        return double.IsNaN(value) ? node
            : isKink ? Branch(node, node.Arguments, value < 0 ? -1 : 1, 0)
            : node.Op == Op.If ? node[value == 0 ? 2 : 1]
            : value;
    });

    /// <summary>The formula as it reads within a box: every branch that is decided there is taken.</summary>
    public static Expr Restrict(Expr formula, Interval[] box)
    {
        Expr[] nodes = [.. Expr.InOrder(formula)];
        var bounds = new Interval[nodes.Length];
        new Tape(nodes).EncloseAll(box, bounds);
        Dictionary<ExprKey, Interval> known = nodes.Zip(bounds).ToDictionary(pair => pair.First.Key, pair => pair.Second);
        return formula.Fold<Expr>((e, parts) =>
        {
            if (IsStep(e) && known[e.Key] is { Doubts: Doubts.None } step)
            {
                return step.Low;
            }

            bool isKink = e.Op is Op.Min or Op.Max || e.Function == Function.Abs;
            Interval gap = !isKink ? Interval.Whole : known[e[0].Key] - (e.Op == Op.Call ? 0 : known[e[1].Key]);
            return gap.IsBounded && !gap.Contains(0) ? Branch(e, parts, Math.Sign(gap.Low), 0) : e.With(parts);
        });
    }

    /// <summary>That of a node within a box; null if the node has no branches, or rounds a value that passes several whole numbers.</summary>
    public static SwitchingFunction? Of(Expr node, Interval[] box)
    {
        if (IsRounding(node))
        {
            Interval range = new Tape(node[0]).Enclose(box);
            return Math.Ceiling(range.Low) == Math.Floor(range.High) ? Between(node[0], Math.Floor(range.High)) : null;
        }

        return node.Function == Function.Sign || node.Function == Function.Abs ? Between(node[0], 0)
            : IsStep(node) || node.Op is Op.Min or Op.Max ? Between(node[0], node[1])
            : null;
    }

    /// <summary>The formula where this function has the sign given. Every node that switches on this same function takes its branch.</summary>
    public Expr OnSide(int sign, Expr formula, Interval[] box) => formula.Fold<Expr>((e, parts) =>
    {
        int own = Of(e, box) is { } other ? sign * Orientation(other) : 0;
        return own == 0 ? e.With(parts) : Branch(e, parts, own, IsRounding(e) ? Math.Floor(new Tape(e[0]).Enclose(box).High) : 0);
    });

    /// <summary>The formula with this function, wherever it is written out, held at zero or to the sign given.</summary>
    public Expr HeldTo(int sign, Expr formula) => formula.Fold<Expr>((e, parts) =>
    {
        Expr node = e.With(parts);
        int orientation = e.Op == Op.Subtract ? Orientation(new(e[0], e[1])) : 0;
        (int side, Expr limit) = orientation != 0 ? (sign * orientation, 0)
            : e.Is(Left) && Right.IsConstant ? (sign, Right)
            : e.Is(Right) && Left.IsConstant ? (-sign, Left)
            : (0, node);
        return side == 0 ? limit : Expr.Apply(side > 0 ? Op.Max : Op.Min, node, limit);
    });

    private static bool IsRounding(Expr node) => node.Function == Function.Floor || node.Function == Function.Ceiling;

    // x - t > 0 and x > t have the same function.
    private static SwitchingFunction Between(Expr left, Expr right) =>
        right.Is(0) && left.Op == Op.Subtract ? new(left[0], left[1])
        : left.Is(0) && right.Op == Op.Subtract ? new(right[1], right[0])
        : new(left, right);

    // The node where its first argument is above (1) or below (-1) its second, or zero, or the whole number at which it rounds.
    private static Expr Branch(Expr node, Expr[] parts, int side, double whole) => node.Op switch
    {
        Op.Less or Op.LessOrEqual => side < 0 ? 1 : 0,
        Op.Equal => 0,
        Op.Min => parts[side < 0 ? 0 : 1],
        Op.Max => parts[side < 0 ? 1 : 0],
        _ when node.Function == Function.Sign => side,
        _ when node.Function == Function.Abs => side * parts[0],
        _ when node.Function == Function.Floor => side > 0 ? whole : whole - 1,
        _ => side > 0 ? whole + 1 : whole,
    };

    private int Orientation(SwitchingFunction other) =>
        Left.Is(other.Left) && Right.Is(other.Right) ? 1
        : Left.Is(other.Right) && Right.Is(other.Left) ? -1
        : 0;
}

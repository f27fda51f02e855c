using System.Runtime.CompilerServices;

namespace ExactSim.Formulas;

/// <summary>
/// Sets rows of a <see cref="LaneTable"/> to formulas, all from the values before. It is a list of loops, each over the lanes of a row, so a model of
/// a thousand variables is ready as soon as it is listed. Only a tape that has run for long is compiled, which changes none of its results.
/// </summary>
internal sealed class LaneTape
{
    /// <summary>By then compiling would have paid for itself. Its cost and its gain both grow with the tape's length.</summary>
    private const int RunsBeforeCompiling = 1 << 16;

    /// <summary>Each function breaks the arithmetic into another loop, and hundreds of short loops are slower than the list.</summary>
    private const int MostFunctions = 32;

    private readonly LaneInstruction[] instructions;
    private readonly int[] scratch;
    private LaneLoop[]? compiled;

    /// <summary>Threads may lose some of each other's counts, or both compile, and neither does harm.</summary>
    private long runs;

    public LaneTape(LaneLayout layout, IEnumerable<(int Row, Expr Value)> assignments)
    {
        instructions = new Writer(layout, [.. assignments]).Write();
        scratch = [.. layout.ScratchRows];
    }

    /// <summary>Works on the first lanes, and perhaps on some after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(LaneTable table, int lanes = LaneTable.Width)
    {
        ref double cells = ref table[0, 0];
        if (compiled is not { } loops)
        {
            Interpret(ref cells, lanes);
            return;
        }

        foreach (LaneLoop loop in loops)
        {
            loop(ref cells, lanes);
        }
    }

    /// <summary>Makes its later runs faster. A tape does this itself where that pays.</summary>
    public void Compile() => compiled = LaneCompiler.Compile(instructions, scratch);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Interpret(ref double cells, int lanes)
    {
        LaneInstruction.Run(instructions, ref cells, lanes);
        if (++runs == RunsBeforeCompiling && instructions.Count(instruction => !instruction.IsArithmetic) <= MostFunctions)
        {
            Compile();
        }
    }

    /// <summary>Gives each step of a tape a row, which is used again once its last reader has run.</summary>
    private sealed class Writer
    {
        private readonly LaneLayout layout;
        private readonly Tape.Instruction[] steps;
        private readonly ILookup<int, int> targets;
        private readonly int[] lastReader, rows;

        /// <summary>The products that are worked out by the one sum that reads them.</summary>
        private readonly bool[] isFused;

        /// <summary>For each row that is read as a variable, its step.</summary>
        private readonly Dictionary<int, int> variables = [];
        private readonly HashSet<int> borrowers = [];
        private readonly Stack<int> idle = [];
        private readonly List<LaneInstruction> written = [], postponed = [];
        private int borrowed;

        public Writer(LaneLayout layout, (int Row, Expr Value)[] assignments)
        {
            this.layout = layout;
            var tape = new Tape(Expr.FoldAll<Expr>([.. assignments.Reverse().Select(assignment => assignment.Value)], WithoutRealPower));
            steps = tape.Steps.ToArray();
            targets = tape.Outputs.Reverse().Zip(assignments).ToLookup(output => output.First, output => output.Second.Row);
            rows = new int[steps.Length];
            isFused = FindFused();
            lastReader = [.. Enumerable.Range(0, steps.Length)];
            for (int step = 0; step < steps.Length; step++)
            {
                if (steps[step].Node.Op == Op.Variable)
                {
                    variables[(int)steps[step].Node.Value] = step;
                }

                foreach (int operand in OperationOf(step).Operands)
                {
                    lastReader[operand] = step;
                }
            }
        }

        public LaneInstruction[] Write()
        {
            for (int step = 0; step < steps.Length; step++)
            {
                Expr node = steps[step].Node;
                int[] own = [.. targets[step].Select(target => PlaceFor(target, step))];
                if (node.Arguments.Length == 0)
                {
                    rows[step] = node.IsConstant ? layout.Constant(node.Value) : (int)node.Value;
                }
                else if (!isFused[step])
                {
                    Compute(step, own);
                }

                written.AddRange(own.Where(row => row != rows[step]).Select(row => new LaneInstruction(LaneCode.Copy, row, [rows[step]])));
            }

            return [.. written, .. postponed];
        }

        // Such powers of one base share its logarithm.
        private static Expr WithoutRealPower(Expr node, Expr[] parts) => node.Op == Op.Power && parts[1].IsConstant && !double.IsInteger(parts[1].Value)
            ? Function.Exp.Of(parts[1] * Function.Log.Of(parts[0]))
            : node.With(parts);

        private int[] ArgumentsOf(int step) => ((int[])[steps[step].A, steps[step].B, steps[step].C])[..steps[step].Node.Arguments.Length];

        private bool[] FindFused()
        {
            int[] readers = new int[steps.Length];
            foreach (int argument in Enumerable.Range(0, steps.Length).SelectMany(ArgumentsOf))
            {
                readers[argument]++;
            }

            bool[] fused = new bool[steps.Length];
            bool IsLoneProduct(int step) => steps[step].Node.Op == Op.Multiply && readers[step] == 1 && !targets.Contains(step);
            foreach (Tape.Instruction sum in steps.Where(step => step.Node.Op == Op.Add))
            {
                int term = IsLoneProduct(sum.B) ? sum.B : sum.A;
                fused[term] = IsLoneProduct(term);
            }

            return fused;
        }

        private (LaneCode Code, int[] Operands) OperationOf(int step)
        {
            (Expr node, int a, int b, _) = steps[step];
            return node.Op switch
            {
                Op.Add when isFused[b] => (LaneCode.MultiplyAdd, [.. ArgumentsOf(b), a]),
                Op.Add when isFused[a] => (LaneCode.MultiplyAdd, [.. ArgumentsOf(a), b]),
                Op.Power when node[1].Is(2) => (LaneCode.Multiply, [a, a]),
                _ => (LaneInstruction.CodeOf(node), ArgumentsOf(step)),
            };
        }

        // A row whose old value is still to be read gets its new one at the end.
        private int PlaceFor(int target, int step)
        {
            if (!variables.TryGetValue(target, out int old) || (lastReader[old] <= step && old <= step))
            {
                return target;
            }

            int spare = layout.Scratch(borrowed++);
            postponed.Add(new LaneInstruction(LaneCode.Copy, target, [spare]));
            return spare;
        }

        private void Compute(int step, int[] own)
        {
            (LaneCode code, int[] operands) = OperationOf(step);
            foreach (int operand in operands.Where(operand => lastReader[operand] == step && borrowers.Remove(operand)))
            {
                idle.Push(rows[operand]);
            }

            if (own is [])
            {
                borrowers.Add(step);
            }

            rows[step] = own is [int target, ..] ? target : idle.TryPop(out int free) ? free : layout.Scratch(borrowed++);
            written.Add(new LaneInstruction(code, rows[step], Array.ConvertAll(operands, operand => rows[operand]), steps[step].Node));
        }
    }
}

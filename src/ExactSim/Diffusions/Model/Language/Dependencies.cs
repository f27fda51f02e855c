namespace ExactSim.Diffusions;

/// <summary>Puts statements, which may stand in any order, after those that they read.</summary>
internal static class Dependencies
{
    private const int MaxShown = 8;

    /// <param name="statements">The statements.</param>
    /// <param name="reads">Those of them that one reads.</param>
    /// <param name="mend">The mend for a cycle.</param>
    public static List<Statement> InOrder(IEnumerable<Statement> statements, Func<Statement, IEnumerable<Statement>> reads, string mend)
    {
        List<Statement> order = [];
        HashSet<Statement> done = new(ReferenceEqualityComparer.Instance), open = new(ReferenceEqualityComparer.Instance);
        Stack<(Statement Statement, Queue<Statement> Unread)> path = new();
        foreach (Statement root in statements.Where(statement => !done.Contains(statement)))
        {
            for (Enter(root); path.TryPeek(out (Statement Statement, Queue<Statement> Unread) top);)
            {
                if (!top.Unread.TryDequeue(out Statement? next))
                {
                    done.Add(top.Statement);
                    order.Add(path.Pop().Statement);
                }
                else if (!done.Contains(next))
                {
                    Enter(next);
                }
            }
        }

        return order;

        void Enter(Statement statement)
        {
            if (!open.Add(statement))
            {
                string[] cycle = [.. path.Reverse().Select(step => step.Statement).SkipWhile(other => other != statement).Select(other => other.Subject.Text)];
                string chain = string.Join(" reads ", cycle.Take(MaxShown)) + (cycle.Length > MaxShown ? " ..." : "");
                throw statement.Error($"{statement.Subject.Text} depends on itself, in a cycle: {chain} reads {statement.Subject.Text}. {mend}");
            }

            path.Push((statement, new Queue<Statement>(reads(statement))));
        }
    }
}

namespace ExactSim.Statistics;

/// <summary>
/// Merges the moments of consecutive runs pairwise, along the binary tree of their numbers. The tree is the same
/// however the runs were shared among threads, so the result is the same to the last bit; and it takes constant memory.
/// </summary>
internal sealed class MomentTree
{
    private Node[] stack = new Node[8];
    private int height;

    public Moments Total
    {
        get
        {
            Moments total = stack[0].Moments;
            for (int i = 1; i < height; i++)
            {
                total = total.Merge(stack[i].Moments);
            }

            return total;
        }
    }

    /// <summary>Adds the run with this number, which follows the last one added.</summary>
    public void Add(long number, in Moments moments) => Push(new Node(number, 1, moments));

    /// <summary>Moves all of a later tree into this one, and leaves it empty.</summary>
    public void Absorb(MomentTree later)
    {
        for (int i = 0; i < later.height; i++)
        {
            Push(later.stack[i]);
        }

        later.height = 0;
    }

    private void Push(Node node)
    {
        while (height > 0 && stack[height - 1].Size == node.Size && (node.First & node.Size) != 0)
        {
            Node left = stack[--height];
            node = new Node(left.First, 2 * left.Size, left.Moments.Merge(node.Moments));
        }

        if (height == stack.Length)
        {
            Array.Resize(ref stack, 2 * height);
        }

        stack[height++] = node;
    }

    private readonly record struct Node(long First, long Size, Moments Moments);
}

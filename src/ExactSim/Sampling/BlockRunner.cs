using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace ExactSim.Sampling;

/// <summary>Does the draws from <paramref name="first"/> on, and leaves the outcome in a reusable buffer.</summary>
internal delegate void BlockWork<in TBuffer>(TBuffer buffer, long first, int count, CancellationToken cancellation);

/// <summary>
/// The one parallel runner. Workers take blocks of consecutive draws, and the caller receives them in order.
/// A fixed ring of buffers keeps memory constant and holds the workers back behind a slow reader.
/// </summary>
/// <param name="options">The range, the threads, progress and cancellation.</param>
/// <param name="grain">Blocks begin and end at multiples of this, apart from the ends of the run.</param>
/// <param name="largest">The most draws in a block.</param>
/// <param name="work">Fills a buffer.</param>
internal sealed class BlockRunner<TBuffer>(RunOptions options, int grain, int largest, BlockWork<TBuffer> work)
    where TBuffer : class, new()
{
    /// <summary>Long enough to hide the locking, and short enough that the first record and the last thread do not keep anyone waiting.</summary>
    private const double BlockMilliseconds = 4;

    private const int ProgressMilliseconds = 250, QuietMilliseconds = 1000, WakeMilliseconds = 50;

    /// <summary>A block is at most this many times the last, whose time may have been too short to measure.</summary>
    private const int MostGrowth = 4;

    private const int BuffersPerThread = 4;

    /// <summary>
    /// How long earlier blocks may go on once one has failed, so that the failure reported is that of the earliest draw unless they are very slow.
    /// It is counted in waits and not by the clock, so a pause of the whole process does not use it up.
    /// </summary>
    private const int GraceMilliseconds = 500;

    private readonly object gate = new();
    private readonly long end = options.Skip + options.Count;
    private readonly int threads = ThreadsFor(options);
    private readonly BlockSlot?[] ring = new BlockSlot?[BuffersPerThread * ThreadsFor(options)];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private long next = options.Skip, issued, received, nextReport = QuietMilliseconds;
    private int size, graceLeft = GraceMilliseconds;
    private ExceptionDispatchInfo? firstFailure;

    /// <summary>Each buffer is valid until the next is asked for. Leaving the loop in any way stops and joins the workers.</summary>
    public IEnumerable<TBuffer> Run()
    {
        if (options.Count <= grain)
        {
            var only = new TBuffer();
            work(only, options.Skip, (int)options.Count, options.Cancellation);
            yield return only;
            yield break;
        }

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation);
        List<Thread> workers = [];
        try
        {
            while (workers.Count < Math.Min(threads, (options.Count / grain) + 1))
            {
                var worker = new Thread(() => Work(stop.Token)) { IsBackground = true, Name = "ExactSim worker" };
                worker.Start();
                workers.Add(worker);
            }

            for (long done = 0; done < options.Count;)
            {
                BlockSlot slot = Receive(done);
                done += slot.Count;
                yield return slot.Buffer;
                lock (gate)
                {
                    slot.IsDone = false;
                    received++;
                    Monitor.PulseAll(gate);
                }
            }
        }
        finally
        {
            stop.Cancel();
            lock (gate)
            {
                Monitor.PulseAll(gate);
            }

            workers.ForEach(worker => worker.Join());
        }
    }

    /// <summary>Works on the caller's thread, a grain at a time, and never ahead of the reader.</summary>
    public IEnumerable<TBuffer> RunHere()
    {
        var buffer = new TBuffer();
        for (long first = options.Skip, last; first < end; first = last)
        {
            Report(first - options.Skip);
            last = Math.Min(end, ((first / grain) + 1) * grain);
            work(buffer, first, (int)(last - first), options.Cancellation);
            yield return buffer;
        }
    }

    /// <summary>More threads than cores would be no faster, and each would spend a whole budget before the first could report it.</summary>
    private static int ThreadsFor(RunOptions options) => Math.Min(options.ThrottleLimit, Environment.ProcessorCount);

    private BlockSlot Receive(long done)
    {
        while (true)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            Report(done);
            lock (gate)
            {
                if (ring[received % ring.Length] is { IsDone: true } slot)
                {
                    slot.Failure?.Throw();
                    return slot;
                }

                if (graceLeft <= 0)
                {
                    firstFailure?.Throw();
                }

                bool isWoken = Monitor.Wait(gate, WakeMilliseconds);
                if (!isWoken && firstFailure is not null)
                {
                    graceLeft -= WakeMilliseconds;
                }
            }
        }
    }

    private void Report(long done)
    {
        long now = clock.ElapsedMilliseconds;
        if (now >= nextReport)
        {
            nextReport = now + ProgressMilliseconds;
            double seconds = Math.Min(now / 1000.0 * (options.Count - done) / done, int.MaxValue);
            options.Progress?.Invoke(new RunProgress(done, options.Count, done > 0 ? TimeSpan.FromSeconds(seconds) : null));
        }
    }

    private void Work(CancellationToken stop)
    {
        while (Take(stop) is { } slot)
        {
            long started = Stopwatch.GetTimestamp();
            try
            {
                work(slot.Buffer, slot.First, slot.Count, stop);
            }
            catch (Exception failure)
            {
                // The caller rethrows it in its turn, or when the grace is over.
                slot.Failure = ExceptionDispatchInfo.Capture(failure);
            }

            double fitting = slot.Count * Math.Min(MostGrowth, BlockMilliseconds / Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            lock (gate)
            {
                size = (int)Math.Min(fitting, largest);
                next = slot.Failure is null ? next : end;
                firstFailure ??= slot.Failure;
                slot.IsDone = true;
                Monitor.PulseAll(gate);
            }
        }
    }

    private BlockSlot? Take(CancellationToken stop)
    {
        lock (gate)
        {
            while (issued - received == ring.Length && !stop.IsCancellationRequested)
            {
                Monitor.Wait(gate);
            }

            if (next == end || stop.IsCancellationRequested)
            {
                return null;
            }

            BlockSlot slot = ring[issued++ % ring.Length] ??= new BlockSlot();
            long wanted = Math.Min(size, (end - next) / threads);
            slot.First = next;
            next = Math.Min(end, ((next / grain) + Math.Max(1, wanted / grain)) * grain);
            slot.Count = (int)(next - slot.First);
            return slot;
        }
    }

    private sealed class BlockSlot
    {
        public TBuffer Buffer { get; } = new();

        public long First { get; set; }

        public int Count { get; set; }

        public bool IsDone { get; set; }

        public ExceptionDispatchInfo? Failure { get; set; }
    }
}

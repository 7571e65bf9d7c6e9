package synscope;

import java.util.*;
import java.util.concurrent.*;

/**
 * What the program gets for `ThreadPoolExecutor`, and for the pools of `Executors`. A worker beyond the
 * core size ends as soon as the queue is empty, as if its keep-alive time were 0.
 */
public class Workers extends ThreadPoolExecutor {
    /** What the model answers to `status`. */
    private static final int RUNNING = 0, STOPPED = 2, TERMINATED = 3;

    private final Synchronizer own;
    private final BoundedQueue<Runnable> queue;
    private final ThreadFactory factory;
    private final int number = Carrier.current().run.pools.incrementAndGet();
    /** The workers that `shutdownNow` interrupts. They join in their turns, under the lock of the queue's items. */
    private final List<Thread> threads = new ArrayList<>();

    public Workers(int core, int most, long time, TimeUnit unit, BlockingQueue<Runnable> queue) { this(core, most, time, unit, queue, new AbortPolicy(), null); }
    public Workers(int core, int most, long time, TimeUnit unit, BlockingQueue<Runnable> queue, ThreadFactory factory) { this(core, most, time, unit, queue, factory, new AbortPolicy()); }
    public Workers(int core, int most, long time, TimeUnit unit, BlockingQueue<Runnable> queue, RejectedExecutionHandler handler) { this(core, most, time, unit, queue, handler, null); }

    public Workers(int core, int most, long time, TimeUnit unit, BlockingQueue<Runnable> queue, ThreadFactory factory, RejectedExecutionHandler handler) {
        this(core, most, time, unit, queue, handler, Objects.requireNonNull(factory));
    }

    private Workers(int core, int most, long time, TimeUnit unit, BlockingQueue<Runnable> given, RejectedExecutionHandler handler, ThreadFactory factory) {
        super(core, most, time, unit, given, handler);
        Carrier me = Carrier.current();
        if (!(given instanceof BoundedQueue<Runnable> ours) || ours.isUsed || !ours.getClass().getName().startsWith("synscope.")) {
            throw me.uncovered("a ThreadPoolExecutor whose queue is of your own class, or has been used");
        }
        if (getClass() != Workers.class && Synchronizer.mentionsAny("terminated")) me.blindSpot("ThreadPoolExecutor.terminated is never called.");
        this.factory = factory;
        queue = ours;
        // With no queue, a task goes to an idle worker. Here a new worker stands for that one.
        int staying = queue.capacity == 0 ? 0 : core;
        own = new Synchronizer(this, "{'executor':{'core':" + staying + ",'most':" + most + ",'capacity':" + queue.capacity + "}}");
        if (queue.capacity > 0) queue.own = own;
    }

    static Workers fixed(int size, ThreadFactory factory) { return new Workers(size, size, 0, TimeUnit.SECONDS, new BoundedQueue<>(), new AbortPolicy(), factory); }

    static Workers cached(ThreadFactory factory) { return new Workers(0, Integer.MAX_VALUE, 60, TimeUnit.SECONDS, new Queues.HandOver<>(), new AbortPolicy(), factory); }

    @Override protected <T> RunnableFuture<T> newTaskFor(Callable<T> work) { return new Tasks.Task<>(work); }
    @Override protected <T> RunnableFuture<T> newTaskFor(Runnable work, T result) { return new Tasks.Task<>(work, result); }
    @Override protected void beforeExecute(Thread thread, Runnable task) {}
    @Override protected void afterExecute(Runnable task, Throwable thrown) {}
    @Override public Future<?> submit(Runnable work) { return super.submit(work); }
    @Override public <T> Future<T> submit(Runnable work, T result) { return super.submit(work, result); }
    @Override public <T> Future<T> submit(Callable<T> work) { return super.submit(work); }
    @Override public BlockingQueue<Runnable> getQueue() { return queue; }
    @Override public boolean remove(Runnable task) { return queue.remove(task); }
    @Override public int getCorePoolSize() { return super.getCorePoolSize(); }
    @Override public int getMaximumPoolSize() { return super.getMaximumPoolSize(); }
    @Override public void setRejectedExecutionHandler(RejectedExecutionHandler handler) { super.setRejectedExecutionHandler(handler); }
    @Override public int getPoolSize() { return own.query("count-threads"); }
    @Override public void shutdown() { own.call("shutdown"); }
    @Override public boolean isShutdown() { return own.query("status") != RUNNING; }
    @Override public boolean isTerminated() { return own.query("status") == TERMINATED; }
    @Override public String toString() { return Synchronizer.describe(this); }

    @Override
    public void execute(Runnable task) {
        Objects.requireNonNull(task);
        String answer = own.call("execute", queue instanceof Queues.Priority ? 1 : 0, Carrier.NEVER);
        if (answer.equals("closed")) getRejectedExecutionHandler().rejectedExecution(task, this);
        else if (!queue.insert(answer, it -> it.add(task))) startWorker(task, Synchronizer.number());
    }

    private void startWorker(Runnable first, int ordinal) {
        Runnable body = () -> work(first);
        Thread thread = factory != null ? factory.newThread(body) : new ControlledThread(body, "pool-" + number + "-thread-" + ordinal);
        if (thread == null) throw Carrier.current().uncovered("a ThreadFactory that returns null");
        if (factory == null) thread.setDaemon(false);
        thread.start();
    }

    private void work(Runnable first) {
        Thread me = ControlledThread.currentThread();
        if (Synchronizer.mentionsAny("shutdownNow")) enrol(me);
        for (Runnable task = first; task != null; task = next(me)) {
            beforeExecute(me, task);
            task.run();
            afterExecute(task, null);
        }
    }

    private void enrol(Thread me) {
        String answer = own.call("start");
        synchronized (queue.items) {
            if (queue.insert(answer, it -> {})) threads.add(me);
        }
        if (answer.equals("closed")) me.interrupt();
    }

    /** Null if the worker is to end. */
    private Runnable next(Thread me) {
        Runnable task = queue.extract(own.call("next-task"), Queue::remove);
        // An interruption that was meant for one task must not reach the next.
        if (task != null && ControlledThread.interrupted() && own.query("status") == STOPPED) me.interrupt();
        return task;
    }

    @Override
    public List<Runnable> shutdownNow() {
        own.call("shutdown-now");
        List<Runnable> left;
        List<Thread> running;
        synchronized (queue.items) {
            left = queue.items.change(it -> BoundedQueue.removeUpTo(it, Integer.MAX_VALUE));
            running = List.copyOf(threads);
        }
        running.forEach(Thread::interrupt);
        return left;
    }

    /**
     * Programs give a long time-out here only to guard against a hang. The number 1000 tells a search not to make a
     * time-out of a second or more come early, and a minute or more means no time-out.
     */
    @Override
    public boolean awaitTermination(long time, TimeUnit unit) throws InterruptedException {
        long seconds = unit.toSeconds(time);
        if (seconds >= 60) return own.await("await-termination", 0, Carrier.NEVER).equals("done");
        return own.await("await-termination", seconds >= 1 ? 1000 : 0, Guard.after(time, unit)).equals("done");
    }

    @Override
    public <T> List<Future<T>> invokeAll(Collection<? extends Callable<T>> tasks) throws InterruptedException { return all(tasks, Carrier.NEVER); }

    @Override
    public <T> List<Future<T>> invokeAll(Collection<? extends Callable<T>> tasks, long time, TimeUnit unit) throws InterruptedException {
        return all(tasks, Guard.after(time, unit));
    }

    private <T> List<Future<T>> all(Collection<? extends Callable<T>> tasks, long timeout) throws InterruptedException {
        List<Future<T>> futures = new ArrayList<>();
        int ended = 0;
        try {
            for (Callable<T> task : tasks) futures.add(super.submit(task));
            while (ended < futures.size() && ((Tasks.Task<T>) futures.get(ended)).await(timeout) != 0) ended++;
            return futures;
        } finally {
            cancel(futures.subList(ended, futures.size()));
        }
    }

    private static void cancel(List<? extends Future<?>> futures) { futures.forEach(it -> it.cancel(Carrier.current().run.program.mayInterrupt)); }

    @Override
    public <T> T invokeAny(Collection<? extends Callable<T>> tasks) throws InterruptedException, ExecutionException { return any(tasks, Carrier.NEVER).get(); }

    @Override
    public <T> T invokeAny(Collection<? extends Callable<T>> tasks, long time, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
        Future<T> winner = any(tasks, Guard.after(time, unit));
        if (winner == null) throw new TimeoutException();
        return winner.get();
    }

    /** The first task to succeed, or else the last to fail. Null after a time-out. */
    private <T> Future<T> any(Collection<? extends Callable<T>> tasks, long timeout) throws InterruptedException {
        BoundedQueue.positive(tasks.size());
        var finished = new BoundedQueue<Future<T>>();
        var service = new Tasks.Completion<>(this, finished);
        List<Future<T>> open = new ArrayList<>();
        try {
            for (Callable<T> task : tasks) open.add(service.submit(task));
            while (true) {
                Future<T> next = finished.dequeue(timeout);
                open.remove(next);
                if (next == null || open.isEmpty() || ((Tasks.Task<T>) next).hasSucceeded()) return next;
            }
        } finally {
            cancel(open);
        }
    }
}

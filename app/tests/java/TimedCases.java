import java.util.concurrent.*;

/** Programs that wait with a long time-out, or that may interrupt. The argument chooses one. */
public class TimedCases {
    interface Job { void run() throws Exception; }

    /** Waits five seconds for two such tasks, and then stops them. */
    static void pool(Job task, boolean endsInTime) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        for (int i = 0; i < 2; i++) pool.submit(() -> { task.run(); return null; });
        pool.shutdown();
        assert pool.awaitTermination(5, TimeUnit.SECONDS) == endsInTime;
        pool.shutdownNow();
    }

    public static void main(String[] args) throws Exception {
        CountDownLatch done = new CountDownLatch(1);
        switch (args[0]) {
            case "quick-tasks" -> pool(() -> Thread.sleep(100), true);
            case "slow-tasks" -> pool(() -> Thread.sleep(9000), true);
            case "blocked-tasks" -> pool(done::await, false);
            case "timed-latch" -> {
                new Thread(done::countDown).start();
                assert done.await(5, TimeUnit.SECONDS);
            }
            case "join" -> {
                Thread stuck = new Thread(() -> {
                    try { done.await(); } catch (InterruptedException e) { Thread.currentThread().interrupt(); }
                }, "stuck");
                stuck.start();
                stuck.join();
            }
            default -> throw new IllegalArgumentException(args[0]);
        }
    }
}

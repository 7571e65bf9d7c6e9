/** Two threads count for ever. */
public class Endless {
    static long count;

    static void counter() {
        while (true) {
            synchronized (Endless.class) { count++; }
        }
    }

    public static void main(String[] arguments) {
        new Thread(Endless::counter).start();
        counter();
    }
}

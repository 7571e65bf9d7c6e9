// The parts of C++'s library that rest on pthreads. The output must not depend on the preload.

#include <chrono>
#include <condition_variable>
#include <future>
#include <iostream>
#include <mutex>
#include <shared_mutex>
#include <stdexcept>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

int main() {
    std::mutex mutex;
    std::recursive_timed_mutex recursive;
    std::shared_mutex shared;
    std::condition_variable changed;
    std::once_flag once;
    int total = 0;

    try {
        std::call_once(once, [] { throw std::runtime_error("the first try throws"); });
    } catch (const std::exception &error) {
        std::cout << error.what() << "\n";
    }
    std::vector<std::thread> threads;
    for (int i = 1; i <= 2; i++) {
        threads.emplace_back([&, i] {
            std::call_once(once, [&] { total += 100; });
            std::shared_lock reading(shared);
            std::scoped_lock guard(mutex);
            total += i;
            changed.notify_all();
        });
    }
    {
        std::unique_lock guard(mutex);
        std::this_thread::sleep_for(1ms);
        for (auto &thread : threads) {
            guard.unlock();
            thread.join();
            guard.lock();
        }
        std::cout << total << " " << changed.wait_for(guard, 2ms, [] { return false; }) << "\n";
    }
    std::lock_guard outer(recursive), inner(recursive);
    auto tried = std::async(std::launch::async, [&] { return recursive.try_lock_for(2ms); });
    std::cout << tried.get() << "\n";
}

// Two transfers that lock the same two accounts in opposite orders, and an auditor who waits for both.

#include <condition_variable>
#include <iostream>
#include <mutex>
#include <thread>

struct Account {
    std::mutex lock;
    int balance = 100;
};

Account accounts[2];
std::mutex ledger;
std::condition_variable posted;
int transfers = 0;

void transfer(int from, int to, int amount) {
    {
        std::lock_guard<std::mutex> source(accounts[from].lock);
        std::lock_guard<std::mutex> target(accounts[to].lock);
        accounts[from].balance -= amount;
        accounts[to].balance += amount;
    }
    std::lock_guard<std::mutex> guard(ledger);
    transfers++;
    posted.notify_one();
}

int main() {
    std::thread saver(transfer, 0, 1, 30), spender(transfer, 1, 0, 10);
    {
        std::unique_lock<std::mutex> guard(ledger);
        posted.wait(guard, [] { return transfers == 2; });
        std::cout << accounts[0].balance << " and " << accounts[1].balance << std::endl;
    }
    saver.join();
    spender.join();
}

//! Small programs drawn from a seed. They use every kind of object, and branch on what they read.

use fastrand::Rng;
use synscope::{Condition, Discipline, Lock, Monitor, Semaphore, Shared, thread};

#[derive(Clone, Debug)]
enum Step {
    P(usize),
    V(usize),
    Vp(usize, usize),
    Locked(usize, Vec<Step>),
    Write(usize, u8),
    IfOdd(usize, Vec<Step>, Vec<Step>),
    Take,
    Give(u8),
    Spawn(Vec<Step>),
    Panic,
}

pub struct Program {
    discipline: Discipline,
    threads: Vec<Vec<Step>>,
}

struct World {
    discipline: Discipline,
    semaphores: [Semaphore; 2],
    locks: [Lock; 2],
    variables: [Shared<u8>; 2],
    monitor: Monitor<u8>,
    filled: Condition,
}

fn steps(random: &mut Rng, focus: &[u8], most: usize, depth: usize) -> Vec<Step> {
    let step = |random: &mut Rng| match focus[random.usize(..focus.len())] {
        0 => Step::P(random.usize(..2)),
        1 => Step::V(random.usize(..2)),
        2 => Step::Vp(random.usize(..2), random.usize(..2)),
        3 if depth > 0 => Step::Locked(random.usize(..2), steps(random, focus, 1, depth - 1)),
        4 if depth > 0 => Step::IfOdd(
            random.usize(..2),
            steps(random, focus, 1, depth - 1),
            steps(random, focus, 1, depth - 1),
        ),
        3 => Step::Locked(random.usize(..2), Vec::new()),
        4 => Step::IfOdd(random.usize(..2), Vec::new(), Vec::new()),
        6 => Step::Take,
        7 => Step::Give(random.u8(..3)),
        8 if depth > 0 => Step::Spawn(steps(random, focus, 1, depth - 1)),
        9 if depth == 0 => Step::Panic,
        _ => Step::Write(random.usize(..2), random.u8(..4)),
    };
    (0..random.usize(1..=most)).map(|_| step(random)).collect()
}

impl Program {
    /// Each thread has at most `length` steps at the top level.
    pub fn new(seed: u64, length: usize) -> Self {
        use Discipline::*;
        let random = &mut Rng::with_seed(seed);
        // Threads meet more often if a program keeps to a few kinds of step.
        let focuses: [&[u8]; 6] = [
            &[0, 1, 1, 2],
            &[3, 3, 4, 5],
            &[4, 4, 5, 9],
            &[6, 7, 7],
            &[0, 1, 4, 5, 8],
            &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
        ];
        let focus = focuses[random.usize(..focuses.len())];
        let discipline =
            [SignalAndContinue, SignalAndUrgentWait, SignalAndExit, UrgentSignalAndContinue]
                [random.usize(..4)];
        Self {
            discipline,
            threads: (0..random.usize(2..=3)).map(|_| steps(random, focus, length, 1)).collect(),
        }
    }

    pub fn run(&self) {
        let monitor = Monitor::new("monitor", self.discipline, 0);
        let world = &World {
            discipline: self.discipline,
            semaphores: [Semaphore::counting("counting", 1), Semaphore::binary("binary", 1)],
            locks: [Lock::new("plain"), Lock::recursive("recursive")],
            variables: [Shared::new("x", 0), Shared::new("y", 1)],
            filled: monitor.condition("filled"),
            monitor,
        };
        thread::scope(|s| {
            for (index, steps) in self.threads.iter().enumerate() {
                s.spawn_named(format!("t{index}"), move || world.perform(steps));
            }
        });
    }
}

impl World {
    fn perform(&self, steps: &[Step]) {
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::P(s) => self.semaphores[*s].p(),
                Step::V(s) => self.semaphores[*s].v(),
                Step::Vp(v, p) => self.semaphores[*v].vp(&self.semaphores[*p]),
                Step::Locked(lock, inner) => {
                    let _guard = self.locks[*lock].guard();
                    self.perform(inner);
                }
                Step::Write(x, value) => self.variables[*x].write(*value),
                Step::IfOdd(x, odd, even) => {
                    self.perform(if self.variables[*x].read() % 2 == 1 { odd } else { even })
                }
                Step::Take => {
                    let mut items = self.monitor.enter("take");
                    if *items == 0 {
                        items.wait(&self.filled);
                    }
                    *items = items.saturating_sub(1);
                    items.comm(if self.filled.is_empty() { "alone" } else { "others wait" });
                }
                Step::Give(how) => {
                    let mut items = self.monitor.enter("give");
                    *items += 1;
                    match how {
                        0 => items.signal_and_exit(&self.filled),
                        1 => items.signal_all(&self.filled),
                        _ if self.discipline == Discipline::SignalAndExit => {
                            items.signal(&self.filled)
                        }
                        _ => {
                            items.signal(&self.filled);
                            items.comm("signalled");
                        }
                    }
                }
                Step::Spawn(inner) => {
                    return thread::scope(|s| {
                        s.spawn(|| self.perform(inner));
                        self.perform(&steps[index + 1..]);
                    });
                }
                Step::Panic => std::panic::resume_unwind(Box::new("as drawn")),
            }
        }
    }
}

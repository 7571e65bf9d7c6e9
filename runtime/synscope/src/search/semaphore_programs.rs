//! Small programs drawn from a seed, which signal with counting semaphores and tell all that they see.

use fastrand::Rng;
use synscope::{
    Lock, Semaphore, Shared,
    sync::atomic::{AtomicU8, Ordering::SeqCst},
    thread,
};

use crate::{host::context, rt::Ask, rt::Caller};

#[derive(Clone, Debug)]
enum Step {
    P(usize),
    V(usize),
    Vp(usize, usize),
    /// A try or a look at the value, either of which keeps its semaphore from being reduced.
    Watch(usize),
    Locked(usize, Vec<Step>),
    Print,
    /// Adds to an atomic or only reads it, and takes these steps if it was odd.
    IfOdd {
        adds: bool,
        then: Vec<Step>,
    },
    Read,
    Write,
    Spawn(Vec<Step>),
    PanicIfOdd,
}

pub struct Program {
    permits: [u32; 2],
    threads: Vec<Vec<Step>>,
    /// What main does after it has started the threads.
    main: Vec<Step>,
}

/// What the threads of one run have seen and done.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Story {
    /// For each thread, a number for each step that it has finished.
    seen: std::collections::BTreeMap<u8, Vec<u8>>,
    printed: Vec<u8>,
}

struct World<'a> {
    semaphores: [Semaphore; 2],
    locks: [Lock; 2],
    output: AtomicU8,
    counter: AtomicU8,
    variable: Shared<u8>,
    story: &'a std::sync::Mutex<Story>,
}

fn steps(random: &mut Rng, focus: &[u8], most: usize, depth: usize) -> Vec<Step> {
    let step = |random: &mut Rng| {
        let inner = |random: &mut Rng| match depth > 0 && random.bool() {
            true => steps(random, focus, 2, depth - 1),
            false => Vec::new(),
        };
        match focus[random.usize(..focus.len())] {
            0 => Step::P(random.usize(..2)),
            1 => Step::V(random.usize(..2)),
            2 => Step::Vp(random.usize(..2), random.usize(..2)),
            3 => Step::Watch(random.usize(..2)),
            4 => Step::Locked(random.usize(..2), inner(random)),
            5 => Step::Print,
            6 => Step::IfOdd { adds: random.bool(), then: inner(random) },
            7 => [Step::Read, Step::Write][random.usize(..2)].clone(),
            8 if depth > 0 => Step::Spawn(inner(random)),
            _ => Step::PanicIfOdd,
        }
    };
    (0..random.usize(1..=most)).map(|_| step(random)).collect()
}

impl Program {
    pub fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let focuses: [&[u8]; 7] = [
            &[0, 0, 1, 1, 2],
            &[0, 0, 1, 1, 5],
            &[0, 0, 1, 1, 4, 4],
            &[0, 0, 1, 1, 6, 6],
            &[0, 0, 1, 1, 7, 7],
            &[0, 0, 0, 1, 1, 1, 5, 8, 8],
            &[0, 0, 0, 0, 1, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9],
        ];
        let focus = focuses[random.usize(..focuses.len())];
        Self {
            permits: [(); 2].map(|()| [0, 0, 1, 2, 2, 2, 3][random.usize(..7)]),
            threads: (0..random.usize(2..=3)).map(|_| steps(random, focus, 4, 1)).collect(),
            main: if random.bool() { steps(random, focus, 2, 0) } else { Vec::new() },
        }
    }

    pub fn run(&self, story: &std::sync::Mutex<Story>) {
        *story.lock().unwrap() = Story::default();
        let world = &World {
            semaphores: [0, 1].map(|i| Semaphore::counting(["a", "b"][i], self.permits[i])),
            locks: ["l", "m"].map(Lock::recursive),
            output: AtomicU8::named("output", 0),
            counter: AtomicU8::named("counter", 0),
            variable: Shared::new("x", 0),
            story,
        };
        thread::scope(|s| {
            for (name, steps) in (1..).zip(&self.threads) {
                s.spawn(move || world.perform(name, steps));
            }
            world.perform(0, &self.main);
        });
    }
}

impl World<'_> {
    fn perform(&self, name: u8, steps: &[Step]) {
        for (index, step) in steps.iter().enumerate() {
            let mut seen = 0;
            match step {
                Step::P(s) => self.semaphores[*s].p(),
                Step::V(s) => self.semaphores[*s].v(),
                Step::Vp(v, p) => self.semaphores[*v].vp(&self.semaphores[*p]),
                Step::Watch(s) => seen = watch(*s, name.is_multiple_of(2)),
                Step::Locked(lock, inner) => {
                    let _guard = self.locks[*lock].guard();
                    self.perform(name, inner);
                }
                Step::Print => {
                    self.output.store(name, SeqCst);
                    self.story.lock().unwrap().printed.push(name);
                }
                Step::IfOdd { adds, then } => {
                    let counter = &self.counter;
                    seen = if *adds { counter.fetch_add(1, SeqCst) } else { counter.load(SeqCst) };
                    self.perform(name, if seen % 2 == 1 { then } else { &[] });
                }
                Step::Read => seen = self.variable.read(),
                Step::Write => self.variable.write(name),
                Step::Spawn(inner) => {
                    return thread::scope(|s| {
                        s.spawn(|| self.perform(10 * (index as u8 + 1) + name, inner));
                        self.perform(name, &steps[index + 1..]);
                    });
                }
                Step::PanicIfOdd if self.counter.load(SeqCst) % 2 == 1 => {
                    std::panic::resume_unwind(Box::new("as drawn"))
                }
                Step::PanicIfOdd => {}
            }
            self.story.lock().unwrap().seen.entry(name).or_default().push(seen);
        }
    }
}

/// Does what C's `sem_trywait` or `sem_getvalue` does. The semaphores are a run's first objects.
fn watch(semaphore: usize, tries: bool) -> u8 {
    use synscope_model::{Attempt, ObjectId, Op, Patience, Way};
    let object = ObjectId::at(semaphore);
    let op = if tries { Op::Try(object, Attempt::P, Patience::Try) } else { Op::Peek(object) };
    let answer = context::perform(Ask::at(Caller::here()), |_| op);
    answer.bits as u8 + u8::from(answer.way == Way::GaveUp)
}

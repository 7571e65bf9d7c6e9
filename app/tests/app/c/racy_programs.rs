//! Seeded random C programs with data races. A search must reach exactly the final states that a
//! brute force over all interleavings finds. The brute force shares no code with Synscope.

use std::{
    collections::{BTreeSet, HashSet},
    fmt::Write,
    fs,
};

use crate::bench::{Bench, repeats};

/// Two globals, a field on the heap, a local of `main`, and an atomic.
const VARIABLES: [&str; 5] = ["x", "y", "block->field", "*local", "counter"];
const ATOMIC: usize = 4;
const THREADS: usize = 3;

/// Each thread has one private number, `own`.
#[derive(Clone, Copy)]
enum Statement {
    /// `own = own * 3 + variable`, so that `own` remembers every read.
    Read(usize),
    /// `variable = own + constant`.
    Write(usize, i32),
    /// The same, but only if `own` is odd.
    WriteIfOdd(usize, i32),
    FetchAdd,
    Lock,
    Unlock,
}

struct Program([Vec<Statement>; THREADS]);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    variables: [i32; VARIABLES.len()],
    own: [i32; THREADS],
    next: [usize; THREADS],
    is_locked: bool,
}

impl Program {
    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let used = [random.usize(..VARIABLES.len()), random.usize(..ATOMIC)];
        Self(std::array::from_fn(|thread| {
            let length = if thread < 2 { random.usize(2..=4) } else { random.usize(0..=2) };
            let mut statement = |_| {
                let (variable, constant) = (used[random.usize(..2)], random.i32(1..9));
                match random.u8(..8) {
                    0..3 => Statement::Read(variable),
                    3..6 => Statement::Write(variable, constant),
                    6 => Statement::WriteIfOdd(variable, constant),
                    _ => Statement::FetchAdd,
                }
            };
            let mut statements: Vec<_> = (0..length).map(&mut statement).collect();
            if random.bool() {
                let end = random.usize(..=length);
                statements.insert(end, Statement::Unlock);
                statements.insert(random.usize(..=end), Statement::Lock);
            }
            statements
        }))
    }

    /// The function of each thread, with the program's number in its name.
    fn source(&self, number: u64) -> String {
        let mut text = String::new();
        for (thread, statements) in self.0.iter().enumerate() {
            writeln!(text, "void *thread_{number}_{thread}(void *unused) {{\n  long own = 0;")
                .unwrap();
            for statement in statements {
                let line = match *statement {
                    Statement::Read(it) => format!("own = own * 3 + {};", VARIABLES[it]),
                    Statement::Write(it, add) => format!("{} = own + {add};", VARIABLES[it]),
                    Statement::WriteIfOdd(it, add) => {
                        format!("if (own % 2) {} = own + {add};", VARIABLES[it])
                    }
                    Statement::FetchAdd => "own = own * 3 + counter++;".to_owned(),
                    Statement::Lock => "pthread_mutex_lock(&mutex);".to_owned(),
                    Statement::Unlock => "pthread_mutex_unlock(&mutex);".to_owned(),
                };
                writeln!(text, "  {line}").unwrap();
            }
            text += "  return (void *)own;\n}\n";
        }
        text
    }

    fn final_states(&self) -> BTreeSet<String> {
        let (mut seen, mut open, mut finals) =
            (HashSet::new(), vec![State::default()], BTreeSet::new());
        while let Some(state) = open.pop() {
            let successors: Vec<_> =
                (0..THREADS).filter_map(|thread| self.step(&state, thread)).collect();
            if successors.is_empty() {
                finals.insert(
                    state.own.iter().chain(&state.variables).map(|it| format!("{it} ")).collect(),
                );
            }
            open.extend(successors.into_iter().filter(|next| seen.insert(next.clone())));
        }
        finals
    }

    fn step(&self, state: &State, thread: usize) -> Option<State> {
        let (mut after, own) = (state.clone(), state.own[thread]);
        match *self.0[thread].get(state.next[thread])? {
            Statement::Read(it) => after.own[thread] = own * 3 + state.variables[it],
            Statement::WriteIfOdd(..) if own % 2 == 0 => {}
            Statement::Write(it, add) | Statement::WriteIfOdd(it, add) => {
                after.variables[it] = own + add
            }
            Statement::FetchAdd => {
                after.own[thread] = own * 3 + state.variables[ATOMIC];
                after.variables[ATOMIC] += 1;
            }
            Statement::Lock if state.is_locked => return None,
            Statement::Lock => after.is_locked = true,
            Statement::Unlock => after.is_locked = false,
        }
        after.next[thread] += 1;
        Some(after)
    }
}

const HEAD: &str = "#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
int x, y, *local;
struct { int padding, field; } *block;
_Atomic int counter;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
";

/// Runs the program whose number is the first argument, and appends its final state to a file.
const MAIN: &str = r#"int main(int count, char **words) {
  int on_stack = 0;
  pthread_t threads[3];
  void *own[3];
  local = &on_stack, block = calloc(1, sizeof *block);
  for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, programs[atoi(words[1])][i], NULL);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], &own[i]);
  FILE *file = fopen(words[1], "a");
  for (int i = 0; i < 3; i++) fprintf(file, "%ld ", (long)own[i]);
  fprintf(file, "%d %d %d %d %d \n", x, y, block->field, on_stack, counter);
  fclose(file);
}
"#;

#[test]
fn a_search_reaches_exactly_the_final_states_that_brute_force_finds() {
    let count = std::env::var("PROPTEST_CASES").map_or(24, |text| text.parse().unwrap());
    let programs: Vec<_> = (0..count).map(|seed| (seed, Program::random(seed))).collect();
    let functions: String = programs.iter().map(|(seed, program)| program.source(*seed)).collect();
    let table: String = (0..count)
        .map(|it| format!("{{thread_{it}_0, thread_{it}_1, thread_{it}_2}},\n"))
        .collect();
    let bench = Bench::new();
    let source =
        format!("{HEAD}{functions}void *(*programs[][3])(void *) = {{\n{table}}};\n{MAIN}");
    fs::write(bench.path("racy.c"), source).unwrap();
    let mut racy = 0;
    for (seed, program) in &programs {
        let found =
            bench.run(&format!("synscope explore --json --allow-races -- racy.c {seed}")).json();
        assert_eq!(found["verdict"], "passed", "{found}\n{}", program.source(*seed));
        racy += u64::from(found["data_races"] != 0);
        let written = fs::read_to_string(bench.path(&seed.to_string())).unwrap();
        let reached: BTreeSet<_> = written.lines().map(str::to_owned).collect();
        assert_eq!(reached, program.final_states(), "{}", program.source(*seed));
    }
    assert!(racy > count / 2, "only {racy} programs had a race");
}

impl Program {
    /// A `case` of a Java `switch`, which lists the bodies of the threads.
    fn java_source(&self, seed: u64) -> String {
        // In every second program, the first variable is `volatile`.
        let first = if seed.is_multiple_of(2) { "x" } else { "shaky" };
        let variables = [first, "y", "block.field", "cells[1]", "counter"];
        let line = |statement: &Statement| {
            let write = |it: usize, add| match it {
                ATOMIC => format!("counter.set(own + {add});"),
                _ => format!("{} = own + {add};", variables[it]),
            };
            match *statement {
                Statement::Read(ATOMIC) => "own = own * 3 + counter.get();".to_owned(),
                Statement::Read(it) => format!("own = own * 3 + {};", variables[it]),
                Statement::Write(it, add) => write(it, add),
                Statement::WriteIfOdd(it, add) => format!("if (own % 2 != 0) {}", write(it, add)),
                Statement::FetchAdd => "own = own * 3 + counter.getAndIncrement();".to_owned(),
                Statement::Lock => "synchronized (block) {".to_owned(),
                Statement::Unlock => "}".to_owned(),
            }
        };
        let mut text = format!("case {seed} -> new Runnable[] {{\n");
        for (thread, statements) in self.0.iter().enumerate() {
            let body: Vec<_> = statements.iter().map(line).collect();
            writeln!(text, "() -> {{ int own = 0;\n{}\nowns[{thread}] = own; }},", body.join("\n"))
                .unwrap();
        }
        text + "};\n"
    }
}

const JAVA: &str = r#"import java.nio.file.*;
public class Racy {
  static volatile int shaky;
  static int x, y, cells[] = new int[2], owns[] = new int[3];
  static Racy block = new Racy();
  static java.util.concurrent.atomic.AtomicInteger counter = new java.util.concurrent.atomic.AtomicInteger();
  int field;
  public static void main(String[] words) throws Exception {
    Runnable[] bodies = switch (Integer.parseInt(words[0])) { CASES default -> null; };
    Thread[] threads = new Thread[3];
    for (int i = 0; i < 3; i++) (threads[i] = new Thread(bodies[i])).start();
    for (Thread thread : threads) thread.join();
    String state = "%d ".repeat(8).formatted(owns[0], owns[1], owns[2], x + shaky, y, block.field, cells[1], counter.get());
    Files.writeString(Path.of(words[0]), state.concat("\n"), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }
}"#;

#[test]
fn a_search_of_java_reaches_exactly_those_final_states_too() {
    let count =
        std::env::var("PROPTEST_CASES").map_or(repeats(4, 12), |text| text.parse().unwrap());
    let programs: Vec<_> = (0..count).map(|seed| (seed, Program::random(seed))).collect();
    let cases: String = programs.iter().map(|(seed, it)| it.java_source(*seed)).collect();
    assert!(
        count < 12 || ["shaky = ", "+ shaky", "synchronized"].iter().all(|it| cases.contains(it))
    );
    let Some(bench) = crate::java::with(&[("Racy.java", &JAVA.replace("CASES", &cases))]) else {
        return;
    };
    for (seed, program) in &programs {
        let line = format!("synscope explore --json --jobs 1 --allow-races -- Racy.java {seed}");
        let found = bench.run(&line).json();
        assert_eq!(found["verdict"], "passed", "{found}\n{}", program.java_source(*seed));
        let written = fs::read_to_string(bench.path(&seed.to_string())).unwrap();
        let reached: BTreeSet<_> = written.lines().map(str::to_owned).collect();
        assert_eq!(reached, program.final_states(), "{}", program.java_source(*seed));
    }
}

use synscope_model::{
    Discipline::*,
    Op::{Comm, Enter, Exit, Reenter, Resume, Signal, SignalAll, Wait},
    *,
};

use crate::story::{Story, blocked, illegal};

/// Two threads wait on a condition, the signaller is inside, and a caller wants to enter.
struct Scene {
    story: Story,
    monitor: ObjectId,
    condition: ConditionId,
    enter: Op,
    first: ThreadId,
    second: ThreadId,
    signaller: ThreadId,
    caller: ThreadId,
}

fn scene(discipline: Discipline) -> Scene {
    let (mut story, [first, second, signaller, caller]) =
        Story::with(["first", "second", "signaller", "caller"]);
    let monitor = story.object("m", ObjectKind::Monitor { discipline });
    let (condition, enter) = (story.condition("c", monitor), Enter(monitor, story.text("call")));
    for waiter in [first, second] {
        story.does(waiter, enter).does(waiter, Wait(monitor, condition));
    }
    story.does(signaller, enter).asks(caller, enter);
    Scene { story, monitor, condition, enter, first, second, signaller, caller }
}

impl Scene {
    /// Lets each thread that gets the monitor leave at once, and returns who could take it each time.
    fn turns(&mut self) -> Vec<Vec<&str>> {
        let mut turns = Vec::new();
        loop {
            let (state, inside) = (self.story.state(), self.story.monitor(self.monitor).inside());
            if let Some(inside) = inside.filter(|&inside| state.request(inside).is_none()) {
                turns.push(vec![inside]);
                self.story.does(inside, Exit(self.monitor));
                continue;
            }
            let ready: Vec<_> = state.threads().filter_map(|thread| state.ready(thread)).collect();
            let Some(&next) = ready.first() else { break };
            turns.push(ready.iter().map(|event| event.thread).collect());
            self.story.does(next.thread, next.op).does(next.thread, Exit(self.monitor));
        }
        turns
            .iter()
            .map(|turn| turn.iter().map(|&thread| &self.story.trace.names()[thread]).collect())
            .collect()
    }

    fn after(discipline: Discipline, signal: fn(ObjectId, ConditionId) -> Op) -> Self {
        let mut scene = scene(discipline);
        scene.story.does(scene.signaller, signal(scene.monitor, scene.condition));
        scene
    }
}

#[test]
fn sc_lets_the_signaller_go_on_and_the_woken_race_with_callers() {
    let mut scene = Scene::after(SignalAndContinue, Signal);
    assert_eq!(
        scene.story.last_sentence(),
        "signaller signalled c. first moves to the entry queue, to race with callers."
    );
    assert_eq!(scene.turns(), [vec!["signaller"], vec!["first", "caller"], vec!["caller"]]);
    assert_eq!(
        scene.story.sequence(scene.monitor),
        ["first", "second", "signaller", "first", "caller"]
    );
}

#[test]
fn su_runs_the_woken_then_the_signaller_then_callers() {
    let mut scene = Scene::after(SignalAndUrgentWait, Signal);
    assert_eq!(
        scene.story.last_sentence(),
        "signaller signalled c. first runs at once, and signaller waits in the re-entry queue."
    );
    assert_eq!(scene.turns(), [["first"], ["signaller"], ["caller"]]);
    assert_eq!(scene.story.sequence(scene.monitor), ["first", "second", "signaller", "caller"]);
}

#[test]
fn se_takes_the_signaller_out_and_runs_the_woken_before_callers() {
    for (discipline, signal) in
        [(SignalAndExit, Signal as fn(_, _) -> _), (SignalAndUrgentWait, Op::SignalAndExit)]
    {
        let mut scene = Scene::after(discipline, signal);
        assert_eq!(
            scene.story.check(scene.signaller, Exit(scene.monitor)),
            illegal(Misuse::NotInside)
        );
        assert_eq!(scene.turns(), [["first"], ["caller"]]);
    }
}

#[test]
fn usc_runs_the_signaller_then_the_woken_then_callers() {
    let mut scene = Scene::after(UrgentSignalAndContinue, Signal);
    scene.story.does(scene.signaller, Signal(scene.monitor, scene.condition));
    assert_eq!(scene.turns(), [["signaller"], ["first"], ["second"], ["caller"]]);
    assert_eq!(scene.story.sequence(scene.monitor), ["first", "second", "signaller", "caller"]);
}

#[test]
fn signal_all_keeps_each_disciplines_priorities() {
    assert_eq!(
        Scene::after(SignalAndContinue, SignalAll).turns()[..2],
        [vec!["signaller"], vec!["first", "second", "caller"]]
    );
    assert_eq!(
        Scene::after(SignalAndUrgentWait, SignalAll).turns(),
        [["first"], ["second"], ["signaller"], ["caller"]]
    );
    assert_eq!(Scene::after(SignalAndExit, SignalAll).turns(), [["first"], ["second"], ["caller"]]);
    assert_eq!(
        Scene::after(UrgentSignalAndContinue, SignalAll).turns(),
        [["signaller"], ["first"], ["second"], ["caller"]]
    );
}

#[test]
fn the_reentry_queue_is_first_in_first_out() {
    let mut scene = Scene::after(SignalAndUrgentWait, Signal);
    scene
        .story
        .does(scene.first, Resume(scene.monitor))
        .does(scene.first, Signal(scene.monitor, scene.condition));
    assert_eq!(scene.turns(), [["second"], ["signaller"], ["first"], ["caller"]]);
}

#[test]
fn a_condition_is_first_in_first_out_and_a_waiter_needs_a_signal() {
    let Scene { mut story, monitor, condition, first, second, signaller, .. } =
        scene(SignalAndContinue);
    assert_eq!(story.monitor(monitor).waiting_on(condition).collect::<Vec<_>>(), [first, second]);
    story.does(signaller, Signal(monitor, condition)).does(signaller, Exit(monitor));
    assert_eq!(story.check(second, Reenter(monitor)), blocked(Obstacle::NoSignal(condition)));
}

#[test]
fn a_signal_with_no_waiter_is_lost() {
    for discipline in [SignalAndContinue, SignalAndUrgentWait, UrgentSignalAndContinue] {
        let Scene { mut story, monitor, signaller, .. } = scene(discipline);
        let other = story.condition("other", monitor);
        story.does(signaller, Signal(monitor, other));
        assert!(story.last_sentence().ends_with("the signal is lost."));
        story.does(signaller, Wait(monitor, other));
        assert_eq!(story.state().wait(signaller).unwrap().obstacle, Obstacle::NoSignal(other));
    }
}

#[test]
fn a_nested_call_keeps_the_outer_monitor() {
    let Scene { mut story, enter, signaller, caller, condition, .. } = scene(SignalAndContinue);
    let inner = story.object("inner", ObjectKind::Monitor { discipline: SignalAndContinue });
    let (own, enter_inner) = (story.condition("own", inner), Enter(inner, story.text("call")));
    story.does(signaller, enter_inner);
    assert_eq!(story.check(signaller, Wait(inner, condition)), illegal(Misuse::ForeignCondition));
    story.does(signaller, Wait(inner, own));
    assert_eq!(story.check(caller, enter), blocked(Obstacle::HeldBy(signaller)));
}

#[test]
fn comm_labels_make_the_communication_sequence() {
    let Scene { mut story, monitor, signaller, caller, .. } = scene(SignalAndContinue);
    let comm = Comm(monitor, story.text("deposit"));
    assert_eq!(story.check(caller, comm), illegal(Misuse::NotInside));
    story.does(signaller, comm);
    let last = EventId::at(story.trace.len() - 1);
    assert_eq!(story.trace.communication_sequence(usize::MAX).collect::<Vec<_>>(), [last]);
}

#[test]
fn forced_hand_overs_never_race() {
    let mut scene = Scene::after(SignalAndUrgentWait, Signal);
    scene.turns();
    let (trace, index) = (&scene.story.trace, RaceIndex::of(&scene.story.trace));
    let changes: Vec<_> = index.races(trace).unwrap().changes().collect();
    assert_eq!(changes.len(), 3 + 2 + 1);
    assert!(changes.iter().all(|change| trace[change.loser].op == scene.enter
        && trace.asked(change.winner).unwrap().op == scene.enter));
}

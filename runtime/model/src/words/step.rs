//! What one step did and why, in the words of the discipline.

use super::{phrase, report};
use crate::{
    ConditionId, Cursor, Discipline, EventId, Life, MonitorState, ObjectId, ObjectState, Op, State,
    ThreadId, Trace,
};

/// Tells an event, and what became of its thread by the end of the step.
pub fn sentence(trace: &Trace, event: EventId) -> String {
    let before = Cursor::at(trace, event.index());
    let mut after = before.clone();
    after.step(trace);
    let step = Step { trace, id: event, before: before.state(), after: &after };
    let mut text = step.deed();
    for thread in trace[event].set_running() {
        if let Some(sequel) = step.sequel(thread) {
            text = format!("{text} {sequel}");
        }
    }
    text
}

struct Step<'a> {
    trace: &'a Trace,
    id: EventId,
    before: &'a State,
    after: &'a Cursor,
}

impl Step<'_> {
    fn name(&self, thread: ThreadId) -> &str {
        &self.trace.names()[thread]
    }

    fn list(&self, threads: &[ThreadId]) -> String {
        phrase::threads(self.trace.catalog(), threads)
    }

    fn deed(&self) -> String {
        let (event, catalog) = (self.trace[self.id], self.trace.catalog());
        let (who, on) = (self.name(event.thread), phrase::operand(catalog, event.op));
        let Some(object) = event.op.object() else {
            return match event.op {
                Op::Spawn(_) => format!("{who} spawned {on}."),
                _ => format!("{who} joined {on}, which has ended."),
            };
        };
        let after = &self.after.state()[object];
        if let (Some(before), Some(after)) = (self.before[object].as_monitor(), after.as_monitor())
        {
            return self.monitor_deed(object, before, after);
        }
        let level = after.level();
        let value = self.trace.value_at(object, self.id.number()).unwrap_or("its value");
        match (event.op, after) {
            (Op::P(_), _) => format!("{who} did P on {on}, which falls to {level}."),
            (Op::V(_) | Op::Vp(..), _) => {
                format!("{who} did V on {on}, which rises to {level}.{}", self.unblocked(object))
            }
            (Op::Lock(_), _) if level > 1 => format!("{who} locked {on} again, to depth {level}."),
            (Op::Lock(_), _) => format!("{who} locked {on}."),
            (_, ObjectState::Lock(_)) if level > 0 => {
                format!("{who} unlocked {on} once, and still owns it at depth {level}.")
            }
            (_, ObjectState::Lock(_)) => format!("{who} unlocked {on}.{}", self.unblocked(object)),
            (Op::Read(_), _) => format!("{who} read {value} from {on} (version {level})."),
            _ => format!("{who} wrote {value} to {on}, making version {level}."),
        }
    }

    fn unblocked(&self, object: ObjectId) -> String {
        let freed =
            |&t: &ThreadId| self.before.wait(t).is_some() && self.after.state().wait(t).is_none();
        match self.before.contenders(object).filter(freed).collect::<Vec<_>>()[..] {
            [] => String::new(),
            [only] => format!(" {} can go on.", self.name(only)),
            ref several => format!(" {} compete for it.", self.list(several)),
        }
    }

    fn monitor_deed(
        &self,
        object: ObjectId,
        before: &MonitorState,
        after: &MonitorState,
    ) -> String {
        let (event, catalog) = (self.trace[self.id], self.trace.catalog());
        let (who, on) = (self.name(event.thread), &catalog.names()[object]);
        let hand_over = match after.inside().filter(|&next| next != event.thread) {
            Some(next) => {
                format!(" {} gets it from the re-entry queue, ahead of callers.", self.name(next))
            }
            None => String::new(),
        };
        match event.op {
            Op::Enter(_, method) if before.woken().is_empty() => {
                format!("{who} entered {on} ({}).", &catalog[method])
            }
            Op::Enter(_, method) => format!(
                "{who} entered {on} ({}), barging ahead of the signalled {}.",
                &catalog[method],
                self.list(before.woken())
            ),
            Op::Reenter(_) => {
                format!("{who} re-entered {on} from the entry queue, after its wait.")
            }
            Op::Resume(_) => format!("{who} resumed in {on}, which was handed to it directly."),
            Op::Wait(_, condition) => {
                format!(
                    "{who} waits on {} and gives up {on}.{hand_over}",
                    &catalog.names()[condition]
                )
            }
            Op::Signal(_, condition)
            | Op::SignalAll(_, condition)
            | Op::SignalAndExit(_, condition) => self.signal_deed(object, condition, before, after),
            Op::Comm(_, label) => format!("{who} reported “{}” in {on}.", &catalog[label]),
            _ => format!("{who} left {on}.{hand_over}"),
        }
    }

    fn signal_deed(
        &self,
        object: ObjectId,
        condition: ConditionId,
        before: &MonitorState,
        after: &MonitorState,
    ) -> String {
        let signaller = self.trace[self.id].thread;
        let (who, queue) = (self.name(signaller), &self.trace.names()[condition]);
        let left = after.method_of(signaller).is_none();
        let deed = format!("{who} signalled {queue}{}.", if left { " and left" } else { "" });
        let count = before.waiting_on(condition).count() - after.waiting_on(condition).count();
        let woken: Vec<_> = before.waiting_on(condition).take(count).collect();
        let Some(&first) = woken.first() else {
            return format!("{deed} Nobody was waiting, so the signal is lost.");
        };
        let moves = format!("{} move{}", self.list(&woken), if count == 1 { "s" } else { "" });
        match before.discipline() {
            Discipline::SignalAndContinue => {
                let queue = self.after.queue(self.trace, object).into_iter().map(|entry| entry.1);
                let ahead: Vec<_> = queue.take_while(|thread| !woken.contains(thread)).collect();
                match ahead.is_empty() {
                    true => format!("{deed} {moves} to the entry queue, to race with callers."),
                    false => {
                        format!("{deed} {moves} to the entry queue, behind {}.", self.list(&ahead))
                    }
                }
            }
            Discipline::UrgentSignalAndContinue => {
                format!("{deed} {moves} to the re-entry queue, ahead of every caller.")
            }
            Discipline::SignalAndUrgentWait | Discipline::SignalAndExit => {
                let queued: Vec<_> =
                    woken[1..].iter().copied().chain((!left).then_some(signaller)).collect();
                let rest = match queued.len() {
                    0 => String::new(),
                    1 => format!(", and {} waits in the re-entry queue", self.list(&queued)),
                    _ => format!(", and {} wait in the re-entry queue", self.list(&queued)),
                };
                format!("{deed} {} runs at once{rest}.", self.name(first))
            }
        }
    }

    fn sequel(&self, thread: ThreadId) -> Option<String> {
        let (state, event) = (self.after.state(), self.trace[self.id]);
        if state.life(thread) != Life::Alive {
            return report::thread_end(self.trace, thread);
        }
        let wait = state.wait(thread)?;
        let already_told = matches!(wait.request.op, Op::Reenter(_) | Op::Resume(_));
        let who = if event.op.spawned().is_some() { self.name(thread) } else { "It" };
        (!already_told)
            .then(|| format!("{who} now {}.", phrase::waits(self.trace.catalog(), &wait)))
    }
}

//! The loop of a stand-in: receive a request, perform it, and send the answer.

use std::{
    process::ExitCode,
    sync::{Arc, atomic::Ordering::SeqCst},
};

use synscope::foreign::{self, Over};

use crate::{
    answer::Answer,
    front_end::{Connection, FrontEnd, Incoming},
    request::{Note, Request, ThreadHandle, Time},
    stand_in::{Reply, Run, StandIn, or_fail},
    threads::Thread,
};

/// Makes this process the bridge for a program.
///
/// Like `synscope::run`, it records, replays or searches, as the debugger that started the process
/// asks. With no debugger, it runs the program once.
pub fn run<F: FrontEnd>(front_end: &'static F) -> ExitCode {
    let entry = front_end.entry();
    foreign::run(entry, &|pace| {
        // The link to the debugger is now closed to child processes, so the program cannot inherit it.
        let connection = or_fail(front_end.start_run(pace));
        if front_end.memory().is_some() {
            foreign::watch_memory();
        }
        front_end.notes().iter().for_each(add_to_trace);
        let run = Arc::new(Run::new(front_end, pace));
        if let Some(inspection) = &run.inspection {
            foreign::set_inspector(inspection.clone());
        }
        StandIn::new(run, connection, entry, Time::default()).serve();
    })
}

fn add_to_trace(note: &Note) {
    match note {
        Note::Remark(text) => foreign::remark(text),
        Note::BlindSpot(text) => foreign::blind_spot(text),
    }
}

impl<F: FrontEnd> StandIn<F> {
    /// Returns when the thread or the whole run is over.
    fn serve(mut self) {
        if let Some(inspection) = &self.run.inspection {
            let thread = foreign::me();
            inspection.numbers().insert(thread, self.connection.number());
        }
        while self.serve_one().is_ok() {}
    }

    fn serve_one(&mut self) -> Result<(), Over> {
        let request = self.next_request()?;
        let routine = self.note_routine(&request);
        match (self.handle(request)?, routine) {
            (Answer::Done, Some((object, action))) => self.answer_routine(object, action)?,
            (answer, _) => self.send(answer),
        }
        Ok(())
    }

    fn next_request(&mut self) -> Result<Request<F::Connection>, Over> {
        loop {
            match or_fail(self.connection.receive()) {
                Incoming::Request { request, place, clock } => {
                    (self.place, self.clock) = (place, clock);
                    self.is_interruptible = false;
                    self.read_diary()?;
                    if !matches!(request, Request::Print) {
                        foreign::may_have_printed(place)?;
                    }
                    return Ok(request);
                }
                Incoming::Stalled(stall, place) => foreign::stall(place, stall)?,
                Incoming::ProcessDied(death, place) => {
                    self.place = place;
                    return Err(self.process_died(death));
                }
                Incoming::ProcessGaveUp(call) => return Err(self.process_gave_up(call)),
            }
        }
    }

    fn handle(&mut self, request: Request<F::Connection>) -> Reply {
        let has_just_slept = self.has_just_slept;
        self.has_just_slept &= matches!(request, Request::Poll(_) | Request::Interruptible(_));
        match request {
            Request::Interrupt(thread) => self.interrupt(thread),
            Request::Interruptible(request) => {
                self.is_interruptible = true;
                self.handle(*request)
            }
            Request::CheckInterruption => self.check_interruption(),
            Request::IsInterrupted(thread) => self.is_interrupted(thread),
            Request::Start { thread, process_id } => Ok(self.start_main(thread, process_id)),
            Request::Spawn { thread, name, is_detached, connection } => {
                self.spawn(thread, &name, is_detached, connection)
            }
            Request::Join(thread, timeout) => self.join(thread, timeout),
            Request::Detach(thread) => Ok(self.detach(thread)),
            Request::End => self.end_thread(),
            Request::Exit { status } => self.exit(status),
            Request::Crash { death, message } => self.crash(death, message),
            Request::Uncovered(call) => self.stop_at_uncovered(&call),
            Request::Sleep(until) => {
                self.has_just_slept = self.is_interruptible;
                self.sleep(until, has_just_slept)
            }
            Request::Poll(stall) => foreign::stall(self.place, stall).map(|()| Answer::Done),
            Request::Note(note) => {
                add_to_trace(&note);
                Ok(Answer::Done)
            }
            Request::Create { object, name } => {
                self.run.objects().create(object, name.as_deref(), self.place);
                Ok(Answer::Done)
            }
            Request::Object(object, action) => self.act_on(object, action),
            Request::Monitor(monitor, action) => self.act_on_monitor(monitor, action),
            Request::Access { access, value } => self.access(access, value),
            Request::Atomic(atomic) => self.atomic(atomic),
            Request::Fence(ordering) => self.fence(ordering),
            Request::FutexWait(wait) => self.futex_wait(wait),
            Request::FutexWake { address, most } => self.futex_wake(address, most),
            Request::Flush => Ok(Answer::Done),
            Request::Print => foreign::has_printed(self.place).map(|()| Answer::Done),
        }
    }

    fn spawn(
        &mut self,
        handle: ThreadHandle,
        name: &str,
        is_detached: bool,
        connection: F::Connection,
    ) -> Reply {
        let mut child = Self::new(self.run.clone(), connection, self.place, self.clock);
        child.interruption = self.declare_interruption(name);
        let (final_clock, interruption) = (child.final_clock.clone(), child.interruption.clone());
        let register = |id| {
            self.run.threads().add(handle, Thread { id, is_detached, final_clock, interruption })
        };
        let body = move || {
            // A search also starts the threads of a run that is over, only to let them return.
            if foreign::go_on().is_ok() {
                child.send(Answer::Done);
                child.serve();
            }
        };
        self.run.threads_alive.fetch_add(1, SeqCst);
        foreign::spawn(name, self.place, register, body)
            .unwrap_or_else(|error| foreign::fail(format!("no thread could be started: {error}")))
            .map(|()| Answer::Done)
    }
}

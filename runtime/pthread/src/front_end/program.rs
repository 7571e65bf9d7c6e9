//! A C or C++ program, as the bridge sees it.

use std::{
    path::{Path, PathBuf},
    sync::OnceLock,
};

use synscope_bridge::{
    FrontEnd, FrontEndError, Irregularity, Memory, Note, ObjectIdentity, ObjectKey, Pace,
};
use synscope_model::{
    Place, RacingSite,
    snapshot::{Frame, Variable},
};

use super::{
    connection::SlotConnection,
    diary,
    dwarf::leak,
    fork_server::{Cancellable, ForkServer, Traits},
    memory::ProgramMemory,
    rewind, snapshot,
    storage::Storage,
    symbols::Symbols,
};
use crate::{Binary, CProgram, Sight, libraries::Imports};

pub struct Program {
    path: PathBuf,
    argv: Vec<String>,
    epoch: u64,
    symbols: &'static Symbols,
    storage: &'static Storage,
    /// `None` unless Synscope has built the program.
    memory: Option<ProgramMemory>,
    notes: Vec<Note>,
    traits: Traits,
    /// Started for the first run, because only then is the pace known.
    server: OnceLock<ForkServer>,
}

impl Program {
    pub fn new(path: &Path, argv: &[String], epoch: u64, racing_sites: Vec<RacingSite>) -> Self {
        let symbols = leak(Symbols::of(path));
        let storage = leak(Storage::new(symbols));
        let memory = has_hooks(path).then(|| ProgramMemory::new(storage, racing_sites));
        let mut notes = Vec::new();
        if !symbols.has_lines() {
            notes.push(Note::Remark(
                "The program has no debug information. Compile it with -g to see names and source lines.".to_owned(),
            ));
        }
        if symbols.waits_on_atomics && memory.is_none() {
            notes.push(Note::BlindSpot(
                "C++20's semaphores, latches, barriers and atomic waits are not covered: they count as plain memory.".to_owned(),
            ));
        }
        let imports = Imports::of(path);
        if memory.is_some() {
            notes.extend(unseen_libraries(&imports));
        }
        let cancellable = match () {
            () if !imports.has_any(&["pthread_cancel"]) => Cancellable::None,
            () if !imports.has_any(&["pthread_self", "thrd_current"]) => Cancellable::Children,
            () => Cancellable::All,
        };
        // A diary has the user's line of each call, so only a program without one must be unwound.
        let always_unwinds = symbols.is_cxx && memory.is_none();
        let traits =
            Traits { always_unwinds, cancellable, may_be_rewound: rewind::suits(&imports) };
        let (path, argv) = (path.to_owned(), argv.to_owned());
        Self { path, argv, epoch, symbols, storage, memory, notes, traits, server: OnceLock::new() }
    }

    fn server(&self, pace: Pace) -> Result<&ForkServer, FrontEndError> {
        if let Some(server) = self.server.get() {
            return Ok(server);
        }
        let diaries =
            self.memory.as_ref().map(|memory| diary::create(&memory.code_map())).transpose()?;
        let file = diaries.as_ref().map(|(file, _)| file);
        let server = ForkServer::start(&self.path, &self.argv, self.epoch, pace, self.traits, file)
            .map_err(|error| format!("cannot start {}: {error}", self.path.display()))?;
        if let Some((memory, (_, diaries))) = self.memory.as_ref().zip(diaries) {
            memory.connect(server.slots, diaries);
        }
        self.storage.connect(server.header);
        // Every run is a fork of the server, and so has its libraries at the same addresses.
        server.await_idle()?;
        self.symbols.add_libraries(server.process_id(), server.header);
        Ok(self.server.get_or_init(|| server))
    }
}

fn has_hooks(path: &Path) -> bool {
    matches!(Binary::of(path), Ok(Binary::C(CProgram { sight: Sight::Memory, .. })))
}

/// Code without our hooks may use the program's memory unseen.
fn unseen_libraries(imports: &Imports) -> Vec<Note> {
    let names = imports.libraries.iter().filter(|path| !holds_hooks(path));
    let names = names.filter_map(|path| Some(path.file_name()?.to_string_lossy()));
    let mut notes: Vec<_> = names
        .filter(|name| !["libm.so", "libdl.", "librt.", "libatomic."].iter().any(|known| name.starts_with(known)))
        .map(|name| format!("The program uses {name}, whose accesses of memory are not seen. Build that library with `synscope cc`."))
        .collect();
    if imports.has_any(&["dlopen"]) {
        notes.push("The program loads code with `dlopen`, whose accesses of memory may not be seen. Link that code into the program.".to_owned());
    }
    notes.into_iter().map(Note::BlindSpot).collect()
}

fn holds_hooks(library: &Path) -> bool {
    crate::libraries::map(library)
        .is_ok_and(|bytes| memchr::memmem::find(&bytes, b"synscope_connect_").is_some())
}

impl FrontEnd for Program {
    type Connection = SlotConnection;

    fn entry(&self) -> &'static Place {
        self.symbols.main()
    }

    fn start_run(&'static self, pace: Pace) -> Result<SlotConnection, FrontEndError> {
        let server = self.server(pace)?;
        server.start_run()?;
        self.storage.start_run();
        Ok(SlotConnection::to_main(server, self.symbols, self.memory.as_ref(), pace))
    }

    fn memory(&self) -> Option<&dyn Memory> {
        Some(self.memory.as_ref()?)
    }

    fn globals(&self) -> Option<Vec<Variable>> {
        self.server.get()?.death().is_none().then(|| snapshot::globals(self.storage))
    }

    fn frames(&self, thread: usize) -> Vec<Frame> {
        let server = self.server.get().filter(|server| server.death().is_none());
        let frames = |server: &ForkServer| {
            Some(snapshot::frames(self.storage, server, server.slots.get(thread)?))
        };
        server.and_then(frames).unwrap_or_default()
    }

    fn may_interrupt(&self) -> bool {
        self.traits.cancellable != Cancellable::None
    }

    fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// An object on the heap or the stack has a name only if Synscope has built the program. The line
    /// that uses it first would give one, but which line is first depends on the order of the threads.
    fn identify(&self, key: ObjectKey) -> ObjectIdentity {
        let address = key.location;
        ObjectIdentity {
            name: self.storage.name(address.wrapping_add(self.storage.load_address())),
            static_number: self.symbols.static_number(address),
        }
    }

    fn explain(&self, irregularity: Irregularity, place: &Place) -> String {
        let at = place.short();
        match irregularity {
            Irregularity::DestroyedWithWaiters => format!(
                "At {at} an object is destroyed while threads wait on it. glibc would block there."
            ),
            Irregularity::UnlockedByNonOwner => format!(
                "At {at} a thread gives up a mutex that it does not hold. POSIX leaves that undefined; here it works as it does in glibc."
            ),
        }
    }
}

//! Source lines and names, from the program's debug information.
//!
//! Every address here is an address in the program's file: the load address has been subtracted.

use std::{
    collections::{HashMap, HashSet},
    ops::Range,
    path::Path,
    sync::{Mutex, MutexGuard, OnceLock, PoisonError},
};

use addr2line::gimli;
use object::{Object, ObjectSegment, ObjectSymbol, SymbolKind};
use rustc_hash::FxHashMap;
use synscope_model::Place;

use super::{
    dwarf::{self, Bytes, is_system_file, leak},
    loaded::{self, Mapping},
    shared_memory::Header,
    tail_calls::TailCalls,
    variables::{Allocation, Part, Type, Variables},
};
use crate::wire::Call;

pub struct Symbols {
    /// Whether this is a C++ program with debug information. Its pthread calls are made inside the
    /// standard headers, so the user's line must be found with a backtrace.
    pub is_cxx: bool,
    /// Whether the program uses C++20's `atomic::wait`, directly or through a semaphore or a latch.
    pub waits_on_atomics: bool,
    /// The name of each of C++'s static variables that has a guard, by the guard's address.
    guards: HashMap<u64, String>,
    /// The program's name with line 0, for code whose line is not known.
    unknown_place: &'static Place,
    /// The addresses of the program's code and globals.
    image: Range<u64>,
    main: Range<u64>,
    code_end: u64,
    /// By start address: the function's symbol, and its readable name once that has been needed.
    functions: HashMap<u64, (&'static str, OnceLock<String>)>,
    lines: Option<Mutex<Lines>>,
    variables: Variables,
    tail_calls: TailCalls,
    /// The program's shared libraries. A library has none of its own.
    libraries: OnceLock<Vec<Library>>,
}

struct Library {
    mapping: Mapping,
    /// Read when the library is first asked about.
    symbols: OnceLock<Symbols>,
}

struct Lines {
    context: addr2line::Context<Bytes>,
    by_address: FxHashMap<u64, Option<&'static Place>>,
    /// Exactly one `Place` for each line, because the bridge compares places by their addresses.
    places: HashMap<Place, &'static Place>,
    /// The results of `first_argument`.
    arguments: HashMap<&'static Place, Option<String>>,
}

fn parse(program: &Path) -> Result<object::File<'static>, Box<dyn std::error::Error>> {
    Ok(object::File::parse(&**leak(crate::libraries::map(program)?))?)
}

/// For the symbol of a guard, the name of its variable without the function's: `instance`.
fn guarded_by(symbol: &str) -> Option<String> {
    let variable = format!("_Z{}", symbol.strip_prefix("_ZGV")?);
    let full = addr2line::demangle(&variable, gimli::DW_LANG_C_plus_plus).unwrap_or(variable);
    full.rsplit("::").next().map(str::to_owned)
}

/// A function's name without its parameters. A lambda has none.
fn readable(symbol: &str) -> Option<String> {
    // Demangle only C++ symbols. A C function called `w` would become `wchar_t`.
    let language = symbol.starts_with("_Z").then_some(gimli::DW_LANG_C_plus_plus);
    let full = language.and_then(|language| addr2line::demangle(symbol, language));
    let full = full.as_deref().unwrap_or(symbol).replace("(anonymous namespace)::", "");
    let is_lambda = full.contains("{lambda") || full.contains("::$_") || full == "operator()";
    // The compiler adds such endings as `.constprop.0`.
    full.split(['(', '.']).next().filter(|_| !is_lambda).map(str::to_owned)
}

pub fn source_of(place: &Place) -> Option<String> {
    let source = std::fs::read(&*place.file)
        .inspect_err(|error| tracing::debug!(%error, %place, "cannot read the source"));
    Some(synscope_model::text::of_file(&source.ok()?))
}

impl Symbols {
    /// Never fails: a program also runs without names and lines.
    pub fn of(program: &Path) -> Self {
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        let mut symbols = Self {
            is_cxx: false,
            waits_on_atomics: false,
            guards: HashMap::new(),
            unknown_place: leak(Place { file: name.into(), line: 0 }),
            image: 0..0,
            main: 0..0,
            code_end: 0,
            functions: HashMap::new(),
            lines: None,
            variables: Variables::default(),
            tail_calls: TailCalls::default(),
            libraries: OnceLock::new(),
        };
        let file = match parse(program) {
            Ok(file) => file,
            Err(error) => {
                tracing::warn!(%error, ?program, "cannot read the program's symbols");
                return symbols;
            }
        };
        symbols.image = 0..file
            .segments()
            .map(|segment| segment.address().saturating_add(segment.size()))
            .max()
            .unwrap_or(0);
        for symbol in file
            .symbols()
            .filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.address() != 0)
        {
            let name = symbol.name().unwrap_or_default();
            if name == "main" {
                symbols.main = symbol.address()..symbol.address().saturating_add(symbol.size());
            }
            symbols.code_end = symbols.code_end.max(symbol.address().saturating_add(symbol.size()));
            symbols.functions.insert(symbol.address(), (name, OnceLock::new()));
        }
        symbols.waits_on_atomics = file
            .symbols()
            .any(|symbol| symbol.name().is_ok_and(|name| name.contains("__waiter_pool")));
        symbols.guards = (file.symbols())
            .filter_map(|symbol| Some((symbol.address(), guarded_by(symbol.name().ok()?)?)))
            .collect();
        symbols.variables = dwarf::load(&file).map(Variables::of).unwrap_or_default();
        symbols.tail_calls =
            dwarf::load(&file).map(|dwarf| TailCalls::of(&dwarf)).unwrap_or_default();
        symbols.lines = dwarf::load(&file)
            .and_then(|dwarf| {
                addr2line::Context::from_dwarf(dwarf)
                    .inspect_err(|error| tracing::warn!(%error, "cannot read the source lines"))
                    .ok()
            })
            .map(|context| {
                Mutex::new(Lines {
                    context,
                    by_address: FxHashMap::default(),
                    places: HashMap::new(),
                    arguments: HashMap::new(),
                })
            });
        symbols.is_cxx = symbols.lines.is_some()
            && file
                .dynamic_symbols()
                .any(|symbol| symbol.name().is_ok_and(|name| name.starts_with("_Z")));
        symbols
    }

    /// Learns where a process of this program has its shared libraries.
    pub fn add_libraries(&self, process_id: u32, header: &Header) {
        let library = |mapping| Library { mapping, symbols: OnceLock::new() };
        let mappings = || loaded::libraries(process_id, header).into_iter();
        self.libraries.get_or_init(|| mappings().map(library).collect());
    }

    /// The library that holds an address: its index, its symbols, and the address in its own file.
    fn library_at(&self, address: u64) -> Option<(usize, &Self, u64)> {
        self.libraries.get()?.iter().enumerate().find_map(|(index, library)| {
            let offset = library.mapping.offset_of(address)?;
            let symbols = library.symbols.get_or_init(|| Self::of(&library.mapping.path));
            symbols.image.contains(&offset).then_some((index, symbols, offset))
        })
    }

    /// The file that holds an address, and the address in that file.
    pub fn file_at(&self, address: u64) -> Option<(&Self, u64)> {
        if self.image.contains(&address) {
            return Some((self, address));
        }
        self.library_at(address).map(|(_, symbols, offset)| (symbols, offset))
    }

    fn lines(&self) -> Option<MutexGuard<'_, Lines>> {
        Some(self.lines.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn has_lines(&self) -> bool {
        self.main().line != 0
    }

    pub fn main(&self) -> &'static Place {
        self.place(self.main.start).unwrap_or(self.unknown_place)
    }

    pub fn end_of_main(&self) -> &'static Place {
        self.place(self.main.end.wrapping_sub(1)).unwrap_or(self.unknown_place)
    }

    pub fn main_returns_status(&self) -> bool {
        !self.variables.main_is_void
    }

    /// Whether an address is within the program's file or a library's.
    pub fn is_static(&self, address: u64) -> bool {
        self.file_at(address).is_some()
    }

    /// For a global: a number below 2³¹ that is the same in every run. In a library it is made of
    /// bit 30, six bits for the library, and 24 for the place within the library.
    pub fn static_number(&self, address: u64) -> Option<u32> {
        if self.image.contains(&address) {
            return u32::try_from(address).ok();
        }
        let (index, _, offset) = self.library_at(address)?;
        let words = offset / 4;
        (index < 1 << 6 && words < 1 << 24).then_some(1 << 30 | (index as u32) << 24 | words as u32)
    }

    /// If the call that returns to an address has led to `call` by tail calls: the return address
    /// that the last of those would have had.
    pub fn tail_call(&self, address: u64, call: Call) -> Option<u64> {
        let (file, offset) = self.file_at(address)?;
        Some(address.wrapping_sub(offset).wrapping_add(file.tail_calls.find(offset, call)?))
    }

    /// The line of the user's own code that an instruction belongs to. For code inlined from a
    /// system header, this is the user's line that it was inlined into.
    pub fn place(&self, address: u64) -> Option<&'static Place> {
        let (file, address) = self.file_at(address)?;
        let lines = &mut *file.lines()?;
        *lines.by_address.entry(address).or_insert_with(|| {
            let mut frames = lines.context.find_frames(address).skip_all_loads().ok()?;
            let mut locations =
                std::iter::from_fn(|| frames.next().ok()?).filter_map(|frame| frame.location);
            let place = locations.find_map(|at| {
                Some(Place {
                    file: at.file.filter(|file| !is_system_file(file))?.into(),
                    line: at.line?,
                })
            })?;
            Some(*lines.places.entry(place.clone()).or_insert_with(|| leak(place)))
        })
    }

    /// Where the last of the program's functions ends.
    pub fn end_of_code(&self) -> u64 {
        self.code_end
    }

    /// The stretches of the program's own file that belong to a line of the user's code.
    pub fn user_code(&self) -> Vec<(Range<u64>, Place)> {
        let rows = || {
            let lines = self.lines()?;
            let rows = lines.context.find_location_range(1, self.code_end).ok()?;
            let row = |(start, length, at): (u64, u64, addr2line::Location<'_>)| {
                let file = at.file.filter(|file| !is_system_file(file));
                let place =
                    file.map(|file| Place { file: file.into(), line: at.line.unwrap_or(0) });
                (start..start.saturating_add(length).min(self.code_end), place)
            };
            Some(rows.map(row).collect::<Vec<_>>())
        };
        let rows = rows().unwrap_or_default();
        let mut starts: Vec<_> = self.functions.keys().copied().collect();
        starts.sort_unstable();
        let function = |range: &Range<u64>| starts.partition_point(|&start| start <= range.start);
        let own_functions: HashSet<_> =
            rows.iter().filter(|row| row.1.is_some()).map(|row| function(&row.0)).collect();
        // Within such a function, a line of a system header has been inlined into a line of the user's.
        (rows.into_iter().filter(|row| own_functions.contains(&function(&row.0))))
            .filter_map(|(range, place)| {
                let place = place.or_else(|| self.place(range.start).cloned())?;
                (!range.is_empty()).then_some((range, place))
            })
            .collect()
    }

    /// The name of the user's function that starts at an address, without its parameters.
    pub fn function(&self, address: u64) -> Option<&str> {
        let (file, address) = self.file_at(address)?;
        let (symbol, name) = file
            .functions
            .get(&address)
            .filter(|_| file.lines.is_none() || file.place(address).is_some())?;
        Some(name.get_or_init(|| readable(symbol).unwrap_or_default()))
    }

    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// The global or static variable that holds an address.
    pub fn global(&self, address: u64) -> Option<Part> {
        let (file, address) = self.file_at(address)?;
        let guard = |name: &String| Part { path: name.clone(), kind: Type::UNKNOWN, offset: 0 };
        file.guards.get(&address).map(guard).or_else(|| file.variables.global_at(address))
    }

    /// The name of the static variable whose guard is at an address. See `preload/statics.c`.
    pub fn guarded_static(&self, address: u64) -> Option<&str> {
        let (file, address) = self.file_at(address)?;
        file.guards.get(&address).map(String::as_str)
    }

    /// Where in its line an instruction of this very file is, or 0 if that is not known.
    pub fn column(&self, address: u64, place: &Place) -> u32 {
        let column = || {
            let lines = self.lines()?;
            let at = lines.context.find_location(address).ok()??;
            at.column.filter(|_| at.line == Some(place.line))
        };
        column().unwrap_or(0)
    }

    /// The functions that an instruction of this very file is in, the innermost first. There are
    /// several after inlining. Only a function of the user's has a place.
    pub fn inlined_calls(&self, address: u64) -> Vec<(String, Option<Place>)> {
        let call = |frame: addr2line::Frame<'_, Bytes>| {
            let name = frame.function.as_ref().and_then(|name| name.raw_name().ok());
            let place = frame.location.and_then(|at| {
                let file = at.file.filter(|file| !is_system_file(file))?;
                Some(Place { file: file.into(), line: at.line.unwrap_or(0) })
            });
            (name.and_then(|name| readable(&name)).unwrap_or("lambda".to_owned()), place)
        };
        let calls = || {
            let lines = self.lines()?;
            let mut frames = lines.context.find_frames(address).skip_all_loads().ok()?;
            Some(std::iter::from_fn(|| frames.next().ok()?).map(call).collect())
        };
        calls().unwrap_or_default()
    }

    /// What the call at an address in the program's own file allocates.
    pub fn allocation(&self, address: u64) -> Allocation {
        let read = || {
            let place = self.place(address)?;
            let source = source_of(place)?;
            Some(Allocation::of(
                &self.variables,
                address,
                &source,
                place.line,
                self.column(address, place),
            ))
        };
        read().unwrap_or_default()
    }

    /// Reads the name of an object from the source line that initialises it. For example,
    /// `pthread_mutex_init(&table->lock, NULL)` gives `table->lock`.
    pub fn first_argument(&self, place: &'static Place) -> Option<String> {
        let read = || {
            let source = source_of(place)?;
            let line = source.split('\n').nth(place.line.checked_sub(1)? as usize)?;
            let mut calls = line.split("_init").skip(1);
            let (call, None) = (calls.next()?, calls.next()) else { return None };
            let argument = call
                .trim_start()
                .strip_prefix('(')?
                .split_once(',')
                .or_else(|| call.split_once('(')?.1.split_once(')'))?
                .0
                .trim()
                .trim_start_matches('&')
                .trim();
            Some(
                argument
                    .strip_prefix('(')
                    .and_then(|inner| inner.strip_suffix(')'))
                    .unwrap_or(argument)
                    .to_owned(),
            )
        };
        self.lines()?.arguments.entry(place).or_insert_with(read).clone()
    }
}

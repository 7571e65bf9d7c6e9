//! Source lines and names, from the program's debug information. Addresses are those of its file.

use std::{
    borrow::Cow,
    collections::HashMap,
    ops::Range,
    path::Path,
    sync::{Mutex, OnceLock},
};

use addr2line::gimli::{self, EndianSlice, RunTimeEndian};
use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol, SymbolKind};
use synscope_model::Place;

use super::{lock, variables::Variables};

pub type Bytes = EndianSlice<'static, RunTimeEndian>;

pub struct Symbols {
    /// Whether its calls come from within C++'s headers, so that their stacks must be walked.
    pub is_cxx: bool,
    pub waits_on_atomics: bool,
    /// Where a line is not known.
    nowhere: &'static Place,
    image: Range<u64>,
    main: Range<u64>,
    functions: HashMap<u64, (&'static str, OnceLock<String>)>,
    lines: Option<Mutex<Lines>>,
    variables: Variables,
}

struct Lines {
    context: addr2line::Context<Bytes>,
    by_address: HashMap<u64, Option<&'static Place>>,
    /// One for each line, as the controller tells places apart by their addresses.
    places: HashMap<Place, &'static Place>,
    arguments: HashMap<&'static Place, Option<String>>,
}

/// The bridge lives as long as it needs any of this.
fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn dwarf_of(file: &object::File<'static>) -> Option<gimli::Dwarf<Bytes>> {
    let endian = if file.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
    let section = |id: gimli::SectionId| {
        let data =
            file.section_by_name(id.name()).and_then(|section| section.uncompressed_data().ok());
        Ok::<_, gimli::Error>(EndianSlice::new(leak(data.unwrap_or(Cow::Borrowed(&[]))), endian))
    };
    file.section_by_name(".debug_info").and_then(|_| gimli::Dwarf::load(section).ok())
}

fn is_the_system_s(file: &str) -> bool {
    ["/usr/include/", "/usr/lib/", "/usr/local/include/", "/include/c++/"]
        .iter()
        .any(|folder| file.contains(folder))
}

impl Symbols {
    /// What cannot be read is left out.
    pub fn of(program: &Path) -> Self {
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        let mut symbols = Self {
            is_cxx: false,
            waits_on_atomics: false,
            nowhere: leak(Place { file: name.into(), line: 0 }),
            image: 0..0,
            main: 0..0,
            functions: HashMap::new(),
            lines: None,
            variables: Variables::default(),
        };
        let Some(file) = crate::inspect::map(program)
            .ok()
            .and_then(|bytes| object::File::parse(&**leak(bytes)).ok())
        else {
            return symbols;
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
            symbols.functions.insert(symbol.address(), (name, OnceLock::new()));
        }
        symbols.waits_on_atomics = file
            .symbols()
            .any(|symbol| symbol.name().is_ok_and(|name| name.contains("__waiter_pool")));
        symbols.variables = dwarf_of(&file).map(Variables::of).unwrap_or_default();
        symbols.lines = dwarf_of(&file)
            .and_then(|dwarf| addr2line::Context::from_dwarf(dwarf).ok())
            .map(|context| {
                Mutex::new(Lines {
                    context,
                    by_address: HashMap::new(),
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

    pub fn has_lines(&self) -> bool {
        self.main().line != 0
    }

    pub fn main(&self) -> &'static Place {
        self.place(self.main.start).unwrap_or(self.nowhere)
    }

    pub fn end_of_main(&self) -> &'static Place {
        self.place(self.main.end.wrapping_sub(1)).unwrap_or(self.nowhere)
    }

    pub fn main_returns_status(&self) -> bool {
        !self.variables.main_is_void
    }

    /// Whether an address is within the program's file, and so the same in every run.
    pub fn is_static(&self, address: u64) -> bool {
        self.image.contains(&address)
    }

    /// The line of the user's own code that an instruction belongs to, through any inlining.
    pub fn place(&self, address: u64) -> Option<&'static Place> {
        let lines = &mut *lock(self.lines.as_ref().filter(|_| self.is_static(address))?);
        *lines.by_address.entry(address).or_insert_with(|| {
            let mut frames = lines.context.find_frames(address).skip_all_loads().ok()?;
            let mut locations =
                std::iter::from_fn(|| frames.next().ok()?).filter_map(|frame| frame.location);
            let place = locations.find_map(|at| {
                Some(Place {
                    file: at.file.filter(|file| !is_the_system_s(file))?.into(),
                    line: at.line?,
                })
            })?;
            Some(*lines.places.entry(place.clone()).or_insert_with(|| leak(place)))
        })
    }

    /// The name of the user's function that starts at an address, without its parameters.
    pub fn function(&self, address: u64) -> Option<&str> {
        let (symbol, name) = self
            .functions
            .get(&address)
            .filter(|_| self.lines.is_none() || self.place(address).is_some())?;
        Some(name.get_or_init(|| {
            // A short name of C, such as `w`, would be taken for a type of C++.
            let language = symbol.starts_with("_Z").then_some(gimli::DW_LANG_C_plus_plus);
            let full = language
                .and_then(|language| addr2line::demangle(symbol, language))
                .unwrap_or((*symbol).to_owned());
            let full = full.replace("(anonymous namespace)::", "");
            // The compiler adds such endings as `.constprop.0`.
            let name = full.split(['(', '.']).next().unwrap_or_default();
            if full.contains("{lambda") { String::new() } else { name.to_owned() }
        }))
    }

    /// `forks[2]` or `buffer.lock`, for an object that is part of a global or a static.
    pub fn variable(&self, address: u64) -> Option<String> {
        self.is_static(address).then(|| self.variables.path_to(address))?
    }

    /// What the source calls the object that a line initialises: `table->lock`.
    pub fn first_argument(&self, place: &'static Place) -> Option<String> {
        let read = || {
            let source = std::fs::read(&*place.file).ok()?;
            let line = String::from_utf8_lossy(
                source.split(|&byte| byte == b'\n').nth(place.line.checked_sub(1)? as usize)?,
            )
            .into_owned();
            let mut calls = line.split("_init").skip(1);
            let (call, None) = (calls.next()?, calls.next()) else { return None };
            let argument = call
                .trim_start()
                .strip_prefix('(')?
                .split_once(',')?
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
        lock(self.lines.as_ref()?).arguments.entry(place).or_insert_with(read).clone()
    }
}

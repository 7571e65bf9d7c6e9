//! What an execution writes down: its journal, and what keeps the journal free of repeats.

use std::io;

use rustc_hash::FxHashMap;
use synscope_model::{Catalog, Event, OpRecord, Place, PlaceId, Record, Remark, ThreadId};

use crate::rt::{Caller, Journal};

pub(super) struct Recorder {
    /// A plain run and most runs of a search have none.
    journal: Option<Journal>,
    /// The latest text of each object. An event carries a text only if that is new.
    values: Vec<Option<String>>,
    /// By [`Caller::address`].
    places: FxHashMap<usize, PlaceId>,
    pub remarks: Vec<Remark>,
    /// A write that waits for its value. C tells of a write before it is made, and of the value only
    /// afterwards. Any other record releases the write first, so the order of records is kept.
    held: Option<Box<OpRecord<'static>>>,
}

impl Recorder {
    pub fn new(journal: Option<Journal>) -> Self {
        Self {
            journal,
            values: Vec::new(),
            places: FxHashMap::default(),
            remarks: Vec::new(),
            held: None,
        }
    }

    /// The places stay, as they do in the catalog.
    pub fn start_over(&mut self) {
        (self.journal, self.held) = (None, None);
        self.values.clear();
        self.remarks.clear();
    }

    pub fn is_recording(&self) -> bool {
        self.journal.is_some()
    }

    /// The journal, with every event so far in it.
    #[cfg(feature = "foreign")]
    pub fn journal(&mut self) -> Option<&mut Journal> {
        self.release();
        self.journal.as_mut()
    }

    pub fn has_failed(&self) -> bool {
        self.journal.as_ref().is_some_and(Journal::has_failed)
    }

    #[inline]
    pub fn place(&mut self, catalog: &mut Catalog, caller: Caller) -> PlaceId {
        match self.places.get(&caller.address()) {
            Some(&known) => known,
            None => self.add_caller(catalog, caller),
        }
    }

    #[cold]
    fn add_caller(&mut self, catalog: &mut Catalog, caller: Caller) -> PlaceId {
        let id = self.add_place(catalog, caller.place());
        self.places.insert(caller.address(), id);
        id
    }

    #[cold]
    pub fn add_place(&mut self, catalog: &mut Catalog, place: Place) -> PlaceId {
        let id = catalog.add_place(place);
        self.append(|| Record::place(catalog, id));
        id
    }

    pub fn add_object(&mut self, value: Option<String>) {
        self.values.push(value);
    }

    pub fn remark(&mut self, remark: Remark) {
        if self.remarks.len() < synscope_model::MOST_REMARKS && !self.remarks.contains(&remark) {
            self.append(|| Record::Remark(remark.clone()));
            self.remarks.push(remark);
        }
    }

    /// Writes an event. Returns the text that it brought, if that is new or is a message.
    #[inline]
    pub fn event(
        &mut self,
        catalog: &Catalog,
        event: Event,
        value: Option<String>,
    ) -> Option<&str> {
        self.release();
        let changed = event.op.object().zip(value).and_then(|(object, value)| {
            let is_message = catalog[object].kind.is_channel();
            let known = &mut self.values[object.index()];
            (is_message || known.as_ref() != Some(&value)).then(|| known.insert(value).as_str())
        });
        match (&mut self.journal, changed) {
            (Some(journal), None) => journal.append_plain(catalog, event),
            (Some(journal), Some(_)) => {
                journal.append(&Record::Event(OpRecord::new(catalog, event, changed)))
            }
            (None, _) => {}
        }
        changed
    }

    #[cold]
    pub fn hold(&mut self, catalog: &Catalog, event: Event) {
        self.release();
        let line = OpRecord::new(catalog, event, None);
        self.held = Some(Box::new(OpRecord { text: None, value: Some("?".into()), ..line }));
    }

    pub fn expect(&mut self, thread: ThreadId, text: impl FnOnce() -> Option<String>) {
        if let Some(held) = self.held.as_mut().filter(|held| held.thread == thread)
            && let Some(text) = text()
        {
            held.value = Some(text.into());
        }
    }

    #[inline]
    pub fn release(&mut self) {
        if let Some(held) = self.held.take()
            && let Some((journal, object)) = self.journal.as_mut().zip(held.object)
        {
            self.values[object.index()] = held.value.as_deref().map(str::to_owned);
            journal.append(&Record::Event(*held));
        }
    }

    /// Makes the record only if there is a journal to put it in.
    #[inline]
    pub fn append<'a>(&mut self, record: impl FnOnce() -> Record<'a>) {
        self.release();
        if let Some(journal) = &mut self.journal {
            journal.append(&record());
        }
    }

    pub fn close(&mut self) -> io::Result<()> {
        self.journal.as_mut().map_or(Ok(()), Journal::close)
    }
}

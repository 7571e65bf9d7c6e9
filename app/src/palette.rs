//! Every colour, named by its role.

use egui::Color32;
use synscope_model::{Catalog, ThreadId};

#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    /// Behind diagrams and code.
    pub canvas: Color32,
    pub panel: Color32,
    /// Tab bars, the tool bar and the status line.
    pub chrome: Color32,
    pub card: Color32,
    pub control: Color32,
    pub border: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub danger: Color32,
    pub success: Color32,
    pub race: Color32,
    pub past: Color32,
    pub future: Color32,
    /// Text on a fill of `accent`, `danger` or a thread's colour.
    pub on_fill: Color32,
    main_thread: Color32,
    /// After Okabe and Ito, whose hues stay apart under the common kinds of colour blindness.
    threads: [Color32; 7],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const DARK: Palette = Palette {
    canvas: rgb(0x12151b),
    panel: rgb(0x181c24),
    chrome: rgb(0x0d0f14),
    card: rgb(0x20252f),
    control: rgb(0x2a303d),
    border: rgb(0x2d3442),
    text: rgb(0xe6e9f0),
    muted: rgb(0xa0a9bb),
    faint: rgb(0x6b7589),
    accent: rgb(0x7aa7ff),
    danger: rgb(0xff7480),
    success: rgb(0x5fd6a4),
    race: rgb(0xffcf5c),
    past: rgb(0x4fb8d8),
    future: rgb(0xc18cff),
    on_fill: rgb(0x0d1017),
    main_thread: rgb(0xa7b0c2),
    threads: [
        rgb(0x56b4e9),
        rgb(0xf0a92e),
        rgb(0x2fc79b),
        rgb(0xe592c0),
        rgb(0xe8dd55),
        rgb(0xa79bff),
        rgb(0xf58250),
    ],
};

pub const LIGHT: Palette = Palette {
    canvas: rgb(0xffffff),
    panel: rgb(0xf6f7fa),
    chrome: rgb(0xebedf3),
    card: rgb(0xffffff),
    control: rgb(0xe0e4ec),
    border: rgb(0xd5dae4),
    text: rgb(0x1a2030),
    muted: rgb(0x525c70),
    faint: rgb(0x838da1),
    accent: rgb(0x2459d6),
    danger: rgb(0xc92a3e),
    success: rgb(0x0d7d54),
    race: rgb(0xa66400),
    past: rgb(0x0a8fb5),
    future: rgb(0x8a3fe0),
    on_fill: rgb(0xffffff),
    main_thread: rgb(0x606b80),
    threads: [
        rgb(0x0072b2),
        rgb(0xb26b00),
        rgb(0x00835f),
        rgb(0xb34a88),
        rgb(0x787000),
        rgb(0x6850d6),
        rgb(0xc94f0a),
    ],
};

impl Palette {
    /// A thread's colour. It depends on the thread's identity alone, so it is the same in every fork.
    pub fn thread(&self, catalog: &Catalog, thread: ThreadId) -> Color32 {
        let origin = &catalog[thread].origin;
        let first = match origin.parent {
            None => return self.main_thread,
            Some(ThreadId::MAIN) => 0,
            Some(parent) => catalog[parent].key.bits() % self.threads.len() as u64,
        };
        self.threads[(first + u64::from(origin.birth)) as usize % self.threads.len()]
    }
}

/// A colour as a see-through tint.
pub fn tint(color: Color32, opacity: f32) -> Color32 {
    color.gamma_multiply(opacity)
}

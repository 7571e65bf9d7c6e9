//! Chips move to their new places instead of jumping there.

use std::collections::HashMap;

use egui::{Context, Vec2};
use synscope_model::Key;

const SECONDS: f64 = 0.28;

/// An object, a thread, and which of that thread's chips on the card it is.
pub type ChipId = (Key, Key, usize);

struct Glide {
    from: Vec2,
    to: Vec2,
    since: f64,
    is_shown: bool,
}

#[derive(Default)]
pub struct Glides {
    chips: HashMap<ChipId, Glide>,
    now: f64,
}

impl Glides {
    /// Forgets the chips that the last frame did not show, so that they come back in place.
    pub fn begin_frame(&mut self, ctx: &Context) {
        self.now = ctx.input(|input| input.time);
        self.chips.retain(|_, glide| std::mem::take(&mut glide.is_shown));
    }

    /// The id for a thread's next chip on a card in this frame.
    pub fn next_id(&self, object: Key, thread: Key) -> ChipId {
        let is_taken = |nth: &usize| {
            self.chips.get(&(object, thread, *nth)).is_some_and(|glide| glide.is_shown)
        };
        (object, thread, (0..).take_while(is_taken).count())
    }

    /// Where to draw a chip now, given its place. Both are measured from its card's corner.
    pub fn towards(&mut self, ctx: &Context, id: ChipId, place: Vec2) -> Vec2 {
        let now = self.now;
        let glide = self.chips.entry(id).or_insert(Glide {
            from: place,
            to: place,
            since: now - SECONDS,
            is_shown: true,
        });
        let progress = ((now - glide.since) / SECONDS).min(1.0) as f32;
        let here =
            glide.from + (glide.to - glide.from) * egui::emath::easing::cubic_in_out(progress);
        if glide.to != place {
            (glide.from, glide.to, glide.since) = (here, place, now);
        }
        glide.is_shown = true;
        if here != place && now - glide.since < SECONDS {
            ctx.request_repaint();
        }
        here
    }
}

//! The fonts and the icon of the Synscope window. The fonts' licence is in `fonts/OFL.txt`.

pub const INTER: &[u8] = include_bytes!("../fonts/Inter-Regular.otf");
pub const INTER_SEMIBOLD: &[u8] = include_bytes!("../fonts/Inter-SemiBold.otf");
pub const JETBRAINS_MONO: &[u8] = include_bytes!("../fonts/JetBrainsMono-Regular.ttf");

/// `icon.svg`, at 256 by 256 pixels.
pub const ICON_PNG: &[u8] = include_bytes!("../icon.png");

//! The fonts, the icon and the desktop entry. They are a crate so that packages carry them.

#![warn(missing_docs)]

/// The font of the window's text.
pub const INTER: &[u8] = include_bytes!("../fonts/Inter-Regular.otf");
/// The font of names and headings.
pub const INTER_SEMIBOLD: &[u8] = include_bytes!("../fonts/Inter-SemiBold.otf");
/// The font of source and values.
pub const JETBRAINS_MONO: &[u8] = include_bytes!("../fonts/JetBrainsMono-Regular.ttf");

/// The window's icon.
pub const ICON_PNG: &[u8] = include_bytes!("../icon.png");
/// The same, for a desktop's menu.
pub const ICON_SVG: &str = include_str!("../icon.svg");
/// A desktop entry that starts `synscope` from the path.
pub const DESKTOP_ENTRY: &str = include_str!("../synscope.desktop");

//! Painting the diagram's marks.

use std::sync::Arc;

use egui::{Color32, FontId, Mesh, Painter, Shape, Stroke, StrokeKind};

use crate::{
    diagram::{Font, Mark},
    window::theme,
};

pub fn font_id(font: Font) -> FontId {
    match font {
        Font::Label => theme::regular(font.size()),
        Font::Name => theme::semibold(font.size()),
        Font::Value => FontId::monospace(font.size()),
    }
}

pub fn paint_marks(painter: &Painter, marks: Vec<Mark>) {
    let mut shapes = Vec::with_capacity(marks.len());
    for mark in marks {
        match mark {
            Mark::Line { from, to, width, color, pattern } => match pattern.dashes() {
                Some((dash, gap)) => Shape::dashed_line_many(
                    &[from, to],
                    Stroke::new(width, color),
                    dash,
                    gap,
                    &mut shapes,
                ),
                None => shapes.push(Shape::line_segment([from, to], Stroke::new(width, color))),
            },
            // A zoomed-out view has thousands of these, and they need no smooth edges.
            Mark::Plate { rect, radius: 0.0, fill, outline: Color32::TRANSPARENT } => {
                match shapes.last_mut() {
                    Some(Shape::Mesh(mesh)) => Arc::make_mut(mesh).add_colored_rect(rect, fill),
                    _ => {
                        let mut mesh = Mesh::default();
                        mesh.add_colored_rect(rect, fill);
                        shapes.push(mesh.into());
                    }
                }
            }
            Mark::Plate { rect, radius, fill, outline } => {
                shapes.push(
                    egui::epaint::RectShape::new(
                        rect,
                        radius,
                        fill,
                        Stroke::new(1.0, outline),
                        StrokeKind::Inside,
                    )
                    .into(),
                );
            }
            Mark::Triangle { corners, color } => {
                shapes.push(Shape::convex_polygon(corners.to_vec(), color, Stroke::NONE))
            }
            Mark::Text { at, anchor, text, font, color } => {
                let galley = painter.layout_no_wrap(text, font_id(font), Color32::PLACEHOLDER);
                shapes.push(Shape::galley(
                    anchor.anchor_size(at, galley.size()).min,
                    galley,
                    color,
                ));
            }
        }
    }
    painter.extend(shapes);
}

//! Draws egui's triangles in software, so that a screenshot needs no graphics card.
//!
//! It blends as egui's OpenGL back end does: premultiplied, in gamma space. Edges need no care
//! here, since egui has feathered them already.

use egui::epaint::{ImageDelta, Primitive, Vertex};
use egui::{ClippedPrimitive, Color32, ColorImage, ImageData, Pos2, Rect, Vec2, pos2};

type Colour = [f32; 4];

/// The one texture that the editor uses: egui's glyphs, and a white texel for everything else.
#[derive(Default)]
pub struct Atlas(ColorImage);

impl Atlas {
    pub fn update(&mut self, delta: &ImageDelta) {
        let ImageData::Color(patch) = &delta.image;
        let Some([left, top]) = delta.pos else {
            self.0 = ColorImage::clone(patch);
            return;
        };
        for (y, row) in patch.pixels.chunks(patch.width().max(1)).enumerate() {
            let start = (top + y) * self.0.width() + left;
            self.0.pixels[start..start + row.len()].copy_from_slice(row);
        }
    }

    /// A blend of the four texels around `uv`.
    fn sample(&self, uv: Vec2) -> Colour {
        let neighbours = |share: f32, size: usize| {
            let at = (share * size as f32 - 0.5).clamp(0.0, (size - 1) as f32);
            [
                (at as usize, 1.0 - at.fract()),
                (at.ceil() as usize, at.fract()),
            ]
        };
        let mut blend = [0.0; 4];
        for (y, y_weight) in neighbours(uv.y, self.0.height()) {
            for (x, x_weight) in neighbours(uv.x, self.0.width()) {
                for (sum, value) in blend.iter_mut().zip(channels(self.0[(x, y)])) {
                    *sum += value * x_weight * y_weight;
                }
            }
        }
        blend
    }
}

/// A picture.
pub struct Canvas {
    pub width: usize,
    pub height: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    /// Draws `primitives` in a window of `size` points, at `scale` pixels to the point.
    pub fn draw(size: Vec2, scale: f32, primitives: &[ClippedPrimitive], atlas: &Atlas) -> Self {
        let (width, height) = ((size.x * scale) as usize, (size.y * scale) as usize);
        let pixels = vec![[0.0; 4]; width * height];
        let mut canvas = Self {
            width,
            height,
            pixels,
        };
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(width as f32, height as f32));
        for clipped in primitives {
            let Primitive::Mesh(mesh) = &clipped.primitive else {
                continue;
            };
            let clip = (clipped.clip_rect * scale).intersect(whole);
            for triangle in mesh.triangles() {
                let mut corners = triangle.map(|index| mesh.vertices[index as usize]);
                corners.iter_mut().for_each(|corner| corner.pos *= scale);
                canvas.fill(corners, clip, atlas);
            }
        }
        canvas
    }

    /// Red, green and blue bytes, row by row.
    pub fn rgb(&self) -> Vec<u8> {
        let values = self.pixels.iter().flat_map(|pixel| &pixel[..3]);
        values.map(|value| (value * 255.0).round() as u8).collect()
    }

    fn fill(&mut self, corners: [Vertex; 3], clip: Rect, atlas: &Atlas) {
        let points = corners.map(|corner| corner.pos);
        let colours = corners.map(|corner| channels(corner.color));
        let bounds = Rect::from_points(&points).expand(0.5).intersect(clip);
        for y in bounds.top().round() as usize..bounds.bottom().round() as usize {
            for x in bounds.left().round() as usize..bounds.right().round() as usize {
                let Some(weights) = barycentric(points, x, y) else {
                    continue;
                };
                let uv = (0..3).fold(Vec2::ZERO, |uv, i| {
                    uv + corners[i].uv.to_vec2() * weights[i]
                });
                let texel = atlas.sample(uv);
                let ink: Colour = std::array::from_fn(|channel| {
                    texel[channel]
                        * (0..3)
                            .map(|i| colours[i][channel] * weights[i])
                            .sum::<f32>()
                });
                let pixel = &mut self.pixels[y * self.width + x];
                *pixel =
                    std::array::from_fn(|channel| ink[channel] + pixel[channel] * (1.0 - ink[3]));
            }
        }
    }
}

fn channels(colour: Color32) -> Colour {
    colour.to_array().map(|byte| f32::from(byte) / 255.0)
}

/// How much of each corner the middle of a pixel has, or `None` if it lies outside the triangle.
fn barycentric([a, b, c]: [Pos2; 3], x: usize, y: usize) -> Option<[f32; 3]> {
    // Slightly off the middle, or a pixel on the edge between two triangles would be inked twice.
    let (x, y) = (x as f64 + 0.500_013, y as f64 + 0.500_007);
    let area = |from: Pos2, to: Pos2| {
        (f64::from(from.x) - x) * (f64::from(to.y) - y)
            - (f64::from(from.y) - y) * (f64::from(to.x) - x)
    };
    let areas = [area(b, c), area(c, a), area(a, b)];
    let total: f64 = areas.iter().sum();
    let weights = areas.map(|area| (area / total) as f32);
    weights
        .iter()
        .all(|weight| (0.0..=1.0).contains(weight))
        .then_some(weights)
}

#[cfg(test)]
mod tests {
    use egui::{Mesh, vec2};

    use super::*;

    #[test]
    fn a_translucent_square_is_inked_once_and_only_where_it_lies() {
        let mut mesh = Mesh::default();
        let square = Rect::from_min_size(pos2(1.0, 1.0), vec2(2.0, 2.0));
        mesh.add_colored_rect(square, Color32::from_white_alpha(100));
        let primitive = ClippedPrimitive {
            clip_rect: Rect::EVERYTHING,
            primitive: Primitive::Mesh(mesh),
        };
        let atlas = Atlas(ColorImage::filled([1, 1], Color32::WHITE));
        let canvas = Canvas::draw(vec2(4.0, 4.0), 2.0, &[primitive], &atlas);
        for (at, pixel) in canvas.rgb().chunks(3).enumerate() {
            let is_inside = (2..6).contains(&(at % 8)) && (2..6).contains(&(at / 8));
            assert_eq!(pixel, [if is_inside { 100 } else { 0 }; 3], "pixel {at}");
        }
    }
}

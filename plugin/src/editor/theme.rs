//! The palette and the type scale.
//!
//! Hue tells instruments apart, blue marks what is switched on, and amber marks the user's own hand.
//! No meaning rests on colour alone: each also has a word, a number or a shape.

use std::sync::{Arc, LazyLock};

use egui::epaint::Shadow;
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Margin, Stroke, vec2};
use mixwright::Role;

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

pub const BACKDROP: Color32 = rgb(0x0d1014);
pub const WELL: Color32 = rgb(0x0f1217);
pub const PANEL: Color32 = rgb(0x181c23);
pub const SELECTED: Color32 = rgb(0x222833);
pub const GRID: Color32 = rgb(0x232933);
pub const CONTROL: Color32 = rgb(0x2a313d);
pub const HOVERED: Color32 = rgb(0x374050);
pub const OUTLINE: Color32 = rgb(0x465163);

pub const TEXT: Color32 = rgb(0xe9edf3);
pub const TEXT_SOFT: Color32 = rgb(0xb0b9c7);
pub const TEXT_FAINT: Color32 = rgb(0x8590a1);

pub const ACCENT: Color32 = rgb(0x8ccdf7);
pub const AMBER: Color32 = rgb(0xffb84d);
pub const ALARM: Color32 = rgb(0xff7a66);

/// The space between panels.
pub const GAP: f32 = 8.0;
/// The space inside a panel's edge.
pub const PADDING: f32 = 12.0;
pub const PANEL_RADIUS: f32 = 6.0;
pub const CONTROL_RADIUS: f32 = 4.0;

/// A colour for each family of instruments: Okabe and Ito's hues for colour-blind readers,
/// lightened for a dark ground.
pub fn role_colour(role: Role) -> Color32 {
    use Role::*;
    match role {
        LeadVocal => rgb(0xf2e266),
        BackingVocal => rgb(0xc2b56e),
        Kick | Snare | Toms | Hats | Overheads | Drums | Percussion => rgb(0xee8348),
        Bass => rgb(0x549bf0),
        Guitar => rgb(0x35c9a0),
        Keys => rgb(0xdc92c4),
        _ => rgb(0xa3adbd),
    }
}

const SEMIBOLD_NAME: &str = "semibold";
static SEMIBOLD: LazyLock<FontFamily> = LazyLock::new(|| FontFamily::Name(SEMIBOLD_NAME.into()));

/// A step of the type scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// Spaced capitals that name a panel or a row.
    Caption,
    Small,
    Body,
    Strong,
    Large,
    Title,
    /// The one number that is read from across the room.
    Display,
}

impl Type {
    pub fn font(self) -> FontId {
        match self {
            Self::Caption => FontId::new(10.0, SEMIBOLD.clone()),
            Self::Small => FontId::proportional(11.0),
            Self::Body => FontId::proportional(12.5),
            Self::Strong => FontId::new(12.5, SEMIBOLD.clone()),
            Self::Large => FontId::proportional(14.0),
            Self::Title => FontId::new(18.0, SEMIBOLD.clone()),
            Self::Display => FontId::new(38.0, SEMIBOLD.clone()),
        }
    }

    pub fn letter_spacing(self) -> f32 {
        if self == Self::Caption { 0.8 } else { 0.0 }
    }
}

pub fn install(context: &Context) {
    context.set_fonts(fonts());
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style
            .text_styles
            .values_mut()
            .for_each(|font| *font = Type::Body.font());
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(0.0, 0.0);
        style.spacing.menu_margin = Margin::same(6);
        style.spacing.tooltip_width = 280.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.bar_width = 7.0;
        style.spacing.scroll.bar_inner_margin = 3.0;
        restyle(&mut style.visuals);
    });
}

/// Dresses the few things that egui draws itself: menus, tooltips, scroll bars and the caret.
fn restyle(visuals: &mut egui::Visuals) {
    visuals.override_text_color = Some(TEXT);
    visuals.extreme_bg_color = WELL;
    visuals.window_fill = SELECTED;
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.menu_corner_radius = PANEL_RADIUS.into();
    visuals.popup_shadow = Shadow {
        offset: [0, 6],
        blur: 20,
        spread: 0,
        color: Color32::from_black_alpha(140),
    };
    visuals.selection.bg_fill = ACCENT.gamma_multiply(0.35);
    visuals.selection.stroke = Stroke::new(1.0, TEXT);
    visuals.text_cursor.stroke = Stroke::new(1.5, ACCENT);
    visuals.widgets.inactive.bg_fill = OUTLINE;
    visuals.widgets.hovered.bg_fill = TEXT_FAINT;
    visuals.widgets.active.bg_fill = TEXT_SOFT;
}

/// IBM Plex Sans Condensed, whose digits are all one width, so that moving numbers stand still.
fn fonts() -> FontDefinitions {
    let medium = include_bytes!("../../../assets/fonts/IBMPlexSansCondensed-Medium.ttf");
    let semibold = include_bytes!("../../../assets/fonts/IBMPlexSansCondensed-SemiBold.ttf");
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.remove(&FontFamily::Proportional);
    for (name, family, file) in [
        ("medium", FontFamily::Proportional, medium.as_slice()),
        (SEMIBOLD_NAME, SEMIBOLD.clone(), semibold.as_slice()),
    ] {
        let mut names = vec![name.to_owned()];
        names.extend(fallbacks.iter().flatten().cloned());
        fonts.families.insert(family, names);
        let data = Arc::new(FontData::from_static(file));
        fonts.font_data.insert(name.to_owned(), data);
    }
    fonts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The contrast ratio of WCAG 2.
    fn contrast(light: Color32, dark: Color32) -> f32 {
        let luminance = |colour| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b()
        };
        (luminance(light) + 0.05) / (luminance(dark) + 0.05)
    }

    #[test]
    fn every_ink_is_legible_on_every_ground() {
        let roles = Role::ALL.iter().map(|role| role_colour(*role));
        for ink in roles.chain([TEXT, TEXT_SOFT, TEXT_FAINT, ACCENT, AMBER, ALARM]) {
            for ground in [BACKDROP, WELL, PANEL, SELECTED] {
                assert!(contrast(ink, ground) >= 4.5, "{ink:?} on {ground:?}");
            }
        }
    }
}

//! How values are shown, and how typed text is read back.

/// A level such as `+2.0`.
pub fn show_decibels(db: f32) -> String {
    if db.abs() < 0.05 {
        "0.0".into()
    } else {
        format!("{db:+.1}")
    }
}

/// A fraction as a percentage.
pub fn show_percent(fraction: f32) -> String {
    format!("{:.0}", fraction * 100.0)
}

/// A number that moves in whole steps. One that was measured may lie between them.
pub fn show_steps(number: f32) -> String {
    format!("{number:.1}").trim_end_matches(".0").to_owned()
}

/// A position such as `L30`, `C` or `R100`.
pub fn show_pan(pan: f32) -> String {
    match (pan * 100.0).round() as i32 {
        0 => "C".into(),
        percent @ ..0 => format!("L{}", -percent),
        percent => format!("R{percent}"),
    }
}

/// A number with any unit after it. A decimal comma and a typographic minus are understood.
pub fn read_number(text: &str) -> Option<f32> {
    let text = text.replace(',', ".").replace('−', "-");
    let digits = text.trim().trim_end_matches(|c: char| !c.is_ascii_digit());
    digits
        .parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
}

/// A percentage, as a fraction.
pub fn read_percent(text: &str) -> Option<f32> {
    read_number(text).map(|percent| percent / 100.0)
}

/// `L30`, `30L` or `-30`, and likewise to the right; `C` for the centre; `L` or `R` for all the way.
pub fn read_pan(text: &str) -> Option<f32> {
    let text = text.trim().to_lowercase();
    let side = text.trim_matches(|c: char| !c.is_alphabetic());
    let amount = text.trim_matches(char::is_alphabetic).trim();
    let distance = || match amount {
        "" => Some(1.0),
        _ => read_percent(amount).map(f32::abs),
    };
    match side {
        "" => read_percent(amount),
        "c" | "centre" | "center" => Some(0.0),
        "l" | "left" => distance().map(|distance| -distance),
        "r" | "right" => distance(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_type_them() {
        for text in ["-3.5", " -3.5 dB", "−3,5db", "-3.50"] {
            assert_eq!(read_number(text), Some(-3.5), "{text}");
        }
        for text in ["", "loud", "nan", "inf", "1e99", "dB 3"] {
            assert_eq!(read_number(text), None, "{text}");
        }
    }

    #[test]
    fn positions_are_read_as_people_type_them() {
        for text in ["L30", "30 l", "-30", "left 30%"] {
            assert_eq!(read_pan(text), Some(-0.3), "{text}");
        }
        assert_eq!(read_pan("R"), Some(1.0));
        assert_eq!(read_pan("centre"), Some(0.0));
        assert_eq!(read_pan("up"), None);
        assert_eq!(read_pan(""), None);
    }
}

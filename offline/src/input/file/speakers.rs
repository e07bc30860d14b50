//! Which loudspeaker each channel is for, as the formats state it.

use super::bytes::Endian;

/// The bits of a WAV channel mask, which Core Audio and Symphonia share.
const MASK_LABELS: [&str; 18] = [
    "L", "R", "C", "LFE", "Ls", "Rs", "Lc", "Rc", "Cs", "Lss", "Rss", "Ct", "Ltf", "Ctf", "Rtf",
    "Ltr", "Ctr", "Rtr",
];
/// What programs write for 4 to 8 channels when nobody has said. Others set the lowest bits.
const DEFAULT_MASKS: [u64; 5] = [0x33, 0x107, 0x37, 0x70f, 0x63f];

const CORE_AUDIO_BY_LABEL: u64 = 0;
const CORE_AUDIO_BY_MASK: u64 = 1;
const CORE_AUDIO_LAYOUTS: &[(u64, &str)] = &[
    (108, "L R Ls Rs"),
    (113, "L R C"),
    (114, "C L R"),
    (115, "L R C Cs"),
    (116, "C L R Cs"),
    (117, "L R C Ls Rs"),
    (118, "L R Ls Rs C"),
    (119, "L C R Ls Rs"),
    (120, "C L R Ls Rs"),
    (121, "L R C LFE Ls Rs"),
    (122, "L R Ls Rs C LFE"),
    (123, "L C R Ls Rs LFE"),
    (124, "C L R Ls Rs LFE"),
    (125, "L R C LFE Ls Rs Cs"),
    (126, "L R C LFE Ls Rs Lc Rc"),
    (127, "C Lc Rc L R Ls Rs LFE"),
    (128, "L R C LFE Ls Rs Lrs Rrs"),
    (132, "L R Ls Rs"),
];

/// What a file says of its first channels. It may say nothing.
#[derive(Debug, Default)]
pub(in crate::input) struct Speakers {
    /// Such as "L", "C", "LFE" and "Rs", in the channels' order.
    pub labels: Vec<String>,
    /// Somebody chose this layout: no program would have written it unasked.
    pub is_deliberate: bool,
}

impl Speakers {
    pub(super) fn from_mask(mask: u64) -> Self {
        let is_default = mask & mask.wrapping_add(1) == 0 || DEFAULT_MASKS.contains(&mask);
        let bits = (0..MASK_LABELS.len()).filter(|bit| mask >> bit & 1 == 1);
        Self::new(bits.map(|bit| MASK_LABELS[bit]), !is_default)
    }

    /// From the channel layout chunk of a CAF or AIFF file.
    pub(super) fn from_core_audio(chunk: &[u8]) -> Self {
        let number = |bytes: &[u8], range| Endian::Big.number(bytes, range);
        match number(chunk, 0..2) {
            Some(CORE_AUDIO_BY_MASK) => Self::from_mask(number(chunk, 4..8).unwrap_or(0)),
            Some(CORE_AUDIO_BY_LABEL) => {
                let descriptions = chunk.get(12..).unwrap_or_default().chunks(20);
                let label = |description| match number(description, 0..4)? {
                    33 => Some("Lrs"),
                    34 => Some("Rrs"),
                    code => MASK_LABELS.get(code.checked_sub(1)? as usize).copied(),
                };
                Self::new(descriptions.map_while(label), false)
            }
            tag => {
                let layout = CORE_AUDIO_LAYOUTS.iter().find(|row| Some(row.0) == tag);
                Self::new(layout.map_or("", |row| row.1).split_whitespace(), false)
            }
        }
    }

    /// From the `axml` chunk of a Dolby Atmos master, whose bed comes before its objects.
    pub(super) fn from_atmos_bed(xml: &[u8]) -> Self {
        let xml = String::from_utf8_lossy(xml);
        let elements = xml.split("<speakerLabel>RC_").skip(1);
        Self::new(
            elements.map_while(|rest| Some(rest.split_once('<')?.0)),
            true,
        )
    }

    fn new<'a>(labels: impl Iterator<Item = &'a str>, is_deliberate: bool) -> Self {
        let labels = Vec::from_iter(labels.map(str::to_owned));
        Self {
            is_deliberate: is_deliberate && !labels.is_empty(),
            labels,
        }
    }
}

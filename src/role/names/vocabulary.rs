//! The words that people put in track names, in English, German, French, Spanish and Italian.
//! [`languages`](super::languages) puts those of other languages into these.
//!
//! They are in lower case, without accents or spaces: "grosse caisse" is `grossecaisse`.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Side;
use crate::Role;

/// How much a word says. The most certain word of a name decides its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    /// A habit, such as a microphone that is mostly put on one drum.
    Faint,
    /// An instrument unless another is named: "Tom" may be a singer, and "Sub" a microphone.
    Likely,
    /// An instrument.
    Sure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Names a part.
    Part(Role, Certainty),
    /// A voice, which may be the lead or not.
    Voice(Certainty),
    /// A signal that is no performance. If likely, it yields to any part: "Kick Click". If faint,
    /// to any unknown word as well: "Warm Tone".
    Utility(Certainty),
    /// A stand-in, which was played to keep the band together.
    Guide,
    /// In front: of the voices, or of whatever else is named.
    Lead,
    /// Behind the lead.
    Backing,
    /// The same part, performed again.
    Double,
    /// A microphone far from the source, which is the kit unless another is named.
    Room,
    /// Where or how a source was picked up.
    Pickup,
    /// High or low: two microphones on a piano, but two different toms.
    Register,
    /// Half of a pair.
    Side(Side),
    /// The next number counts takes, not players.
    Take,
    /// Tells two players apart, but names no instrument.
    Quality,
    /// Says nothing.
    Filler,
}

use Certainty::{Faint, Likely, Sure};
use Meaning::Part;

#[rustfmt::skip]
const WORDS: &[(Meaning, &str)] = &[
    (Meaning::Voice(Sure), "vox voxes vocal vocals voc vocs vokal vokals voice voices singer \
        singers singing vocalist rap rapper acapella acappella speech spoken narration narrator \
        gesang stimme stimmen sanger sangerin saenger saengerin voix chant chanteur chanteuse voz \
        voces cantante canto cantor voce voci"),
    (Meaning::Voice(Likely), "vx vcl vcls vo voca sing mc ges presenter host pastor preacher lav \
        lavalier headset lectern guest moderator panelist panellist interviewer interviewee \
        voiceover commentator announcer pulpit podium"),
    (Meaning::Voice(Faint), "v male female verse hook sm58 beta58 ksm9"),
    (Part(Role::LeadVocal, Likely), "lv lvs ldv lvx ldvx"),
    (Part(Role::BackingVocal, Sure), "bv bvs bgv bgvs bvox bvoc bvocs bgvox bkv bvx choir choirs \
        chor chore choere choeur choeurs chorale choriste choristes coro coros corista coristas \
        cori coristi adlib adlibs vocoder voxchop voxchops vocalchop vocalchops zweitstimme"),
    (Part(Role::BackingVocal, Likely), "ooh oohs oos ahh ahhs aah aahs ahs shout shouts scream \
        screams whisper whispers humming soprano sopran contralto"),
    (Part(Role::BackingVocal, Faint), "alto tenor sop mezzo baritone bariton baryton baritono"),
    (Meaning::Lead, "lead leads ld main principal principale solista soloist solist haupt"),
    (Meaning::Backing, "backing backings backup backups background backgrounds bg bgs bgd bkg bk \
        bck back harmony harmonies harm harms harmo hrm harmonie harmonien armonia armonias \
        armonie gang group stack stacks response answer hintergrund segunda seconda zweite"),
    (Meaning::Double, "double doubles doubled dbl dbls dub dt doppel dopplung doble doppia \
        doppio doublage triple 2x x2"),

    (Part(Role::Bass, Sure), "bass basses ebass bassline bassgtr bassguitar subbass contrabass \
        doublebass uprightbass kontrabass basse contrebasse bajo contrabajo basso contrabbasso \
        baixo bassist"),
    (Part(Role::Bass, Likely), "bs bss bas bgtr ebs sub subs 808 808s 303 reese fretless ampeg \
        svt b15 sansamp darkglass markbass hofner stingray"),
    (Part(Role::Bass, Faint), "di upright precision"),

    (Part(Role::Kick, Sure), "kick kicks kik kck kickdrum bassdrum bassdrums bassdrm bdrum subkick \
        basstrommel grossetrommel fusstrommel grossecaisse bombo grancassa"),
    (Part(Role::Kick, Likely), "bd kd kk kic gc cassa bassdr kin kout"),
    (Part(Role::Kick, Faint), "k d112 d12 d6 beta52 b52 beta91 e602 e902"),
    (Part(Role::Snare, Sure), "snare snares snr snaredrum rimshot sidestick crossstick \
        kleinetrommel caisseclaire caja redoblante tarola rullante"),
    (Part(Role::Snare, Likely), "sn sd sna snar rim rims rull"),
    (Part(Role::Snare, Faint), "cc brush brushes"),
    (Part(Role::Toms, Sure), "toms tomtom tomtoms floortom racktom standtom hangetom haengetom \
        tombasse tombass rototom rototoms"),
    (Part(Role::Toms, Likely), "tom timpano goliat"),
    (Part(Role::Toms, Faint), "floor flr rack ft tm t1 t2 t3 t4 e604 e904"),
    (Part(Role::Hats, Sure), "hihat hihats highhat highhats hhat charleston charley charles \
        contratiempo"),
    (Part(Role::Hats, Likely), "hat hats hh hht ohh chh"),
    (Part(Role::Overheads, Sure), "overhead overheads ovh ovhd ohd cymbal cymbals cym cyms cymb \
        becken cymbale cymbales platos platillos piatti aereo aereos panoramici panoramico"),
    (Part(Role::Overheads, Likely), "oh ohs over overs ov crash crashes ride china splash plato \
        piatto"),
    (Part(Role::Drums, Likely), "drum drums drm drms dr drs kit drumkit drumset drummer beat beats \
        breakbeat breaks 909 707 606 tr808 linn linndrum mpc synthdrum synthdrums drumpad spd \
        schlagzeug trommel batterie batt bateria bata batteria dnb"),
    (Part(Role::Drums, Faint), "loop loops break groove fill fills crush knee crotch trash wurst"),
    (Part(Role::Percussion, Sure), "perc percs percussion percussions tambourine tambourines tamb \
        tambo tmb shaker shakers shkr clap claps handclap handclaps conga congas bongo bongos \
        cowbell cajon djembe tabla timbale timbales clave claves guiro cabasa maraca maracas \
        woodblock agogo darbuka bodhran udu surdo taiko timpani castanets vibraslap rainstick \
        washboard handdrum framedrum sleighbells belltree marktree windchimes perkussion \
        schellenkranz schellenring tamburin rassel pauke pauken klatschen tambourin percu percus \
        percusion pandereta pandero pandeiro palmas cencerro percussioni tamburello \
        fingerclick fingerclicks mouthclick tongueclick stickclick stickclicks"),
    (Part(Role::Percussion, Likely), "prc tam shake shk egg snap snaps stomp stomps triangle \
        triangel block sticks gong chimes tumba quinto"),

    (Part(Role::Guitar, Sure), "guitar guitars gtr gtrs guit guits git gitarre gitarren klampfe \
        guitare guitares guitarra guitarras chitarra chitarre guitarist pedalsteel lapsteel dobro \
        voxac voxac30 voxac15 voxamp"),
    (Part(Role::Guitar, Likely), "gt gtar gui gita gtt gat chit eg ag egt agt acg elg strat \
        stratocaster tele telecaster lespaul gibson gretsch jazzmaster ibanez prs es335 marshall \
        mesa boogie ac30 ac15 jcm plexi 5150 jc120 princeton hiwatt kemper helix axefx ebow \
        12string ukulele ukelele uke banjo mandolin mandoline mandolina mandolino mando bouzouki"),
    (Part(Role::Guitar, Faint), "acoustic acous aco acc ac akustik acoustique acustica electric \
        elec electrique electrica elettrica rhythm rhy rythm rythmique ritmica riff riffs strum \
        slide nylon wah fuzz crunch dist distortion clean fender martin taylor sg amp cab"),

    (Part(Role::Keys, Sure), "keys keyz keyboard keyboards keyb kbd kybd piano pianos pno epiano rhodes \
        wurlitzer wurli wurly wurl wurlz wrlz organ organs hammond clavinet harpsichord mellotron \
        harmonium celesta celeste synthesizer synthesiser klavier flugel fluegel orgel tasten \
        cembalo clavier claviers orgue clavecin teclado teclados teclas organo tastiera tastiere \
        pianoforte voxcontinental accordion akkordeon accordeon acordeon fisarmonica"),
    (Part(Role::Keys, Likely), "key kb pf pn ep org b3 leslie clav synth synths syn synt synthe \
        sinte sintetizador sintetizzatore pad pads nappe arp arps arpeggio pluck plucks nord moog \
        minimoog juno jupiter prophet korg minilogue dx7 cp70 cp80 oberheim serum farfisa steinway \
        motif triton kronos sampler"),
    (Part(Role::Keys, Faint), "grand chords chord stab stabs saw sine square poly seq sequence"),

    (Part(Role::Effects, Likely), "sfx riser risers uplifter downlifter sweep sweeps swoosh whoosh \
        impact impacts foley atmos atmo atmosphere audience crowd applause publikum downsweep \
        upsweep jingle jingles stinger subdrop bassdrop scratches scratching turntable turntables"),
    (Part(Role::Effects, Faint), "fx efx effect effects effekt effekte effet effets efecto efectos \
        effetto effetti reverb verb rvb delay dly echo hall plate noise texture drone build \
        buildup swell transition reverse glitch vinyl reverbs delays echoes slapback throw throws \
        return returns rtn send textures builds swells transitions reversed glitches stutter"),

    (Part(Role::Other, Sure), "sax saxes saxophone saxophon saxofon saxo sassofono trumpet \
        trumpets tpt trpt trompete trompette trompeta tromba trombone trombones tbn posaune \
        trombon tuba flugelhorn cornet clarinet klarinette clarinette clarinete clarinetto flute \
        flutes flote floete flauta flauto oboe hautbois bassoon fagott fagot fagotto basson violin \
        violins vln fiddle geige violine violon violino viola violas vla bratsche cello cellos \
        celli violoncello violoncelle violonchelo harp harfe harpe arpa harmonica harmonika \
        mundharmonika armonica melodica marimba xylophone vibraphone glockenspiel kalimba sitar \
        bagpipes steeldrum steeldrums steelpan theremin didgeridoo"),
    (Part(Role::Other, Likely), "string strings streicher cordes cuerdas archi brass horn horns \
        blaser blaeser cuivres vientos metales fiati ottoni woodwind woodwinds winds orchestra \
        orch orchester vibes glock bell bells whistle recorder backingtrack playback melody \
        melodie melodia"),

    (Meaning::Utility(Sure), "talkback tkbk timecode ltc smpte metronome"),
    (Meaning::Utility(Likely), "click clic clicktrack clik clk klick metronom metronomo countin \
        countoff testtone reftone referencetone caltone sinetone lineup pinknoise 2pop"),
    (Meaning::Utility(Faint), "tone tones 1k 1khz khz ktone hz slate tc tb cue cues"),
    (Meaning::Guide, "guide scratch pilot temoin guia guida"),

    (Meaning::Room, "room rooms hallmic rm amb ambi ambience ambiance ambient ambiente raum salle sala \
        stanza"),
    (Meaning::Pickup, "mic mics mike mik mikro micro microphone direct line dry wet reamp sim \
        in out inside outside inner outer top bottom bot bott btm up down under t b front rear \
        close near far beater reso neck bridge body pickup piezo ribbon condenser dynamic trig \
        trigger sample oben unten innen aussen dessus dessous arriba abajo sopra sotto ampli \
        sm57 57 sm7 sm7b sm81 md421 421 md441 441 u87 87 u47 u67 c414 414 c12 c451 km84 km184 \
        re20 r121 121 m160 e609 e906 royer coles neumann akg shure"),
    (Meaning::Register, "hi high lo low mid"),
    (Meaning::Take, "take tk prise toma"),
    (Meaning::Quality, "e a el solo chorus intro outro od drive gate open closed organic bassman \
        keystone overtone undertone monotone no minus without wo less"),
    (Meaning::Filler, "track trk audio stem stems spur piste pista traccia mono stereo st raw comp \
        cmp edit new final bounce print bip cons consolidated dup copy wav freeze frozen glued render rendered bounced \
        merged export normalized cm db dbfs"),
];

/// Names for all of a song but its voice, or for what a separator could not name.
#[rustfmt::skip]
pub const ACCOMPANIMENT_WORDS: &[&str] = &[
    "instrumental", "instrumentals", "instrum", "instruments", "accompaniment", "accomp",
    "karaoke", "music", "other", "others", "minusone", "offvocal", "sinvoz",
];
/// The part after these is absent.
pub(super) const NEGATIONS: &[&str] = &[
    "no", "non", "but", "except", "minus", "without", "wo", "ohne", "sans", "senza",
];
pub(super) const CONJUNCTIONS: &[&str] = &["and", "n", "or", "und", "et", "y"];

/// The words for left and right, each with its opposite. A word comes before any that it ends in.
#[rustfmt::skip]
pub const SIDE_WORDS: &[(&str, &str)] = &[
    ("left", "right"), ("links", "rechts"), ("gauche", "droite"), ("gauche", "droit"),
    ("izquierda", "derecha"), ("izquierdo", "derecho"), ("sinistra", "destra"),
    ("sinistro", "destro"), ("izq", "der"), ("lft", "rgt"), ("lt", "rt"), ("li", "re"),
    ("sx", "dx"), ("l", "r"),
];

/// Words that point at a role when they stand alone, and otherwise say how a source was picked up.
pub(super) const PICKUPS_WITH_A_ROLE: &[&str] = &[
    "di", "amp", "cab", "sub", "d112", "d12", "d6", "beta52", "b52", "beta91", "e602", "e902",
    "sm58", "ampeg", "svt", "b15", "sansamp", "kin", "kout",
];

fn entries() -> impl Iterator<Item = (&'static str, Meaning)> {
    let sides = SIDE_WORDS
        .iter()
        .flat_map(|&(left, right)| [(left, Side::Left), (right, Side::Right)]);
    WORDS
        .iter()
        .flat_map(|&(meaning, words)| words.split_whitespace().map(move |word| (word, meaning)))
        .chain(sides.map(|(word, side)| (word, Meaning::Side(side))))
        .chain(
            ACCOMPANIMENT_WORDS
                .iter()
                .map(|&word| (word, Part(Role::Other, Likely))),
        )
}

pub(super) fn meaning(word: &str) -> Option<Meaning> {
    static MEANINGS: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| entries().collect());
    MEANINGS.get(word).copied()
}

/// The words that name an instrument beyond doubt, and so are worth seeking in unknown ones.
pub(super) fn sure_words() -> impl Iterator<Item = &'static str> {
    entries()
        .filter(|(_, meaning)| {
            matches!(
                meaning,
                Part(_, Sure) | Meaning::Voice(Sure) | Meaning::Utility(Sure)
            )
        })
        .map(|(word, _)| word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_has_two_meanings() {
        for (word, listed) in entries() {
            assert_eq!(meaning(word), Some(listed), "{word}");
        }
    }
}
